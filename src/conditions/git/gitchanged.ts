import { defineCondition } from '../../core/define.js';
import { invalid } from '../../core/options/faults.js';

function parseRef(ref: string): string {
  if (/^[^\s-]/.test(String(ref))) return String(ref);
  throw invalid(`'${ref}' is not a branch, tag or commit`);
}

/**
 * True when git shows a change to one of `files` (by default, anything in the base directory) since the branch
 * left `since` (by default `HEAD`). Uncommitted edits, renames, deletions and untracked files count.
 * @example gitchanged({ since: 'origin/main', files: 'docs' })
 */
export const gitchanged = defineCondition({
  name: 'gitchanged',
  help: 'git shows changes since a branch, tag or commit',
  options: {
    since: { type: 'string', default: 'HEAD', parse: parseRef, help: 'the branch, tag or commit' },
    files: { type: 'files', default: '.', help: 'the files that count' },
  },
  short: ['since', 'files'],
  test: async ({ since, files }, scope) =>
    (await import('./gitchanged.probe.js')).findGitChanges(since, files, scope),
});
