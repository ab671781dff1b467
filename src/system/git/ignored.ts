import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, posix, resolve } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { codeOf, ConditionError } from '../condition-error.js';
import { DiskView } from '../files/disk-view.js';
import { ancestors, relativeName } from '../files/paths.js';
import { fileFault, statIfExists } from '../files/stat.js';
import type { Environment } from '../process/environment.js';
import { gitEnvironment } from './environment.js';
import { whyGitFailed } from './failure.js';
import { realPath } from './real-path.js';

/** The rules of one file, and the way from where they apply to the folder at hand. Each character is one byte. */
interface Layer {
  rules: Ignore;
  prefix: string;
}

interface Folder {
  /** With links resolved. */
  path: string;
  /** The root of the repository that it lies in. */
  root: string | undefined;
  /** The layer that has the last word comes first. */
  layers: Layer[];
  /** Whether a rule excludes the folder, and so all that is in it. */
  isExcluded: boolean;
}

const createRules = (): Ignore => ignore({ ignorecase: false, allowRelativePaths: true });

function readIfFile(path: string, encoding: BufferEncoding = 'utf8'): string | undefined {
  try {
    return statIfExists(path)?.isFile() ? readFileSync(path, encoding) : undefined;
  } catch (error) {
    throw fileFault(error, path);
  }
}

function readLayer(file: string): Layer[] {
  const text = readIfFile(file, 'latin1');
  return text ? [{ rules: createRules().add(text.replace(/^\xef\xbb\xbf/, '')), prefix: '' }] : [];
}

/** In a submodule or a linked worktree, `.git` is a file that names the folder. */
function excludeFile(root: string): string {
  const pointer = readIfFile(join(root, '.git'))?.replace(/^gitdir:/, '');
  const gitDir = resolve(root, pointer?.trim() ?? '.git');
  const commonDir = readIfFile(join(gitDir, 'commondir'))?.trim() ?? '.';
  return resolve(gitDir, commonDir, 'info', 'exclude');
}

/** Git matches bytes, so `?` is half of an é. */
const bytesOf = (name: string | Buffer): string => Buffer.from(name).toString('latin1');

/** Node puts U+FFFD for the bytes that are not UTF-8, so such a name may stand for several entries of the folder. */
function spellingsOf(name: string, folder: Folder): string[] {
  if (!name.includes('\ufffd') || !statIfExists(folder.path)) return [bytesOf(name)];
  const entries = readdirSync(folder.path, 'buffer').filter((entry) => entry.toString() === name);
  return entries.length > 0 ? entries.map(bytesOf) : [bytesOf(name)];
}

function isExcludedBy(layers: Layer[], bytes: string): boolean {
  for (const { rules, prefix } of layers) {
    const { ignored, unignored } = rules.test(prefix + bytes);
    if (ignored || unignored) return ignored;
  }
  return false;
}

function isExcludedIn(folder: Folder, name: string, isFolder: boolean): boolean {
  if (folder.isExcluded || name === '.git') return true;
  return spellingsOf(name, folder).every((bytes) =>
    isExcludedBy(folder.layers, isFolder ? `${bytes}/` : bytes),
  );
}

/** A layer as it applies in a subfolder that is not excluded, though this layer may have been overruled about that. */
function descend({ rules, prefix }: Layer, name: string): Layer {
  const inner = `${prefix}${bytesOf(name)}/`;
  if (!rules.ignores(inner)) return { rules, prefix: inner };
  const exception = `!/${inner.replace(/[\\*?[\]]/g, '\\$&')}`;
  return { rules: createRules().add(rules).add([exception]), prefix: inner };
}

/** The files in a repository's index, and the folders that lead to them. */
function readTracked(root: string, env: Environment): Set<string> {
  const result = spawnSync('git', ['-c', 'core.fsmonitor=', 'ls-files', '--cached', '-z'], {
    cwd: root,
    env: gitEnvironment(env),
    encoding: 'utf8',
    maxBuffer: Infinity,
    windowsHide: true,
  });
  const tracked = new Set<string>();
  if (codeOf(result.error) === 'ENOENT' || /not a git repository/.test(result.stderr)) return tracked;
  if (result.status !== 0)
    throw new ConditionError('GIT', `cannot tell which files git tracks in ${root}: ${whyGitFailed(result)}`);
  for (const file of result.stdout.split('\0')) {
    for (let name = file; name !== '.' && !tracked.has(name); name = posix.dirname(name)) tracked.add(name);
  }
  return tracked;
}

function memoise<T>(compute: (key: string) => T): (key: string) => T {
  const known = new Map<string, T>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as T;
  };
}

interface Place {
  env: Environment;
  signal?: AbortSignal;
  /** Saves asking git again. */
  disk?: DiskView;
}

const createIndexReader = ({ env, disk = new DiskView() }: Place) =>
  memoise((root) => disk.remember('index', root, () => readTracked(root, env)));

/**
 * Returns a test of whether git ignores a path. Tracked files are never ignored, and the user's global
 * excludes play no part. The test keeps what it has read, so make a new one for each scan.
 */
export function createIgnoreTest(
  baseDir: string,
  place: Place,
): Promise<(absolutePath: string, isFolder: boolean) => boolean> {
  const base = realPath(baseDir);
  const aboveBase = new Set(ancestors(base).slice(1));
  const trackedIn = createIndexReader(place);

  const realFolder = memoise((path): Folder => {
    const ownLayer = (): Layer[] => readLayer(join(path, '.gitignore'));
    if (statIfExists(join(path, '.git')))
      return {
        path,
        root: path,
        layers: [...ownLayer(), ...readLayer(excludeFile(path))],
        isExcluded: false,
      };
    const parent = dirname(path) === path ? undefined : realFolder(dirname(path));
    if (!parent || (!parent.root && aboveBase.has(path)))
      return { path, root: undefined, layers: [], isExcluded: false };
    const { root } = parent;
    const name = basename(path);
    if (!isExcludedIn(parent, name, true)) {
      const inherited = parent.layers.map((layer) => descend(layer, name));
      return { path, root, layers: [...ownLayer(), ...inherited], isExcluded: false };
    }
    // A project that a repository around it ignores would otherwise have no inputs at all.
    if (path === base || aboveBase.has(path)) return { path, root, layers: ownLayer(), isExcluded: false };
    return { path, root, layers: [], isExcluded: true };
  });
  const folderAt = memoise((path) => realFolder(realPath(path)));

  return Promise.resolve((absolutePath, isFolder) => {
    const folder = folderAt(dirname(absolutePath));
    const name = basename(absolutePath);
    if (name === '' || name === '..' || !isExcludedIn(folder, name, isFolder)) return false;
    const path = join(folder.path, name);
    if (path === base || aboveBase.has(path)) return false;
    place.signal?.throwIfAborted();
    return !folder.root || !trackedIn(folder.root).has(relativeName(folder.root, path));
  });
}

/** Returns a test of whether git tracks an absolute path. Make a new one after the index may have changed. */
export function createTrackedTest(place: Place): (path: string) => boolean {
  const trackedIn = createIndexReader(place);
  const realFolder = memoise(realPath);
  const rootOf = memoise((dir) => ancestors(dir).find((folder) => statIfExists(join(folder, '.git'))));
  return (path) => {
    place.signal?.throwIfAborted();
    const dir = realFolder(dirname(path));
    const root = rootOf(dir);
    return root !== undefined && trackedIn(root).has(relativeName(root, join(dir, basename(path))));
  };
}
