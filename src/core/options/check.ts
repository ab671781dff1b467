import { ConditionError, messageOf } from '../../system/condition-error.js';
import { resolvePath } from '../../system/files/paths.js';
import { nearest, suggest } from '../../system/text/spelling.js';
import { parseDuration } from '../../system/text/units.js';
import type { Context } from '../context.js';
import { expand, isTemplate } from '../expand.js';
import { valueText } from '../text-form.js';
import { asList, isRecord, isTrueWord, type Options } from '../values.js';
import { parseFiles, parseMapper, parsePaths } from './structures.js';
import type { Declarations, OptionDeclaration, OptionTypes, ParsedOptions } from './types.js';

/**
 * Options are checked twice. When a condition is built there is no context, so templates and
 * references are let through; when it is evaluated, they are resolved and checked too.
 */
export interface Stage {
  context?: Context;
  /** Collects the names of the `${properties}` that are not set. */
  unset?: Set<string>;
}

export const invalid = (message: string, option?: string): ConditionError =>
  new ConditionError('INVALID_OPTION', message, { option });
export const missing = (message: string, option?: string): ConditionError =>
  new ConditionError('MISSING_OPTION', message, { option });

const toText = (value: unknown): string | undefined =>
  /^(string|number|boolean)$/.test(typeof value) || value instanceof URL ? String(value) : undefined;

function toNumber(value: unknown): number | undefined {
  const number = typeof value === 'string' && /^\s*[+-]?\d+(\.\d+)?\s*$/.test(value) ? Number(value) : value;
  return typeof number === 'number' && !Number.isNaN(number) ? number : undefined;
}

type Converter = (value: unknown, stage: Stage) => unknown;

/** Each converter returns undefined to refuse a value. */
const TYPES: Record<keyof OptionTypes, [expected: string, convert: Converter]> = {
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
  paths: ['a path or a list of paths', (value, stage) => parsePaths(value, stage)],
  files: ['globs or a fileset', (value, stage) => parseFiles(value, stage)],
  mapper: ['a mapper', (value, stage) => parseMapper(value, stage)],
  any: ['anything', (value) => value],
};

export const OPTION_TYPES = Object.keys(TYPES);

function convert(name: string, declaration: OptionDeclaration, value: unknown, stage: Stage): unknown {
  const { type, values, range, parse, hint } = declaration;
  const refuse = (expected: string): never => {
    const near = values && nearest(String(value), values);
    const advice = hint?.(String(value)) ?? (near && `Did you mean '${near}'?`);
    throw invalid(
      `option '${name}' must be ${expected}, not ${valueText(value)}${advice ? `. ${advice}` : ''}`,
      name,
    );
  };
  let result: unknown;
  try {
    result = parse ? parse(value as never) : TYPES[type][1](value, stage);
  } catch (cause) {
    const code = cause instanceof ConditionError ? cause.code : 'INVALID_OPTION';
    throw new ConditionError(code, `option '${name}': ${messageOf(cause)}`, { option: name, cause });
  }
  if (values)
    return (
      values.find((one) => one.toLowerCase() === String(result).toLowerCase()) ??
      refuse(`one of ${values.join(', ')}`)
    );
  if (result === undefined) return refuse(TYPES[type][0]);
  if (range && !(Number(result) >= range[0] && Number(result) <= range[1])) {
    refuse(range[1] === Infinity ? `at least ${range[0]}` : `from ${range[0]} to ${range[1]}`);
  }
  return result;
}

/** The given options under their declared names. Refuses unknown and repeated ones. */
export function nameOptions(declarations: Declarations, given: Iterable<[string, unknown]>): Options {
  const spellings = Object.entries(declarations).flatMap(([name, { aliases = [] }]) =>
    [name, ...aliases].map((spelling) => ({ name, spelling })),
  );
  const named: Options = {};
  for (const [key, value] of given) {
    const name = spellings.find(({ spelling }) => spelling.toLowerCase() === key.toLowerCase())?.name;
    if (name === undefined) {
      const advice = suggest(
        key,
        spellings.map(({ spelling }) => spelling),
      );
      throw new ConditionError('UNKNOWN_OPTION', `unknown option '${key}'. ${advice}`, { option: key });
    }
    if (value === undefined) continue;
    if (Object.hasOwn(named, name)) throw invalid(`option '${name}' is given twice`, name);
    named[name] = value;
  }
  return named;
}

/** Checks options that carry their declared names, and converts them to what a test gets. */
export function convertOptions<D extends Declarations>(
  declarations: D,
  named: Options,
  stage: Stage,
): ParsedOptions<D> {
  const parsed: Options = {};
  for (const [name, declaration] of Object.entries(declarations)) {
    const value = Object.hasOwn(named, name) ? named[name] : declaration.default;
    if (value === undefined && declaration.required) throw missing(`option '${name}' is required`, name);
    if (value === undefined) continue;
    parsed[name] = !stage.context && isTemplate(value) ? value : convert(name, declaration, value, stage);
  }
  return parsed as ParsedOptions<D>;
}

/** Expands `${}` in each option that allows it. */
export function expandOptions(
  declarations: Declarations,
  named: Options,
  context: Context,
  unset?: Set<string>,
): Options {
  const expanded: Options = {};
  for (const [name, value] of Object.entries(named)) {
    expanded[name] = declarations[name]?.expand === false ? value : expand(value, context, unset);
  }
  return expanded;
}

/** As `nameOptions`, for what should be one object of options. */
export function nameOptionsIn(declarations: Declarations, given: unknown): Options {
  if (!isRecord(given)) throw invalid(`expected an object of options, not ${valueText(given)}`);
  return nameOptions(declarations, Object.entries(given));
}

/** Names and converts an object of options. */
export function parseOptions<D extends Declarations>(
  declarations: D,
  given: unknown,
  stage: Stage = {},
): ParsedOptions<D> {
  return convertOptions(declarations, nameOptionsIn(declarations, given), stage);
}

/** Names the condition or step at fault in an error that does not name one yet. */
export function blame(error: unknown, condition: string): ConditionError {
  if (!(error instanceof ConditionError))
    return new ConditionError('TEST_FAILED', messageOf(error), { condition, cause: error });
  if (error.condition) return error;
  return new ConditionError(error.code, error.message, {
    condition,
    option: error.option,
    cause: error.cause,
  });
}

/** Runs `work`, and blames what it throws on the condition or step with this name. */
export function blaming<T>(name: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw blame(error, name);
  }
}
