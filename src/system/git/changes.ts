import { copyFileSync, lstatSync, mkdtempSync, rmSync, utimesSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileFault, statIfExists } from '../files/stat.js';
import { emptyTree, findCommit, openNested, output, withIndex, type Repository } from './repository.js';

const LINK = '120000';
const SUBMODULE = '160000';
const DIFF = ['diff', '--raw', '-z', '--no-abbrev', '--no-renames', '--no-relative', '--no-color'];
/** Git reports only that a submodule has moved, whatever the settings say. We look inside it ourselves. */
const MOVES_ONLY = '--ignore-submodules=dirty';

export interface Change {
  /** Absolute. A rename is two changes. */
  path: string;
  /** Anything below the path may have changed: it is a link to a folder, or a submodule that cannot be compared. */
  isOpaque: boolean;
}

export interface Changes {
  changes: Change[];
  /** The symbolic links that git knows or would add, changed or not. */
  links: string[];
}

interface Version {
  mode: string;
  id: string;
}

const ABSENT: Version = { mode: '000000', id: '' };

interface Difference {
  path: string;
  before: Version;
  after: Version;
}

async function differences(sides: string[], repository: Repository): Promise<Difference[]> {
  const text = await output([...DIFF, MOVES_ONLY, ...sides, '--'], repository);
  return [...text.matchAll(/:(\d+) (\d+) (\w+) (\w+) \w+\0([^\0]+)\0/g)].map(
    ([, oldMode = '', newMode = '', oldId = '', newId = '', name = '']) => ({
      path: resolve(repository.cwd, name),
      before: { mode: oldMode, id: oldId },
      after: { mode: newMode, id: newId },
    }),
  );
}

/** The links and the submodules in the index. */
async function specialEntries(repository: Repository): Promise<{ links: string[]; submodules: string[] }> {
  const entries = (await output(['ls-files', '--stage', '-z'], repository)).split('\0');
  const withMode = (mode: string): string[] =>
    entries
      .filter((entry) => entry.startsWith(mode))
      .map((entry) => resolve(repository.cwd, entry.slice(entry.indexOf('\t') + 1)));
  return { links: withMode(LINK), submodules: withMode(SUBMODULE) };
}

/** What `git diff` leaves out: untracked files and repositories, and deleted files that are assumed unchanged. */
async function unlistedPaths(repository: Repository): Promise<string[]> {
  const args = ['ls-files', '--others', '--deleted', '--exclude-standard', '-v', '-z'];
  const entries = (await output(args, repository)).split('\0');
  return entries
    .filter((entry) => /^[?r]/.test(entry))
    .map((entry) => resolve(repository.cwd, entry.slice(2)));
}

const linkChange = (path: string): Change => ({ path, isOpaque: !statIfExists(path)?.isFile() });

function changeOf({ path, before, after }: Difference): Change {
  return before.mode === LINK || after.mode === LINK ? linkChange(path) : { path, isOpaque: false };
}

const merge = (parts: Changes[]): Changes => ({
  changes: parts.flatMap((part) => part.changes),
  links: parts.flatMap((part) => part.links),
});

const opaque = (path: string): Changes => ({ changes: [{ path, isOpaque: true }], links: [] });

function copyIndex(from: string, to: string): void {
  const stats = statIfExists(from);
  if (!stats) return;
  copyFileSync(from, to);
  // Git reads the files that are no older than the index, as their times prove nothing. A newer copy would hide them.
  utimesSync(to, stats.atime, new Date(stats.mtimeMs - 1));
}

/** Comparing the working tree makes git write the index, so it gets a copy. */
async function withIndexCopy<T>(repository: Repository, work: (copy: Repository) => Promise<T>): Promise<T> {
  let folder: string;
  try {
    folder = mkdtempSync(join(tmpdir(), 'run-if-index-'));
  } catch (error) {
    throw fileFault(error, tmpdir(), 'write');
  }
  try {
    const file = join(folder, 'index');
    copyIndex(join(repository.gitDir, 'index'), file);
    const copy = withIndex(repository, file);
    // This finds the edits to files that are marked as assumed unchanged.
    await output(['update-index', '-q', '--unmerged', '--ignore-submodules', '--really-refresh'], copy);
    return await work(copy);
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** The changes in the working tree of a submodule, or of a repository that is not tracked, since `before`. */
async function nestedChanges(path: string, before: Version | undefined, outer: Repository): Promise<Changes> {
  const nested = await openNested(path, outer);
  if (!nested) return before ? opaque(path) : merge([]);
  const isNew = before !== undefined && before.mode !== SUBMODULE;
  const base = isNew ? undefined : await findCommit(before?.id ?? 'HEAD', nested);
  const inside = await workingTreeChanges(base ?? (await emptyTree(nested)), nested);
  if (!base && !isNew) return merge([inside, opaque(path)]);
  if (inside.changes.length > 0) inside.changes.push({ path, isOpaque: false });
  return inside;
}

/** How the working tree differs from a commit or tree, with untracked files and all that is in submodules. */
export async function workingTreeChanges(base: string, repository: Repository): Promise<Changes> {
  const [different, unlisted, { links, submodules }] = await withIndexCopy(repository, (copy) =>
    Promise.all([differences([base], copy), unlistedPaths(copy), specialEntries(copy)]),
  );
  const changes = different.map(changeOf);
  // Each nested repository, with what was at its path in the base if that differs.
  const nested = new Map<string, Version | undefined>(submodules.map((path) => [path, undefined]));
  for (const path of unlisted) {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    const isLink = stats?.isSymbolicLink();
    if (isLink) links.push(path);
    if (stats?.isDirectory()) nested.set(path, ABSENT);
    changes.push(isLink ? linkChange(path) : { path, isOpaque: false });
  }
  for (const { path, before, after } of different) {
    if (before.mode === SUBMODULE || after.mode === SUBMODULE) nested.set(path, before);
  }
  const parts = [{ changes, links }];
  for (const [path, before] of nested) parts.push(await nestedChanges(path, before, repository));
  return merge(parts);
}

/** What differs between the two commits that a submodule has moved between. */
async function movedSubmodule({ path, before, after }: Difference, outer: Repository): Promise<Changes> {
  const nested = await openNested(path, outer);
  if (!nested) return opaque(path);
  const treeOf = ({ mode, id }: Version): Promise<string | undefined> =>
    mode === SUBMODULE ? findCommit(id, nested) : emptyTree(nested);
  const [from, to] = await Promise.all([treeOf(before), treeOf(after)]);
  return from && to ? recordedChanges([from, to], nested) : opaque(path);
}

async function recordedChanges(sides: string[], repository: Repository): Promise<Changes> {
  const [different, { links }] = await Promise.all([
    differences(sides, repository),
    specialEntries(repository),
  ]);
  const parts = [{ changes: different.map(changeOf), links }];
  for (const difference of different) {
    if (difference.before.mode === SUBMODULE || difference.after.mode === SUBMODULE)
      parts.push(await movedSubmodule(difference, repository));
  }
  return merge(parts);
}

/** How an index differs from a commit or tree. */
export const stagedChanges = (base: string, repository: Repository, index: string): Promise<Changes> =>
  recordedChanges(['--cached', base], withIndex(repository, index));
