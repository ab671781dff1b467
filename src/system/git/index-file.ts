import { copyFileSync, mkdtempSync, rmSync, utimesSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileFault, statIfExists } from '../files/stat.js';
import { output, withIndex, type Repository } from './repository.js';

/** Few enough for a command line on Windows. */
const NAMES_AT_ONCE = 100;

export interface IndexEntry {
  /** `S` marks skip-worktree, and lower case assume-unchanged. */
  tag: string;
  mode: string;
  name: string;
}

export async function readIndex(repository: Repository): Promise<IndexEntry[]> {
  const text = await output(['ls-files', '--stage', '-v', '-z'], repository);
  const lines = [...text.matchAll(/(\S) (\d+) \w+ \d\t([^\0]+)\0/g)];
  return lines.map(([, tag = '', mode = '', name = '']) => ({ tag, mode, name }));
}

async function unmark(flag: string, entries: IndexEntry[], copy: Repository): Promise<void> {
  const names = entries.map(({ name }) => name);
  for (let start = 0; start < names.length; start += NAMES_AT_ONCE)
    await output(['update-index', flag, '--', ...names.slice(start, start + NAMES_AT_ONCE)], copy);
}

/** Removes the marks that tell git not to look at a file. What a sparse checkout leaves out keeps its mark. */
async function revealEdits(entries: IndexEntry[], copy: Repository): Promise<void> {
  const assumed = entries.filter(({ tag }) => tag === 'h' || tag === 's');
  const skipped = entries.filter(
    ({ tag, name }) => tag.toUpperCase() === 'S' && statIfExists(join(copy.cwd, name)),
  );
  await unmark('--no-assume-unchanged', assumed, copy);
  await unmark('--no-skip-worktree', skipped, copy);
}

function copyIndex(from: string, to: string): void {
  const stats = statIfExists(from);
  if (!stats) return;
  copyFileSync(from, to);
  // Git reads the files that are no older than the index, as their times prove nothing. A newer copy would hide them.
  utimesSync(to, stats.atime, new Date(stats.mtimeMs - 1));
}

/** Comparing the working tree makes git write the index, so it gets a copy. */
export async function withIndexCopy<T>(
  repository: Repository,
  work: (copy: Repository, entries: IndexEntry[]) => Promise<T>,
): Promise<T> {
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
    const entries = await readIndex(copy);
    await revealEdits(entries, copy);
    return await work(copy, entries);
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
