import { nearestManifest } from '../../system/files/package-json.js';
import { readVariable } from '../../system/process/environment.js';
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

/** The value of a property that nobody has to set. */
export function builtIn(name: string, context: Context): string | undefined {
  const { env, platform } = context;
  if (name.startsWith('env.')) return readVariable(env, name.slice(4), platform.name === 'win32');
  if (name.startsWith('pkg.')) return field(nearestManifest(context.baseDir), name.slice(4));
  if (name.startsWith('os.')) return field(platform, name.slice(3));
  return name === 'basedir' ? context.baseDir : undefined;
}
