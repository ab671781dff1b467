import type { Context } from '../../core/context.js';

/** Returns a function that unsets the properties which have been set from now on, except for those that it is given. */
export function rememberProperties({ store }: Context): (kept?: readonly string[]) => void {
  const properties = store.properties as Map<string, string>;
  const decided = store.decided as Set<string>;
  const before = { properties: new Map(properties), decided: new Set(decided) };
  return (kept = []) => {
    for (const name of properties.keys()) if (!kept.includes(name)) properties.delete(name);
    for (const [name, value] of before.properties) properties.set(name, value);
    for (const name of decided) if (!before.decided.has(name) && !kept.includes(name)) decided.delete(name);
  };
}
