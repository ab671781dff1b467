import type { Options } from '../values.js';
import { convertByRules, parseByRules, type Stage, type TypeRules } from './convert.js';
import { checkDepth } from './depth.js';
import { parseMapper } from './mappers.js';
import { PLAIN_TYPES } from './plain-types.js';
import { parseSelector } from './selectors.js';
import { parseFiles, parsePaths, parseSearchPath } from './structures.js';
import type { Declarations, OptionTypes, ParsedOptions } from './types.js';

export const ALL_TYPES: TypeRules<keyof OptionTypes> = {
  ...PLAIN_TYPES,
  paths: { expected: 'a path or a list of paths', convert: parsePaths },
  searchPath: { expected: 'a path, a fileset or a list of these', convert: parseSearchPath },
  selector: { expected: 'a selector', convert: parseSelector },
  files: { expected: 'globs or a fileset', convert: parseFiles },
  mapper: { expected: 'a mapper', convert: parseMapper },
};

/** Checks options that carry their declared names, and converts them to what a test gets. */
export function convertOptions<D extends Declarations>(
  declarations: D,
  named: Options,
  stage: Stage,
): ParsedOptions<D> {
  for (const [name, value] of Object.entries(named)) checkDepth(value, name);
  return convertByRules(ALL_TYPES, declarations, named, stage);
}

/** Names and converts an object of options. */
export function parseOptions<D extends Declarations>(
  declarations: D,
  given: unknown,
  stage: Stage = {},
): ParsedOptions<D> {
  return parseByRules(ALL_TYPES, declarations, given, stage);
}
