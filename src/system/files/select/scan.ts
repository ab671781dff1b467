import type { DiskView } from '../disk-view.js';
import { readdirSync, realpathSync, type Dirent, type Stats } from 'node:fs';
import { join, sep } from 'node:path';
import { ConditionError } from '../../condition-error.js';
import { compileFileset, isDefaultExclude, type MatchOptions } from './fileset-rules.js';
import type { Fileset, SelectedFile } from './fileset.js';
import { resolvePath } from '../paths.js';
import { enterFolder, selectsFile, type PatternSet } from './pattern-set.js';
import { Revisits } from './revisits.js';
import { fileFault, isAbsent, lstatIfExists, statIfExists } from '../stat.js';

/** Folders that all link to each other have no loop on any one path, but more paths than could be walked. */
const MAX_VISITS_BY_LINK = 1000;

/** From here on, a scan may well be heading for that limit. */
const MANY_VISITS_BY_LINK = 50;

/** How many entries are looked at between two chances to stop or pause. */
const BATCH = 64;

export interface FoundFile extends SelectedFile {
  ctimeMs: number;
  ino: number;
  mode: number;
}

export interface ScanOptions extends MatchOptions {
  /** Told each gulp-style pattern that matches a file. */
  onMatch?: (pattern: string) => void;
  /** Leaves out a file or a whole folder, unless a pattern spells its name out. */
  skips?: (path: string, isFolder: boolean) => boolean;
  /** Told of each folder before anything in it, and of how many entries it has if all of them were read. */
  onFolder?: (folder: Folder, size: number | undefined) => void;
  /** Told of each link that is selected or followed, even if it leads nowhere. */
  onLink?: (folder: Folder, name: string) => void;
}

export interface Folder {
  /** Ends in a separator, as does `relative` unless it is empty. */
  path: string;
  relative: string;
  /** The path with links resolved. */
  real: string;
  parent?: Folder;
  patterns: PatternSet;
  /** @internal Set when links have led to this folder, or to one above it, before. */
  revisits?: Revisits<Entry>;
}

type Entry = Pick<Dirent, 'name' | 'isFile' | 'isDirectory' | 'isSymbolicLink'>;

const asPrefix = (path: string): string => (path.endsWith(sep) ? path : path + sep);

/** A pattern on another Windows drive cannot be made relative, so its first name is the drive. */
const pathOf = (folder: Folder, name: string): string =>
  !folder.parent && sep === '\\' && /^[a-z]:$/i.test(name) ? name + sep : folder.path + name;

function readFolder({ path }: Folder): Entry[] {
  try {
    return readdirSync(path, { withFileTypes: true });
  } catch (error) {
    if (isAbsent(error)) return [];
    throw fileFault(error, path);
  }
}

function listFolder(folder: Folder, disk: DiskView | undefined): Entry[] {
  const { names, wildcards } = folder.patterns;
  const known = disk?.listed(folder.path.slice(0, -1));
  function lookUp(name: string): Entry[] {
    const entry = known?.get(name);
    if (entry) return [entry];
    const stats = lstatIfExists(pathOf(folder, name));
    return stats ? [Object.assign(stats, { name })] : [];
  }
  if (!wildcards) return names.flatMap(lookUp);
  const entries = folder.revisits?.list(folder.real, () => readFolder(folder)) ?? readFolder(folder);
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

function statIn(folder: Folder, name: string): Stats | undefined {
  const path = pathOf(folder, name);
  return folder.revisits ? folder.revisits.stat(folder.real, name, () => statEntry(path)) : statEntry(path);
}

function isInside(folder: Folder | undefined, real: string): boolean {
  return folder !== undefined && (folder.real === real || isInside(folder.parent, real));
}

/** The folder behind an entry, unless nothing in it can be selected or it leads back to where we came from. */
function enter(
  folder: Folder,
  entry: Entry,
  fileset: Fileset,
  revisits: Revisits<Entry>,
): Folder | undefined {
  const { name } = entry;
  const isLink = entry.isSymbolicLink();
  const patterns = (isLink || entry.isDirectory()) && enterFolder(folder.patterns, name);
  if (!patterns || (fileset.defaultExcludes && isDefaultExclude(name, true))) return undefined;
  const path = pathOf(folder, name);
  const relative = `${folder.relative}${name}/`;
  // Going up and then down again is no loop, so the trail starts anew.
  if (name === '..')
    return { path: asPrefix(join(path)), relative, real: realpathSync(join(path)), patterns };

  let real = asPrefix(folder.real) + name;
  if (isLink || name.includes('\ufffd')) {
    const stats = statIn(folder, name);
    if (!stats?.isDirectory()) return undefined;
    if (isLink) real = revisits.target(real, stats);
  }
  if (isInside(folder, real)) return undefined;
  const visits = isLink ? revisits.count(real) : 0;
  if (visits > MAX_VISITS_BY_LINK) {
    throw new ConditionError(
      'LIMIT',
      `links lead to ${real} over ${MAX_VISITS_BY_LINK} times; exclude them, or set followSymlinks to false`,
    );
  }
  return {
    path: asPrefix(path),
    relative,
    real,
    parent: folder,
    patterns,
    revisits: visits > 1 ? revisits : folder.revisits,
  };
}

/** Whether a file of this name in the folder would be selected, as far as its name can tell. */
export const selectsName = (
  folder: Folder,
  name: string,
  fileset: Fileset,
  onMatch?: ScanOptions['onMatch'],
): boolean =>
  selectsFile(folder.patterns, name, onMatch) && !(fileset.defaultExcludes && isDefaultExclude(name, false));

function fileAt(folder: Folder, name: string): FoundFile | undefined {
  const path = folder.path + name;
  const stats = folder.revisits ? statIn(folder, name) : statEntry(path);
  if (!stats?.isFile()) return undefined;
  return {
    path,
    relative: folder.relative + name,
    size: stats.size,
    mtimeMs: stats.mtimeMs,
    ctimeMs: stats.ctimeMs,
    ino: stats.ino,
    mode: stats.mode,
  };
}

const leadsToFolder = (folder: Folder, name: string): boolean =>
  enterFolder(folder.patterns, name) !== undefined && statIn(folder, name)?.isDirectory() === true;

function requireListedFiles({ dir, includes }: Fileset): void {
  for (const name of includes) {
    const path = resolvePath(dir, name);
    const stats = statIfExists(path);
    if (stats?.isFile()) continue;
    throw new ConditionError(
      'NOT_FOUND',
      `the listed file ${path} ${stats ? 'is not a file' : 'does not exist'}`,
    );
  }
}

function hasFolder({ dir, errorOnMissingDir }: Fileset): boolean {
  const stats = statIfExists(dir);
  if (stats?.isDirectory()) return true;
  if (!stats && !errorOnMissingDir) return false;
  const problem = stats ? 'is not a folder' : 'does not exist';
  throw new ConditionError('NOT_FOUND', `the fileset's dir ${dir} ${problem}`);
}

function rootOf(fileset: Fileset, options: ScanOptions): Folder | undefined {
  const { dir } = fileset;
  const { disk } = options;
  if (fileset.style === 'list' && fileset.errorOnMissingDir) requireListedFiles(fileset);
  if (!disk?.listed(dir) && !hasFolder(fileset)) return undefined;
  return {
    path: asPrefix(dir),
    relative: '',
    real: disk ? disk.realPath(dir) : realpathSync(dir),
    patterns: compileFileset(fileset, options),
  };
}

/** A walk over one fileset that holds only the current folders in memory, and can be resumed. */
export class Scan {
  private readonly pending: Folder[];
  private readonly revisits = new Revisits<Entry>();
  private folder: Folder | undefined;
  private entries: Entry[] = [];
  private index = 0;
  private hasLookedAhead = false;

  constructor(
    private readonly fileset: Fileset,
    private readonly options: ScanOptions,
  ) {
    const root = rootOf(fileset, options);
    this.pending = root ? [root] : [];
  }

  get isDone(): boolean {
    return this.index === this.entries.length && this.pending.length === 0;
  }

  /** A scan that reports every link is many times slower than a bare one, so a bare one looks for the limit first. */
  private lookAhead(): void {
    this.hasLookedAhead = true;
    const bare = new Scan(this.fileset, { dot: this.options.dot, skips: this.options.skips });
    while (!bare.isDone) bare.advance(() => undefined);
  }

  /** Looks at the next few entries. Stops at the first file for which `visit` returns something, and returns that. */
  advance<T>(visit: (file: FoundFile, fileset: Fileset) => T | undefined): T | undefined {
    if (this.index === this.entries.length) {
      const isSuspect = this.options.onLink && this.revisits.most >= MANY_VISITS_BY_LINK;
      if (isSuspect && !this.hasLookedAhead) this.lookAhead();
      this.folder = this.pending.pop();
      this.entries = this.folder ? listFolder(this.folder, this.options.disk) : [];
      this.index = 0;
      if (this.folder)
        this.options.onFolder?.(
          this.folder,
          this.folder.patterns.wildcards ? this.entries.length : undefined,
        );
    }
    const { fileset, folder, entries } = this;
    const { skips, onLink, onMatch } = this.options;
    const end = Math.min(entries.length, this.index + BATCH);
    while (folder && this.index < end) {
      const entry = entries[this.index] as Entry;
      this.index++;
      const { name } = entry;
      const isPlainFile = entry.isFile();
      const isLink = !isPlainFile && entry.isSymbolicLink();
      if (isLink && !fileset.followSymlinks) continue;
      if (skips && !folder.patterns.names.includes(name) && skips(folder.path + name, entry.isDirectory()))
        continue;
      const isSelected = (isPlainFile || isLink) && selectsName(folder, name, fileset, onMatch);
      if (isLink && onLink && (isSelected || leadsToFolder(folder, name))) onLink(folder, name);
      const file = isSelected ? fileAt(folder, name) : undefined;
      const found = file && visit(file, fileset);
      if (found !== undefined) return found;
      if (isPlainFile || file) continue;
      const subfolder = enter(folder, entry, fileset, this.revisits);
      if (subfolder) this.pending.push(subfolder);
    }
    return undefined;
  }
}
