import { defineCondition } from '../../core/define.js';
import { asList } from '../../core/values.js';

function parseGlobs(given: string | readonly string[]): readonly string[] | undefined {
  const globs: readonly unknown[] = asList(given);
  const areNames = globs.length > 0 && globs.every((glob) => typeof glob === 'string' && glob !== '');
  return areNames ? (globs as string[]) : undefined;
}

/**
 * True when the current branch matches a glob, or a list in which `!` leaves branches out. On a CI service's
 * detached checkout it is the branch that is being built. A tag is on no branch.
 * @example gitbranch(['main', 'release/*'])
 */
export const gitbranch = defineCondition({
  name: 'gitbranch',
  help: 'the current git branch matches a glob',
  options: {
    glob: { type: 'strings', required: true, parse: parseGlobs, help: 'a name or glob, or a list of them' },
  },
  short: ['glob'],
  test: async ({ glob }, scope) => (await import('./gitbranch.probe.js')).matchBranch(glob, scope),
});
