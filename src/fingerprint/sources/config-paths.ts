// The files and folders that a config names by a relative path, as `extends` and `include` do.
import { basename, dirname, join, resolve } from 'node:path';
import type { DiskView } from '../../system/files/disk-view.js';
import { readText, sourcesOnDisk } from '../../system/files/project/own-modules.js';
import { isInside } from '../../system/files/paths.js';
import { findPackageDir } from '../../system/files/project/package-json.js';
import { findWorkspaceRoot, workspaceMembers } from '../../system/files/project/workspace.js';
import { isConfigName } from './config-files.js';
import { isDoc } from './file-kinds.js';
import { expandBraces, patternOf, withoutUnknownStart, type Pattern } from './path-words.js';

/** A larger file is data, or generated. */
const MAX_CONFIG_SIZE = 256 * 1024;

/** These list what is left alone, or where the packages of a workspace are. */
const NAMES_NO_INPUTS = /ignore$|^\.git|^\.pnp\.|^pnpm-workspace\./;
/** A setting for what is written or left alone, with its value: a list, an object, a string, or a block of YAML. */
const SETTING_FOR_NO_INPUTS =
  /(?<![\w./-])(\w{0,30}(exclude|ignore)\w{0,30}|out(put)?-?(dir|file|path)?s?|(declaration|coverage|cache|dist|reports)dir(ectory)?)["']?[ \t]*[:=(][ \t]*(\[[^[\]]*\]|\{[^{}]*\}|"[^"\n]*"|'[^'\n]*'|[^\s{[,]*(\n[ \t]*- .*)*)/gi;
/** What a package offers is made by its work or among its sources. Scripts count only when they are called. */
const MANIFEST_FIELD_FOR_NO_INPUTS =
  /^(name|description|keywords|type|repository|directories|workspaces|scripts|\w*dependencies|main|module|browser|types|typings|typesVersions|exports|bin|man|files|unpkg|jsdelivr|style|sideEffects|publishConfig)$/i;

const STRING = /"(?:\\.|[^"\\\n])*"|'[^'\n]*'|`[^`\n]*`/;
const STRING_OR_KEY = new RegExp(`(${STRING.source})(:?)`, 'g');
const CODE_COMMENT = new RegExp(`(${STRING.source})|(?<![^\\s,;{[])(?://.*|/\\*[^]*?(?:\\*/|$))`, 'g');
const HASH_COMMENT = new RegExp(`(${STRING.source})|(?<!\\S)#.*`, 'g');
/** A value of YAML or a .env file needs no quotes. */
const BARE = /(?:^[ \t]*-|[:=[,])[ \t]*([\w.@][^\s,'"\]]*)/gm;
const IS_CODE = /\.([cm]?[jt]sx?|json[c5]?)$/;
const EXTENSIONS = ['.json', '.js', '.ts', '.mjs', '.cjs'];

function settingsOfManifest(text: string): string {
  try {
    const fields = Object.entries(JSON.parse(text) as object);
    return JSON.stringify(
      Object.fromEntries(fields.filter(([key]) => !MANIFEST_FIELD_FOR_NO_INPUTS.test(key))),
    );
  } catch {
    return text; // Whatever reads it will say what is wrong.
  }
}

/** The text without its comments, and without the settings that name no inputs. */
function settingsIn(file: string): string {
  const text = readText(file).replace(/^\ufeff|\r/g, '');
  if (file.endsWith('.html')) return text;
  const settings = basename(file) === 'package.json' ? settingsOfManifest(text) : text;
  return settings
    .replace(IS_CODE.test(file) ? CODE_COMMENT : HASH_COMMENT, '$1')
    .replace(SETTING_FOR_NO_INPUTS, '');
}

function valuesIn(file: string): string[] {
  const text = settingsIn(file);
  const quoted = [...text.matchAll(STRING_OR_KEY)]
    // A key such as "lib" is a setting's name, unless it looks like a path.
    .filter(([, string = '', colon]) => colon === '' || /[./]/.test(string))
    .map(([, string = '']) => string.slice(1, -1));
  const bare = IS_CODE.test(file) ? [] : [...text.matchAll(BARE)].map(([, value = '']) => value);
  return [...new Set([...quoted, ...bare])]
    .map((value) => withoutUnknownStart(value.replace(/\\+/g, '/')))
    .filter((value) => /^[^:!$<>|"\0]{1,200}$/.test(value))
    .flatMap(expandBraces);
}

function pathsFor(value: string, dir: string, disk: DiskView): string[] {
  const path = resolve(dir, value.replace(/(^|\/)[^/]*[*?].*/, ''));
  const spellings = [path, ...(value.startsWith('.') ? EXTENSIONS.map((ext) => path + ext) : [])];
  const found = spellings.filter((one) => disk.list(dirname(one))?.has(basename(one)));
  // Only what is plainly a path counts before it exists.
  const isPlainlyPath = /^\.\.?\/|^[\w.-]+\/.*\*/.test(value);
  return found.length === 0 && isPlainlyPath ? [path] : found;
}

export interface NamedPaths {
  /** They need not exist. */
  paths: string[];
  patterns: Pattern[];
}

function readConfig(file: string, disk: DiskView): NamedPaths {
  const dir = dirname(file);
  const size = disk.statIfAllowed(file)?.size ?? 0;
  const values = NAMES_NO_INPUTS.test(basename(file)) || size > MAX_CONFIG_SIZE ? [] : valuesIn(file);
  // A glob stands for its folder. In the config's own, `./*.html` names files, while `*.html` only sorts them.
  const globs = values.filter((value) => /^\.\/\*.*\.\w+$/.test(value));
  return {
    paths: values.flatMap((value) => pathsFor(value, dir, disk)),
    patterns: globs.flatMap((glob) => patternOf(glob, dir) ?? []),
  };
}

/** Follows these configs, the modules that they import, and the configs that they name in turn. */
export async function pathsNamedByConfigs(
  configs: readonly string[],
  baseDir: string,
  disk: DiskView,
): Promise<NamedPaths & { modules: string[] }> {
  const own = findPackageDir(baseDir, disk) ?? baseDir;
  const root = findWorkspaceRoot(baseDir, disk);
  const members = root === undefined || root === own ? [] : await workspaceMembers(root, disk);
  const others = members.filter((dir) => !isInside(dir, own) && !isInside(own, dir));
  const isOfOthers = (path: string): boolean =>
    others.some((dir) => isInside(dir, path) || isInside(path, dir));

  const pending = new Set(configs);
  const inCode = configs.filter(
    (file) => /\.[cm]?[jt]s$/.test(file) && !NAMES_NO_INPUTS.test(basename(file)),
  );
  const modules = [...sourcesOnDisk(inCode).keys()];
  const paths = new Set(modules);
  const patterns: Pattern[] = [];
  for (const file of pending) {
    const named = disk.remember('named paths', file, () => readConfig(file, disk));
    const isAbove = !isInside(own, file) && isInside(dirname(file), own);
    if (!isAbove) patterns.push(...named.patterns);
    for (const path of named.paths) {
      const name = basename(path);
      if (isInside(path, baseDir) || isDoc(name)) continue;
      const isConfig = isConfigName(name) && disk.statIfAllowed(path)?.isFile() === true;
      // The root's configs name every package. Of the others, only a config that they extend may matter here.
      if (isAbove && isOfOthers(path)) {
        if (isConfig && name !== 'package.json' && name !== basename(file)) paths.add(path);
        continue;
      }
      paths.add(path);
      // A folder may stand for the config of the same name in it, as in `references`.
      const namesake = join(path, basename(file));
      if (isConfig) pending.add(path);
      else if (disk.statIfAllowed(namesake)?.isFile()) pending.add(namesake);
    }
  }
  return { paths: [...paths], patterns, modules };
}
