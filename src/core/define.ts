import { suggest } from '../system/text/spelling.js';
import { createBuilder, type Arguments, type Builder, type Declaration, type Signature } from './builder.js';
import { ALL_TYPES } from './options/check.js';
import { blaming, invalid } from './options/faults.js';
import type { Declarations, GivenOptions } from './options/types.js';
import { valueText } from './text-form.js';

const OPTION_TYPES = Object.keys(ALL_TYPES);

function checkDeclaration({ name, options, short }: Signature, test: unknown): void {
  if (typeof name !== 'string' || !/^[a-z_]\w*$/i.test(name))
    throw invalid(`name must be a word, not ${valueText(name)}`, 'name');
  if (typeof test !== 'function') throw invalid(`${name} needs a test function`, 'test');
  for (const option in options) {
    const type = options[option]?.type ?? 'none';
    if (!OPTION_TYPES.includes(type))
      throw invalid(
        `option '${option}' of ${name} has no known type. ${suggest(type, OPTION_TYPES)}`,
        option,
      );
  }
  const stray = short.find((option) => !Object.hasOwn(options, option));
  if (stray !== undefined)
    throw invalid(`short names '${stray}', which is not an option of ${name}`, 'short');
}

/**
 * Declares a kind of condition and returns its builder. Option checking, `${}` expansion, the text form,
 * and (when a config file exports the builder) expressions, flags and `--help` all follow from the declaration.
 *
 * @example
 * export const weekday = defineCondition({
 *   name: 'weekday',
 *   help: 'today is this day of the week',
 *   options: { day: { type: 'integer', required: true, range: [0, 6] } },
 *   short: ['day'],
 *   test: ({ day }) => ({ result: new Date().getDay() === day, observed: new Date().toDateString() }),
 * });
 */
export function defineCondition<
  const D extends Declarations = Record<never, never>,
  const Short extends readonly (keyof D & string)[] = [],
>(declaration: Declaration<D, Short>): Builder<Arguments<GivenOptions<D>, Short>> {
  const { name, help, options = {} as D, short = [] } = declaration;
  const signature = { name, help, options, short };
  blaming('defineCondition', () => checkDeclaration(signature, Reflect.get(declaration, 'test')));
  return createBuilder(ALL_TYPES, declaration);
}
