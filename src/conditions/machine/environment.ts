import { definePlainCondition } from '../../core/builder.js';
import { invalid } from '../../core/options/faults.js';
import { valueText } from '../../core/text-form.js';
import { isFalseWord } from '../../core/values.js';
import { describeProperty } from '../isset.js';

function parseName(name: string): string {
  if (typeof name !== 'string' || !/^[^\s=$%]+$/.test(name))
    throw invalid(`${valueText(name)} is not the name of a variable`);
  return name.replace(/^env\./, '');
}

/**
 * True when an environment variable has this value or, with no value given, is set and not empty.
 * @example env('NODE_ENV', 'production')
 */
export const env = definePlainCondition({
  name: 'env',
  subject: 'fixed fact',
  help: 'an environment variable is not empty, or has a given value',
  options: {
    name: { type: 'string', required: true, parse: parseName, help: 'the name of the variable' },
    value: { type: 'string', help: 'the exact value' },
  },
  short: ['name', 'value'],
  test({ name, value }, { context }) {
    const actual = context.get(`env.${name}`);
    if (value === undefined && actual) return { result: true, observed: `env.${name} is set` };
    return {
      result: value !== undefined && actual === value,
      observed: describeProperty(`env.${name}`, context),
    };
  },
});

/**
 * True on a continuous-integration server. `CI=false` (or `0`, `no`, `off`) wins over every other sign.
 * @example not(ci())
 */
export const ci = definePlainCondition({
  name: 'ci',
  subject: 'fixed fact',
  help: 'this is a continuous-integration server',
  async test(_, { context }) {
    const value = context.get('env.CI');
    if (value) return { result: !isFalseWord(value), observed: describeProperty('env.CI', context) };
    const sign = (await import('./ci.probe.js')).findSignOfCi((name) => context.get(`env.${name}`));
    return { result: sign !== undefined, observed: sign ?? 'no CI variable is set' };
  },
});

/**
 * True when the running Node is in a semver range.
 * @example nodeversion('>=22')
 */
export const nodeversion = definePlainCondition({
  name: 'nodeversion',
  subject: 'fixed fact',
  help: "Node's version is in a range",
  options: { range: { type: 'string', required: true, help: 'a semver range, such as >=22 or 20.x' } },
  short: ['range'],
  test: async ({ range }) => (await import('./nodeversion.probe.js')).checkNodeVersion(range),
});
