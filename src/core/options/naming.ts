import { ConditionError } from '../../system/condition-error.js';
import { suggest } from '../../system/text/spelling.js';
import { valueText } from '../text-form.js';
import { isRecord, type Options } from '../values.js';
import { invalid } from './faults.js';
import type { Declarations } from './types.js';

/** The given options under their declared names. Refuses unknown and repeated ones. */
export function nameOptions(declarations: Declarations, given: Iterable<[string, unknown]>): Options {
  const spellings = Object.entries(declarations).flatMap(([name, { aliases = [] }]) =>
    [name, ...aliases].map((spelling) => ({ name, spelling })),
  );
  const named: Options = {};
  for (const [key, value] of given) {
    const name = spellings.find(({ spelling }) => spelling.toLowerCase() === key.toLowerCase())?.name;
    if (name === undefined) {
      const known = spellings.map(({ spelling }) => spelling);
      const advice = suggest(key, known);
      throw new ConditionError('UNKNOWN_OPTION', `unknown option '${key}'. ${advice}`, { option: key });
    }
    if (value === undefined && !declarations[name]?.noticesUnset) continue;
    if (Object.hasOwn(named, name)) throw invalid(`option '${name}' is given twice`, name);
    named[name] = value === undefined ? '' : value;
  }
  return named;
}

/** As `nameOptions`, for what should be one object of options. */
export function nameOptionsIn(declarations: Declarations, given: unknown): Options {
  if (!isRecord(given)) throw invalid(`expected an object of options, not ${valueText(given)}`);
  return nameOptions(declarations, Object.entries(given));
}
