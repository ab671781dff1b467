import type { Context } from '../context.js';
import { expandOption } from '../expand.js';
import type { Options } from '../values.js';
import { convertByRules, type Stage, type TypeRules } from './convert.js';
import { checkDepth } from './depth.js';
import { parseMapper } from './mappers.js';
import { nameOptionsIn } from './naming.js';
import { PLAIN_TYPES } from './plain-types.js';
import { parseSelector } from './selectors.js';
import { parseFiles, parsePaths, parseSearchPath } from './structures.js';
import type { Declarations, OptionTypes, ParsedOptions } from './types.js';

const TYPES: TypeRules<keyof OptionTypes> = {
  ...PLAIN_TYPES,
  paths: { expected: 'a path or a list of paths', convert: parsePaths },
  searchPath: { expected: 'a path, a fileset or a list of these', convert: parseSearchPath },
  selector: { expected: 'a selector', convert: parseSelector },
  files: { expected: 'globs or a fileset', convert: parseFiles },
  mapper: { expected: 'a mapper', convert: parseMapper },
};

export const OPTION_TYPES = Object.keys(TYPES);

/** Checks options that carry their declared names, and converts them to what a test gets. */
export function convertOptions<D extends Declarations>(
  declarations: D,
  named: Options,
  stage: Stage,
): ParsedOptions<D> {
  for (const [name, value] of Object.entries(named)) checkDepth(value, name);
  return convertByRules(TYPES, declarations, named, stage);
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

/** Names and converts an object of options. */
export function parseOptions<D extends Declarations>(
  declarations: D,
  given: unknown,
  stage: Stage = {},
): ParsedOptions<D> {
  const named = nameOptionsIn(declarations, given);
  // Here an option of any type can be a context or a long chain of tasks, which nothing walks.
  for (const [name, value] of Object.entries(named))
    if (declarations[name]?.type !== 'any') checkDepth(value, name);
  return convertByRules(TYPES, declarations, named, stage);
}
