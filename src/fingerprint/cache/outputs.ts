// Between the outputs on disk and the items of an entry.
import {
  chmodSync,
  constants,
  copyFileSync,
  lstatSync,
  mkdirSync,
  readlinkSync,
  renameSync,
  rmdirSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { dirname, posix, resolve } from 'node:path';
import { codeOf } from '../../system/condition-error.js';
import { namesOf, type Contents } from '../../system/files/contents/differences.js';
import { createNameTest } from '../../system/files/select/fileset-rules.js';
import { hashesOf } from '../../system/files/contents/snapshot.js';
import { ancestors, isInside, relativeName } from '../../system/files/paths.js';
import { lstatIfExists } from '../../system/files/stat.js';
import { storeDir } from '../records/store.js';
import type { Request } from '../work.js';
import type { Scratch } from './local-store.js';
import type { Item } from './manifest.js';

/** The folders between a path and the base directory, or the folder that the two have in common. */
const foldersOnTheWay = (path: string, baseDir: string): string[] =>
  ancestors(dirname(path)).filter((dir) => !isInside(dir, baseDir));

/** Returns a function that finds the link through which a path is reached, if there is one. */
export function createLinkFinder(baseDir: string): (path: string) => string | undefined {
  const known = new Map<string, boolean>();
  return (path) =>
    foldersOnTheWay(path, baseDir).find((dir) => {
      if (!known.has(dir)) known.set(dir, lstatIfExists(dir)?.isSymbolicLink() === true);
      return known.get(dir);
    });
}

/** The files, links and empty folders of the outputs. What lies behind a link belongs to that link. */
export function itemsOf(outputs: Contents, baseDir: string): Item[] {
  const hashOf = hashesOf(outputs);
  const findLink = createLinkFinder(baseDir);
  return namesOf(outputs)
    .sort()
    .flatMap((path): Item[] => {
      const absolute = resolve(baseDir, path);
      const link = findLink(absolute);
      if (link !== undefined && outputs.traits.has(relativeName(baseDir, link))) return [];
      const stats = lstatSync(absolute);
      if (stats.isSymbolicLink()) return [{ type: 'link', path, target: readlinkSync(absolute) }];
      if (stats.isDirectory()) return [{ type: 'folder', path }];
      return [
        {
          type: 'file',
          path,
          mode: stats.mode & 0o777,
          size: stats.size,
          hash: hashOf(path) ?? '',
        },
      ];
    });
}

/** Also under the other names that Windows and macOS give to that folder. */
const IN_GIT = /(^|[/\\])(\.git[. ]*|git~1)([/\\:]|$)/i;

/** Throws unless each item is one of the declared outputs, and lies behind no other item. */
export function checkItems(items: readonly Item[], request: Request): void {
  const { baseDir } = request.context;
  const isOutput = createNameTest(request.options.outputs);
  const store = storeDir(request);
  const paths = new Set(items.map(({ path }) => resolve(baseDir, path)));
  if (paths.size < items.length) throw new Error('it holds a path twice');
  for (const { path } of items) {
    const absolute = resolve(baseDir, path);
    const isPlain =
      path === posix.normalize(path) &&
      relativeName(baseDir, absolute) === path &&
      !isInside(absolute, baseDir);
    if (!isPlain || !isOutput(absolute) || IN_GIT.test(path) || isInside(store, absolute))
      throw new Error(`it holds ${path}, which is not one of the outputs`);
    if (foldersOnTheWay(absolute, baseDir).some((dir) => paths.has(dir)))
      throw new Error(`it holds ${path} inside another of its files`);
  }
}

/** Removes files and links, never through a link, and then the folders that this has emptied. */
export function removePaths(paths: readonly string[], baseDir: string): void {
  const findLink = createLinkFinder(baseDir);
  const reachable = paths
    .map((path) => resolve(baseDir, path))
    .filter((path) => findLink(path) === undefined);
  const folders = new Set(reachable.flatMap((path) => foldersOnTheWay(path, baseDir)));
  for (const path of reachable) {
    const there = lstatIfExists(path);
    if (there?.isDirectory()) folders.add(path);
    else if (there) rmSync(path, { force: true });
  }
  for (const dir of [...folders].sort().reverse()) {
    try {
      rmdirSync(dir);
    } catch {
      // Something else is in it.
    }
  }
}

function move(from: string, to: string): void {
  try {
    renameSync(from, to);
  } catch (error) {
    if (codeOf(error) !== 'EXDEV') throw error;
    // A kill may leave half a file, which the notes list. A temporary name would pass for somebody else's.
    rmSync(to, { force: true });
    copyFileSync(from, to, constants.COPYFILE_EXCL);
  }
}

/** Moves in the items that differ from `current`. Their files are in `aside`. */
export function moveIn(items: readonly Item[], aside: Scratch, current: Contents, baseDir: string): void {
  const hashNow = hashesOf(current);
  const findLink = createLinkFinder(baseDir);
  for (const [index, item] of items.entries()) {
    const path = resolve(baseDir, item.path);
    const link = findLink(path);
    if (link !== undefined)
      throw new Error(`${relativeName(baseDir, link)} is a link, and nothing is written through one`);
    const there = lstatIfExists(path);
    if (item.type === 'folder') {
      if (there && !there.isDirectory()) rmSync(path);
      mkdirSync(path, { recursive: true });
      continue;
    }
    // A folder that is in the way and not empty holds somebody else's files, so this fails and the work runs.
    if (there?.isDirectory()) rmdirSync(path);
    if (!there) mkdirSync(dirname(path), { recursive: true });
    if (item.type === 'link') {
      if (there?.isSymbolicLink() && readlinkSync(path) === item.target) continue;
      rmSync(path, { force: true });
      symlinkSync(item.target, path);
      continue;
    }
    const isSame = there?.isFile() && hashNow(item.path) === item.hash && (there.mode & 0o777) === item.mode;
    if (isSame) continue;
    chmodSync(aside(index), item.mode & 0o777);
    move(aside(index), path);
  }
}
