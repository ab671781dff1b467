import { isBuiltin } from 'node:module';
import { basename, dirname, join } from 'node:path';
import type { Outcome, Scope } from '../../core/condition.js';
import { invalid } from '../../core/options/faults.js';
import { parsePaths } from '../../core/options/structures.js';
import { wildcardFileset } from '../../system/files/fileset.js';
import { findModule, findPackageFile } from '../../system/files/modules.js';
import { ancestors, displayPath, resolvePath, withSlashes } from '../../system/files/paths.js';
import { statIfExists } from '../../system/files/stat.js';
import { findFile as findMatch } from '../../system/files/walk.js';
import { which } from '../../system/process/which.js';
import { createPacer } from '../../system/timing.js';

interface Wanted {
  file?: string;
  type?: 'file' | 'dir';
  filePath?: string[];
  searchParents: boolean;
  module?: string;
  resource?: string;
  classpath?: string[];
  classpathRef?: string;
  ignoreSystemClasses: boolean;
  command?: string;
}

function located(name: string, path: string | undefined, otherwise: string, { context }: Scope): Outcome {
  return path === undefined
    ? { result: false, observed: `${name} ${otherwise}` }
    : { result: true, observed: `${name} is at ${displayPath(context.baseDir, path)}` };
}

/** Where to look for a file, in Ant's order. An entry of `filePath` may itself be the file, or lie in it. */
function candidates(
  file: string,
  { filePath, searchParents }: Wanted,
  baseDir: string,
): [dir: string, name: string][] {
  const path = resolvePath(baseDir, file);
  const name = filePath ? displayPath(baseDir, path) : file;
  return (filePath ?? [baseDir]).flatMap((entry): [string, string][] => {
    if (filePath && (name === entry || name === basename(entry)))
      return [
        [dirname(entry), basename(entry)],
        [entry, name],
      ];
    const folders = searchParents && statIfExists(dirname(entry)) ? ancestors(entry) : [entry];
    return folders.map((dir) => [dir, name]);
  });
}

function describeAbsence(file: string, { filePath }: Wanted): string {
  if (file.includes('*')) return `no file matches ${file}`;
  if (filePath) return `${file} is not on filePath`;
  return `${file} does not exist`;
}

async function findFile(file: string, wanted: Wanted, scope: Scope): Promise<Outcome> {
  const { baseDir } = scope.context;
  const isGlob = file.includes('*');
  let observed = describeAbsence(file, wanted);
  if (/[\n\r\t]/.test(file)) observed += '; in a string a backslash starts an escape, so write / or \\\\';
  for (const [dir, name] of candidates(file, wanted, baseDir)) {
    const path = resolvePath(dir, name);
    scope.watch(path);
    const stats = statIfExists(path);
    if (stats) {
      const fits = !wanted.type || (wanted.type === 'dir' ? stats.isDirectory() : stats.isFile());
      const shown = displayPath(baseDir, path);
      if (fits) return { result: true, observed: `${shown} exists` };
      observed = `${shown} is not a ${wanted.type === 'dir' ? 'folder' : 'file'}`;
    } else if (isGlob) {
      if (wanted.type === 'dir')
        throw invalid("a name with * matches files only, so 'type' cannot be dir", 'type');
      const match = await findMatch(
        [wildcardFileset(dir, name)],
        { pacer: createPacer(scope.signal) },
        (found) => found.path,
      );
      if (match !== undefined) return { result: true, observed: `${displayPath(baseDir, match)} exists` };
    }
  }
  return { result: false, observed };
}

function classpathOf({ classpath = [], classpathRef }: Wanted, { context }: Scope): string[] {
  const referenced = classpathRef === undefined ? [] : parsePaths({ refid: classpathRef }, { context });
  if (!referenced) throw invalid(`reference '${classpathRef}' is not a path`, 'classpathRef');
  return [...classpath, ...referenced];
}

function firstFound(dirs: string[], find: (dir: string) => string | undefined): string | undefined {
  for (const dir of dirs) {
    const found = find(dir);
    if (found !== undefined) return found;
  }
  return undefined;
}

function findNodeModule(name: string, wanted: Wanted, scope: Scope): Outcome {
  if (isBuiltin(name) && !wanted.ignoreSystemClasses)
    return { result: true, observed: `${name} is built into Node` };
  const specifier = withSlashes(name);
  const classpath = classpathOf(wanted, scope);
  const path =
    classpath.length > 0
      ? firstFound(classpath, (dir) => findModule(specifier, dir) ?? findModule(`./${specifier}`, dir))
      : findModule(specifier, scope.context.baseDir);
  return located(`module ${name}`, path, 'is not installed', scope);
}

function findResource(name: string, wanted: Wanted, scope: Scope): Outcome {
  const resource = withSlashes(name).replace(/^\/+/, '');
  const classpath = classpathOf(wanted, scope);
  const path =
    classpath.map((dir) => join(dir, resource)).find((candidate) => statIfExists(candidate)) ??
    firstFound([...classpath, scope.context.baseDir], (dir) => findPackageFile(resource, dir));
  return located(`resource ${name}`, path, 'is not on classpath or in a package', scope);
}

function findCommand(name: string, _wanted: Wanted, scope: Scope): Outcome {
  return located(
    name,
    which(name, scope.context.baseDir, scope.context.env),
    'is not on PATH or in node_modules/.bin',
    scope,
  );
}

const FINDERS = [
  ['file', findFile],
  ['module', findNodeModule],
  ['resource', findResource],
  ['command', findCommand],
] as const;

export async function findAll(wanted: Wanted, scope: Scope): Promise<Outcome> {
  const seen: string[] = [];
  for (const [option, find] of FINDERS) {
    const name = wanted[option];
    if (name === undefined) continue;
    // An empty name, as from an unset shell variable, would find the base directory itself.
    if (name === '') throw invalid(`option '${option}' is empty`, option);
    if (name.includes('\0')) throw invalid(`option '${option}' is not a valid name`, option);
    const outcome = await find(name, wanted, scope);
    if (!outcome.result) return outcome;
    seen.push(outcome.observed);
  }
  return { result: true, observed: seen.join(', ') };
}
