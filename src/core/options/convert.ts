import { ConditionError, messageOf } from '../../system/condition-error.js';
import { nearest } from '../../system/text/spelling.js';
import type { Context } from '../context.js';
import { expandOption, isTemplate } from '../expand.js';
import { valueText } from '../text-form.js';
import { isRecord, type Options } from '../values.js';
import { checkDepth } from './depth.js';
import { invalid, missing } from './faults.js';
import { nameOptionsIn } from './naming.js';
import type { Declarations, OptionDeclaration, ParsedOptions } from './types.js';

/**
 * Options are checked twice. When a condition is built there is no context, so templates and
 * references are let through; when it is evaluated, they are resolved and checked too.
 */
export interface Stage {
  context?: Context;
  /** Collects the names of the `${properties}` that are not set. */
  unset?: Set<string>;
  /** The references that have been followed to get here. */
  trail?: readonly string[];
  /** How many levels those references add up to. */
  depth?: number;
}

interface TypeRule {
  /** What the type takes, in words that complete "must be…". */
  expected: string;
  /** Returns undefined to refuse the value. */
  convert: (value: unknown, stage: Stage) => unknown;
}

export type TypeRules<Type extends string> = Readonly<Record<Type, TypeRule>>;

/** Declarations that use only these types. */
export type DeclarationsOf<Type> = Readonly<Record<string, OptionDeclaration & { type: Type }>>;

function convertOne(
  { expected, convert }: TypeRule,
  name: string,
  declaration: OptionDeclaration,
  value: unknown,
  stage: Stage,
): unknown {
  const { values, range, parse, hint } = declaration;
  const refusal = (wanted: string): ConditionError => {
    const text = typeof value === 'string' ? value : valueText(value);
    const near = values && nearest(text, values);
    const advice = hint?.(text) ?? (near && `Did you mean '${near}'?`);
    const problem = `option '${name}' must be ${wanted}, not ${valueText(value)}`;
    return invalid(advice ? `${problem}. ${advice}` : problem, name);
  };
  let result: unknown;
  try {
    result = parse ? parse(value as never) : convert(value, stage);
  } catch (cause) {
    // A `parse` that expects text trips over an object that cannot be turned into any.
    if (cause instanceof TypeError && isRecord(value) && typeof value.toString !== 'function')
      throw invalid(`option '${name}' cannot be ${valueText(value)}`, name);
    const code = cause instanceof ConditionError ? cause.code : 'INVALID_OPTION';
    throw new ConditionError(code, `option '${name}': ${messageOf(cause)}`, { option: name, cause });
  }
  if (values) {
    const match = values.find((one) => one.toLowerCase() === String(result).toLowerCase());
    if (match === undefined) throw refusal(`one of ${values.join(', ')}`);
    return match;
  }
  if (result === undefined) throw refusal(expected);
  if (range && !(Number(result) >= range[0] && Number(result) <= range[1])) {
    throw refusal(range[1] === Infinity ? `at least ${range[0]}` : `from ${range[0]} to ${range[1]}`);
  }
  return result;
}

/** Checks options that carry their declared names, and converts each by the rule for its type. */
export function convertByRules<Type extends string, D extends DeclarationsOf<Type>>(
  rules: TypeRules<Type>,
  declarations: D,
  named: Options,
  stage: Stage,
): ParsedOptions<D> {
  const parsed: Options = {};
  for (const [name, declaration] of Object.entries<DeclarationsOf<Type>[string]>(declarations)) {
    const value = Object.hasOwn(named, name) ? named[name] : declaration.default;
    if (value === undefined && declaration.required) throw missing(`option '${name}' is required`, name);
    if (value === undefined) continue;
    const isForLater = !stage.context && isTemplate(value);
    parsed[name] = isForLater ? value : convertOne(rules[declaration.type], name, declaration, value, stage);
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
    checkDepth(value, name);
    expanded[name] = declarations[name]?.expand === false ? value : expandOption(name, value, context, unset);
  }
  return expanded;
}

/** Names an object of options, and converts each by the rule for its type. */
export function parseByRules<Type extends string, D extends DeclarationsOf<Type>>(
  rules: TypeRules<Type>,
  declarations: D,
  given: unknown,
  stage: Stage,
): ParsedOptions<D> {
  const named = nameOptionsIn(declarations, given);
  // Here an option of any type can be a context or a long chain of tasks, which nothing walks.
  for (const [name, value] of Object.entries(named))
    if (declarations[name]?.type !== 'any') checkDepth(value, name);
  return convertByRules(rules, declarations, named, stage);
}
