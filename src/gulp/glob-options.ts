import type { MinimatchOptions } from 'minimatch';
import { invalid } from '../core/options/faults.js';
import { nameOptionsIn } from '../core/options/naming.js';
import { valueText } from '../core/text-form.js';
import { isRecord } from '../core/values.js';
import { areGlobs } from './file.js';

/** The options of minimatch that bear on matching one path. */
const NAMES = [
  'allowWindowsEscape',
  'braceExpandMax',
  'dot',
  'flipNegate',
  'magicalBraces',
  'matchBase',
  'maxGlobstarRecursion',
  'nobrace',
  'nocase',
  'nocaseMagicOnly',
  'nocomment',
  'noext',
  'noglobstar',
  'nonegate',
  'normalize',
  'optimizationLevel',
  'partial',
  'platform',
  'preserveMultipleSlashes',
  'windowsNoMagicRoot',
  'windowsPathsNoEscape',
] satisfies (keyof MinimatchOptions)[];

const DECLARATIONS = Object.fromEntries(NAMES.map((name) => [name, { type: 'any' } as const]));

/** Checks that each option will have its effect on `test`. */
export function parseGlobOptions(given: unknown, test: unknown): MinimatchOptions | undefined {
  if (given === undefined || given === null) return undefined;
  if (!isRecord(given)) throw invalid(`expected an object of minimatch options, not ${valueText(given)}`);
  // gulp-filter's own options. `passthrough` is about the stream of `restore`.
  const { restore, passthrough, ...rest } = given;
  if (restore || passthrough === false) {
    const name = restore ? 'restore' : 'passthrough';
    throw invalid(
      `'${name}' is not supported. To send only some files through a plugin, use branch(test, plugin)`,
      name,
    );
  }
  const options: MinimatchOptions = nameOptionsIn(DECLARATIONS, rest);
  const used = NAMES.filter((name) => options[name]);
  // `isProduction && '*.js'` is a glob on other days.
  if (used[0] && test && test !== true && !areGlobs(test))
    throw invalid(`'${used[0]}' applies only to a test that is a glob or a list of globs`, used[0]);
  const aboutNegation = used.find((name) => name === 'nonegate' || name === 'flipNegate');
  if (aboutNegation && Array.isArray(test))
    throw invalid(`'${aboutNegation}' applies to one glob, not to a list`, aboutNegation);
  return options;
}
