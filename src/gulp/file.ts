import { defineCondition } from '../core/define.js';
import { asList } from '../core/values.js';
import { ConditionError } from '../system/condition-error.js';
import { globMatcher } from './globs.js';

const matchers = new Map<string, (relative: string) => boolean>();

/** Compiles the globs once for all files. They may differ for each file, so not every one is kept. */
function matcherFor(globs: string | readonly string[]): (relative: string) => boolean {
  const key = JSON.stringify(globs);
  const matcher = matchers.get(key) ?? globMatcher(globs);
  if (matchers.size > 100) matchers.clear();
  matchers.set(key, matcher);
  return matcher;
}

/** @internal */
export const areGlobs = (value: unknown): value is string | string[] =>
  asList(value).length > 0 && asList(value).every((glob) => typeof glob === 'string');

/**
 * Inside `branch` or `filter`, true when the current file's relative path matches the globs.
 * @example branch(and(env('NODE_ENV', 'production'), file('*.js')), terser)
 */
export const file = defineCondition({
  name: 'file',
  help: 'the current file of a gulp stream matches',
  options: {
    globs: {
      type: 'strings',
      required: true,
      parse: (globs: string | readonly string[]) => (areGlobs(globs) ? globs : undefined),
      help: 'the globs',
    },
  },
  short: ['globs'],
  test({ globs }, { context }) {
    const relative = context.get('file.relative');
    if (relative === undefined)
      throw new ConditionError(
        'USAGE',
        'works only inside branch() and filter(). For a file on disk use available()',
      );
    const result = matcherFor(globs)(relative);
    return { result, observed: `${relative} ${result ? 'matches' : 'does not match'}` };
  },
});
