import { resolvePath } from '../../system/files/paths.js';
import { parseDuration } from '../../system/text/units.js';
import { asList, isTrueWord } from '../values.js';
import type { TypeRules } from './convert.js';
import type { OptionTypes } from './types.js';

const toText = (value: unknown): string | undefined =>
  /^(string|number|boolean)$/.test(typeof value) || value instanceof URL ? String(value) : undefined;

function toNumber(value: unknown): number | undefined {
  const number = typeof value === 'string' && /^\s*[+-]?\d+(\.\d+)?\s*$/.test(value) ? Number(value) : value;
  return typeof number === 'number' && !Number.isNaN(number) ? number : undefined;
}

/** The types of option whose values hold no options of their own. */
export const PLAIN_TYPES: TypeRules<Exclude<keyof OptionTypes, 'paths' | 'files' | 'mapper'>> = {
  string: ['a string', toText],
  strings: [
    'a string or a list of strings',
    (value) => (asList(value).every((item) => typeof item === 'string') ? asList(value) : undefined),
  ],
  boolean: [
    'true or false',
    (value) =>
      /^(true|yes|on|false|no|off)$/i.test(toText(value) ?? '') ? isTrueWord(String(value)) : undefined,
  ],
  number: ['a number', toNumber],
  integer: ['a whole number', (value) => (Number.isInteger(toNumber(value)) ? toNumber(value) : undefined)],
  duration: [
    "milliseconds or a duration such as '30s'",
    (value) =>
      typeof value === 'string' || typeof value === 'number' ? toNumber(parseDuration(value)) : undefined,
  ],
  pattern: ['a regular expression', (value) => (value instanceof RegExp ? value : toText(value))],
  path: [
    'a path',
    (value, { context }) =>
      typeof value !== 'string' || value.includes('\0')
        ? undefined
        : context
          ? resolvePath(context.baseDir, value)
          : value,
  ],
  any: ['anything', (value) => value],
};
