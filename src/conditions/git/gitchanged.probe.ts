import { join, sep } from 'node:path';
import type { Outcome, Scope } from '../../core/condition.js';
import { invalid } from '../../core/options/faults.js';
import { ConditionError } from '../../system/condition-error.js';
import { isNegation } from '../../system/files/select/fileset-rules.js';
import type { Fileset } from '../../system/files/select/fileset.js';
import { displayPath, relativeName } from '../../system/files/paths.js';
import { lstatIfExists, statIfExists } from '../../system/files/stat.js';
import { eachFile } from '../../system/files/select/walk.js';
import { stagedChanges, workingTreeChanges, type Change, type Changes } from '../../system/git/changes.js';
import { realPath } from '../../system/git/real-path.js';
import { emptyTree, indexToCommit, openRepository } from '../../system/git/repository.js';
import { count, listSome } from '../../system/text/units.js';
import { createPacer } from '../../system/timing.js';
import { findBase } from './base.js';
import { patternOutside, Selection } from './selection.js';

interface Options {
  since: string;
  files: readonly Fileset[];
  staged: boolean;
  mergeBase: boolean;
  ifUnknown: boolean;
}

/** Such a pattern would never match, and the work would be skipped for good. */
function refuseBlindPatterns(fileset: Fileset, root: string, baseDir: string): void {
  const unset = /\$\{([^}]*)\}/.exec([fileset.dir, ...fileset.includes].join('\n'))?.[1];
  if (unset !== undefined) throw invalid(`files needs ${unset}, which is not set`, 'files');
  const outside = patternOutside(fileset, root);
  if (outside === undefined) return;
  const shown = fileset.dir === baseDir ? outside : displayPath(baseDir, join(fileset.dir, outside));
  throw new ConditionError('GIT', `'${shown}' is outside the repository in ${root}`, { option: 'files' });
}

/** The selected files below folders whose changes git cannot list, such as a link that now leads elsewhere. */
async function filesBelow(
  folders: string[],
  files: readonly Fileset[],
  { signal }: Scope,
): Promise<string[]> {
  const prefixes = folders.map((folder) => folder + sep);
  const found: string[] = [];
  const filesets = files.map((fileset) => ({ ...fileset, errorOnMissingDir: false }));
  await eachFile(filesets, { dot: true, pacer: createPacer(signal) }, ({ path }) => {
    if (prefixes.some((prefix) => path.startsWith(prefix))) found.push(path);
  });
  return found;
}

interface Selected extends Change {
  /** The path under which a fileset has it, which may lead through links. */
  spelled: string;
}

/** The changes that the filesets select, by their real paths. */
async function selectChanges(
  { changes, links }: Changes,
  files: readonly Fileset[],
  { signal }: Scope,
): Promise<Map<string, Selected>> {
  const selected = new Map<string, Selected>();
  if (changes.length === 0) return selected;
  const pacer = createPacer(signal);
  for (const fileset of files) {
    const selection = new Selection(fileset, links);
    for (const change of changes) {
      const spelled = selected.has(change.path) ? undefined : await selection.pathOf(change);
      if (spelled !== undefined) selected.set(change.path, { ...change, spelled });
      if (pacer.due()) await pacer.pause();
    }
  }
  return selected;
}

/** The paths of the selected changes, and of what lies below a changed link to a folder. One for each file. */
async function pathsOf(
  selected: Map<string, Selected>,
  { links }: Changes,
  files: readonly Fileset[],
  scope: Scope,
): Promise<string[]> {
  const linkedFolders = links.flatMap((link) => {
    const path = selected.get(link)?.spelled;
    return path !== undefined && statIfExists(path)?.isDirectory() ? [path] : [];
  });
  const below = linkedFolders.length > 0 ? await filesBelow(linkedFolders, files, scope) : [];
  const spelled = [...selected.values()].map((change) => change.spelled);
  return [...new Set([...spelled, ...below.filter((path) => !selected.has(realPath(path)))])];
}

/** Those of the paths that are files on disk. */
function existing(paths: readonly string[], changes: readonly Change[]): string[] {
  // Node cannot give such a name to a command, and leaving it out would let the file go unchecked.
  const bad = changes.find(({ path, isFile }) => isFile && path.includes('\ufffd') && !statIfExists(path));
  if (bad) throw new ConditionError('UNREADABLE', `the name of ${bad.path} is not valid UTF-8`);
  return paths.filter((path) => statIfExists(path)?.isFile()).sort();
}

const isLink = (path: string): boolean => lstatIfExists(path)?.isSymbolicLink() === true;

/** Only the files whose contents go into the commit are listed: no link, and none that is staged as deleted. */
function listStaged(
  changes: readonly Selected[],
  hint: string | undefined,
): Pick<Outcome, 'files' | 'staged'> {
  const files = changes.filter(({ isFile }) => isFile);
  const listed = files.map(({ spelled }) => spelled).filter((path) => !isLink(path));
  return { files: () => existing(listed, files), staged: { paths: files.map(({ path }) => path), hint } };
}

/** To lint-staged and `.gitignore`, `*.js` means any folder. Says so if only that reading of a pattern selects a change. */
async function hintOfDepth(
  all: Changes,
  files: readonly Fileset[],
  scope: Scope,
): Promise<string | undefined> {
  for (const fileset of files) {
    const negations = fileset.includes.filter(isNegation);
    const selectsAny = async (pattern: string): Promise<boolean> =>
      (await selectChanges(all, [{ ...fileset, includes: [pattern, ...negations] }], scope)).size > 0;
    for (const pattern of fileset.includes) {
      if (isNegation(pattern) || pattern.includes('/') || !pattern.includes('*')) continue;
      if (!(await selectsAny(pattern)) && (await selectsAny(`**/${pattern}`)))
        return `${pattern} does not look in subfolders, where **/${pattern} would match`;
    }
  }
  return undefined;
}

function describeNone({ changes }: Changes): string {
  const others = new Set(changes.map(({ path }) => path)).size;
  return others > 0 ? `only ${count(others, 'other file')}` : 'nothing';
}

export async function findGitChanges(options: Options, scope: Scope): Promise<Outcome> {
  const { since, files, staged, mergeBase, ifUnknown } = options;
  const { baseDir, env } = scope.context;
  scope.evaluation.wait?.costly();
  const repository = await openRepository({ cwd: baseDir, env, signal: scope.signal });
  for (const fileset of files) refuseBlindPatterns(fileset, repository.cwd, baseDir);
  const base = await findBase(since, { repository, env, mergeBase });
  if ('problem' in base && !ifUnknown) {
    const message = `${base.problem}. To count that as a change, set ifUnknown: true`;
    throw new ConditionError('GIT', message, { option: 'since' });
  }

  const from = 'problem' in base ? await emptyTree(repository) : base.id;
  const all = staged
    ? await stagedChanges(from, repository, indexToCommit(repository, env))
    : await workingTreeChanges(from, repository);
  const selected = await selectChanges(all, files, scope);
  const paths = await pathsOf(selected, all, files, scope);
  const ending = 'label' in base ? `changed ${staged ? 'in the index ' : ''}since ${base.label}` : '';
  if (paths.length === 0 && !('problem' in base)) {
    const hint = await hintOfDepth(all, files, scope);
    return { result: false, observed: `${describeNone(all)} ${ending}${hint ? `; ${hint}` : ''}` };
  }

  const some = listSome(paths, 1, (path) => relativeName(baseDir, path) || '.');
  const observed = 'problem' in base ? `${base.problem}; all counts as changed` : `${some} ${ending}`;
  const changes = [...selected.values()];
  if (staged) return { result: true, observed, ...listStaged(changes, await hintOfDepth(all, files, scope)) };
  return { result: true, observed, files: () => existing(paths, changes) };
}
