import { readFileSync } from 'node:fs';
import { homedir, tmpdir, userInfo } from 'node:os';
import { nearestManifest } from '../../system/files/project/package-json.js';
import { orElse } from '../../system/or-else.js';
import { readVariable } from '../../system/process/environment.js';
import { readIfPipe } from '../../system/properties/pipes.js';
import type { Context } from '../context.js';

/** A field by its dotted path, where a key may itself hold dots, as `lodash.merge` does. */
function field(value: unknown, path: string): string | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  for (const [key, item] of Object.entries(value)) {
    if (key === path && item !== null) return typeof item === 'string' ? item : JSON.stringify(item);
    const nested = path.startsWith(`${key}.`) ? field(item, path.slice(key.length + 1)) : undefined;
    if (nested !== undefined) return nested;
  }
  return undefined;
}

const isWindows = ({ platform }: Context): boolean => platform.name === 'win32';

/** Java's system properties. Like Java, they give `?` for what the system does not know, such as a container's account. */
const DEFAULTS = new Map<string, (context: Context) => string>([
  ['user.home', () => orElse(homedir, '?')],
  ['user.name', () => orElse(() => userInfo().username, '?')],
  ['user.dir', () => process.cwd()],
  ['java.io.tmpdir', () => tmpdir()],
  ['file.separator', (context) => (isWindows(context) ? '\\' : '/')],
  ['path.separator', (context) => (isWindows(context) ? ';' : ':')],
  ['line.separator', (context) => (isWindows(context) ? '\r\n' : '\n')],
]);

/** Whether a built-in property gives way to the first value that anybody sets. */
export const isDefaultOnly = (name: string): boolean => DEFAULTS.has(name);

/** Before a full path, names the text of that file, so that work which loads it can note it as read. */
export const ENV_FILE = 'loadEnv:';

const envFileText = (path: string): string =>
  orElse(() => readIfPipe(path) ?? readFileSync(path, 'utf8'), '');

/** The value of a property that nobody has to set. */
export function builtIn(name: string, context: Context): string | undefined {
  const { env, platform } = context;
  if (name.startsWith('env.')) return readVariable(env, name.slice(4), isWindows(context));
  if (name.startsWith(ENV_FILE)) return envFileText(name.slice(ENV_FILE.length));
  if (name.startsWith('pkg.')) return field(nearestManifest(context.baseDir), name.slice(4));
  if (name.startsWith('os.')) return field(platform, name.slice(3));
  return name === 'basedir' ? context.baseDir : DEFAULTS.get(name)?.(context);
}
