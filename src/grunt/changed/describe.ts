import { inspect } from 'node:util';

/** Text that changes whenever a value of the config does, or the source of a function in it. */
export function describeValue(value: unknown): string {
  const seen = new Set<unknown>();
  return JSON.stringify(value, (_key, item: unknown) => {
    if (typeof item === 'function' || typeof item === 'bigint' || item instanceof RegExp) return String(item);
    if (item === undefined || (typeof item === 'number' && !Number.isFinite(item))) return [inspect(item)];
    if (typeof item !== 'object' || item === null) return item;
    if (seen.has(item)) return '[as above]';
    seen.add(item);
    return item instanceof Map || item instanceof Set ? [...item] : item;
  });
}
