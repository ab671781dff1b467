import { defineCondition } from '../../core/define.js';
import { invalid } from '../../core/options/faults.js';

function parseRef(ref: string | undefined): string {
  const name = String(ref ?? '').trim();
  if (name.startsWith('-')) throw invalid(`'${name}' is not a branch, tag or commit`);
  return name;
}

/**
 * True when git shows a change to one of `files` (by default, anything in the base directory) since the branch
 * left `since` (by default `HEAD`; `'auto'` asks the CI service). Uncommitted edits, renames, deletions, untracked
 * files and changes in submodules count. A `since` that is given but unset or unknown is an error, unless `ifUnknown`.
 * @example gitchanged({ since: 'origin/main', files: 'docs' })
 * @example gitchanged(process.env.LAST_DEPLOY, 'src', { mergeBase: false, ifUnknown: true })
 */
export const gitchanged = defineCondition({
  name: 'gitchanged',
  help: 'git shows changes since a branch, tag or commit',
  options: {
    since: {
      type: 'string',
      default: 'HEAD',
      parse: parseRef,
      noticesUnset: true,
      help: "the branch, tag or commit; 'auto' asks the CI service",
    },
    files: { type: 'files', default: '.', help: 'the files that count' },
    staged: { type: 'boolean', default: false, help: 'whether to look at the index alone' },
    mergeBase: {
      type: 'boolean',
      default: true,
      help: 'whether to compare with the last commit that since and HEAD share, or with since itself',
    },
    ifUnknown: {
      type: 'boolean',
      default: false,
      help: 'whether an unset or unknown since counts as a change',
    },
  },
  short: ['since', 'files'],
  test: async (options, scope) => (await import('./gitchanged.probe.js')).findGitChanges(options, scope),
});
