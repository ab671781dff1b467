import { definePlainCondition } from '../core/builder.js';
import type { Context } from '../core/context.js';
import { warnIfVariable } from '../core/output/warnings.js';
import { quote } from '../system/text/quote.js';

/**
 * Says what a property holds or, if it is unset, points to a variable of the same name (and the other way round).
 * @internal
 */
export function describeProperty(name: string, context: Context): string {
  const value = context.get(name);
  if (value !== undefined) return `${name} is ${quote(value)}`;
  if (name.startsWith('env.')) {
    const property = name.slice('env.'.length);
    if (context.has(property)) return `${name} is not set, but the property ${property} is`;
  } else if (context.has(`env.${name}`)) {
    return `${name} is not set, but env.${name} is`;
  }
  return `${name} is not set`;
}

/**
 * True when a property is set, even to an empty string. A variable is the property `env.NAME`.
 * @example isset('release')
 */
export const isset = definePlainCondition({
  name: 'isset',
  help: 'a property is set',
  options: { property: { type: 'string', required: true, help: 'the name of the property' } },
  short: ['property'],
  test({ property }, { context }) {
    warnIfVariable(property, context);
    const result = context.has(property);
    // Only the name was asked about, so a value that may be private stays out of the log.
    return { result, observed: result ? `${property} is set` : describeProperty(property, context) };
  },
});
