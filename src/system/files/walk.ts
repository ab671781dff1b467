import { lstatSync, readdirSync, realpathSync, type Dirent, type Stats } from 'node:fs';
import { join, sep } from 'node:path';
import { ConditionError } from '../../condition-error.js';
import type { Pacer } from '../timing.js';
import { compileFileset, isDefaultExclude, type MatchOptions } from './fileset-rules.js';
import type { Fileset } from './fileset.js';
import { enterFolder, literalNames, selectsFile, type PatternSet } from './pattern-set.js';
import { fileFault, isAbsent, statIfExists } from './stat.js';

/** Folders that all link to each other have no loop on any one path, but more paths than could be walked. */
const MAX_VISITS_BY_LINK = 1000;

export interface FoundFile {
  path: string;
  /** The path from the fileset's folder, with `/` between the parts. */
  relative: string;
  stats: Stats;
}

interface Folder {
  /** Ends in a separator, as does `relative` unless it is empty. */
  path: string;
  relative: string;
  /** The path with links resolved. */
  real: string;
  parent?: Folder;
  patterns: PatternSet;
}

type Entry = Pick<Dirent, 'name' | 'isDirectory' | 'isSymbolicLink'>;

const asPrefix = (path: string): string => (path.endsWith(sep) ? path : path + sep);

/** A pattern on another Windows drive cannot be made relative, so its first name is the drive. */
const pathOf = (folder: Folder, name: string): string =>
  !folder.parent && sep === '\\' && /^[a-z]:$/i.test(name) ? name + sep : folder.path + name;

function attempt<T>(path: string, read: () => T[]): T[] {
  try {
    return read();
  } catch (error) {
    if (isAbsent(error)) return [];
    throw fileFault(error, path);
  }
}

function listFolder(folder: Folder): Entry[] {
  const { names, wildcards } = literalNames(folder.patterns);
  const lookUp = (name: string): Entry[] =>
    attempt(pathOf(folder, name), () => [Object.assign(lstatSync(pathOf(folder, name)), { name })]);
  if (!wildcards) return names.flatMap(lookUp);
  const entries: Entry[] = attempt(folder.path, () => readdirSync(folder.path, { withFileTypes: true }));
  const unlisted = names.filter((name) => name === '..' || (sep === '\\' && name.endsWith(':')));
  return unlisted.length > 0 ? entries.concat(unlisted.flatMap(lookUp)) : entries;
}

function statEntry(path: string): Stats | undefined {
  const stats = statIfExists(path);
  // Node cannot open such a name, and passing over it could hide a change.
  if (!stats && path.includes('\ufffd'))
    throw new ConditionError('UNREADABLE', `the name of ${path} is not valid UTF-8`);
  return stats;
}

function isInside(folder: Folder | undefined, real: string): boolean {
  return folder !== undefined && (folder.real === real || isInside(folder.parent, real));
}

/** Yields the fileset's files, and undefined for each folder so that the caller can pause. */
function* scan(fileset: Fileset, root: Folder): Generator<FoundFile | undefined> {
  const pending = [root];
  const visits = new Map<string, number>();
  for (let folder; (folder = pending.pop());) {
    const subfolders: Folder[] = [];
    for (const entry of listFolder(folder)) {
      const { name } = entry;
      const isLink = entry.isSymbolicLink();
      if (isLink && !fileset.followSymlinks) continue;
      if (!entry.isDirectory() && selectsFile(folder.patterns, name)) {
        const path = folder.path + name;
        const stats = fileset.defaultExcludes && isDefaultExclude(name, false) ? undefined : statEntry(path);
        if (stats?.isFile()) yield { path, relative: folder.relative + name, stats };
      }
      if (!isLink && !entry.isDirectory()) continue;

      const patterns = enterFolder(folder.patterns, name);
      if (!patterns || (fileset.defaultExcludes && isDefaultExclude(name, true))) continue;
      const path = pathOf(folder, name);
      if ((isLink || name.includes('\ufffd')) && !statEntry(path)?.isDirectory()) continue;
      const real = isLink ? realpathSync(path) : join(folder.real, name);
      if (isInside(folder, real)) continue;
      if (isLink && (visits.set(real, (visits.get(real) ?? 0) + 1).get(real) ?? 0) > MAX_VISITS_BY_LINK) {
        throw new ConditionError(
          'LIMIT',
          `links lead to ${real} over ${MAX_VISITS_BY_LINK} times; exclude them, or set followSymlinks to false`,
        );
      }
      // Going up by `..` and down again is no loop, so the trail starts anew.
      const parent = name === '..' ? { ...folder, real: '', parent: undefined } : folder;
      subfolders.push({
        path: asPrefix(name === '..' ? join(path) : path),
        relative: `${folder.relative}${name}/`,
        real,
        parent,
        patterns,
      });
    }
    for (const subfolder of subfolders.reverse()) pending.push(subfolder);
    yield;
  }
}

function rootOf(fileset: Fileset, options: MatchOptions): Folder | undefined {
  const { dir } = fileset;
  const stats = statIfExists(dir);
  if (!stats && !fileset.errorOnMissingDir) return undefined;
  if (!stats?.isDirectory()) {
    throw new ConditionError(
      'NOT_FOUND',
      `the fileset's dir ${dir} ${stats ? 'is not a folder' : 'does not exist'}`,
    );
  }
  return {
    path: asPrefix(dir),
    relative: '',
    real: realpathSync(dir),
    patterns: compileFileset(fileset, options),
  };
}

/**
 * Visits each regular file of the filesets, holding only the current folders in memory.
 * Stops at the first visit that returns something, and returns that.
 */
export async function findFile<T>(
  filesets: readonly Fileset[],
  options: MatchOptions & { pacer: Pacer },
  visit: (file: FoundFile, fileset: Fileset) => T | undefined,
): Promise<T | undefined> {
  const { pacer } = options;
  for (const fileset of filesets) {
    const root = rootOf(fileset, options);
    if (!root) continue;
    for (const file of scan(fileset, root)) {
      if (pacer.due()) await pacer.pause();
      if (!file) continue;
      if (fileset.select) {
        const { path, relative, stats } = file;
        if (!(await fileset.select({ path, relative, size: stats.size, mtimeMs: stats.mtimeMs }))) continue;
      }
      const found = visit(file, fileset);
      if (found !== undefined) return found;
    }
  }
  return undefined;
}

/** Visits every file of the filesets. */
export async function eachFile(
  filesets: readonly Fileset[],
  options: MatchOptions & { pacer: Pacer },
  visit: (file: FoundFile) => unknown,
): Promise<void> {
  await findFile(filesets, options, (file) => void visit(file));
}
