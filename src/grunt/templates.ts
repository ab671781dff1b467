import type { Context } from '../core/context.js';
import { ConditionError } from '../system/condition-error.js';

/** The objects that we have put into Grunt's config. Anything else there is the user's, and is left alone. */
const ours = new WeakSet<object>();

export const holdsProperties = (value: unknown): boolean => ours.has(value as object);

function read(name: string, context: Context): string | undefined {
  const value = context.get(name);
  if (!value?.includes('<%')) return value;
  // Grunt expands the result of a template again, and has no way to escape it.
  throw new ConditionError('USAGE', `the value of ${name} holds <%, which Grunt would run as code`);
}

function define(holder: object, key: string, get: () => unknown): void {
  const set = (value: unknown): void => {
    Object.defineProperty(holder, key, { value, writable: true, enumerable: true });
  };
  Object.defineProperty(holder, key, { get, set, configurable: true });
}

/** The object at this path of keys, made where it is missing. Undefined if something of the user's is in the way. */
function holderAt(
  config: Record<string, unknown>,
  keys: readonly string[],
): Record<string, unknown> | undefined {
  let holder = config;
  for (const key of keys) {
    if (!(key in holder)) {
      const made = {};
      holder[key] = made;
      ours.add(made);
    }
    // Read from the descriptor, so that no getter runs.
    const child = Object.getOwnPropertyDescriptor(holder, key)?.value as Record<string, unknown>;
    if (!ours.has(child)) return undefined;
    holder = child;
  }
  return holder;
}

/** Makes properties readable as `<%= name %>` where the config has no such key, and all as `<%= property('name') %>`. */
export function publishProperties(
  config: Record<string, unknown>,
  context: Context,
  alsoUnset: readonly string[] = [],
): void {
  if (!('property' in config)) define(config, 'property', () => (name: string) => read(name, context));
  for (const name of [...context.store.properties.keys(), ...alsoUnset]) {
    const keys = name.split('.');
    const last = keys.pop() ?? '';
    const holder = holderAt(config, keys);
    if (holder && !(last in holder)) define(holder, last, () => read(name, context));
  }
}
