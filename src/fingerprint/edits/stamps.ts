// Whether files were left alone while work ran. Even an edit that has been undone may have reached its outputs.
import { basename, resolve, sep } from 'node:path';
import { describeDifference, differences } from '../../system/files/contents/differences.js';
import { createNameTest } from '../../system/files/select/fileset-rules.js';
import { CTIME, INODE, MTIME, pathsOf, placesOf, stampField } from '../../system/files/select/listing.js';
import { ancestors } from '../../system/files/paths.js';
import { haveSameStamps } from '../../system/files/contents/snapshot.js';
import { statIfExists } from '../../system/files/stat.js';
import { LOCKFILES } from '../../system/files/project/workspace.js';
import { storeDir } from '../records/store.js';
import type { Tree } from '../sources/declared-files.js';
import type { Request } from '../work.js';

/** A file system's clock may be this far behind. */
export const TICK_MS = 20;

const MANIFESTS = ['package.json', ...LOCKFILES];

/** Package managers write these again with the same bytes. */
export const isManifest = (path: string): boolean =>
  MANIFESTS.some((name) => path.endsWith(name) && basename(path) === name);

/** The files that were written or replaced, even if with the same contents and modification time. */
function writtenFiles(before: Tree, after: Tree, baseDir: string): string[] {
  if (haveSameStamps(before, after)) return [];
  const places = placesOf(before);
  return pathsOf(after).filter((path, here) => {
    const there = places.get(path);
    if (there === undefined) return false;
    const moved = (field: number): boolean =>
      stampField(before, there, field) !== stampField(after, here, field);
    // Writing a manifest again gives it a new time. Moving it away and back does not.
    if (moved(MTIME)) return !isManifest(path);
    if (moved(INODE)) return true;
    // Making a hard link, as some copies do, moves the change time too.
    return moved(CTIME) && statIfExists(resolve(baseDir, path))?.nlink === 1;
  });
}

/** The files that are new or were written. */
export function touchedFiles(before: Tree, after: Tree): string[] {
  const places = placesOf(before);
  return pathsOf(after).filter((path, here) => {
    const there = places.get(path);
    return there === undefined || stampField(before, there, CTIME) !== stampField(after, here, CTIME);
  });
}

/** Words for the first thing that has happened to a file between two looks. `mayChange` takes absolute paths. */
export function findEdit(
  before: Tree,
  after: Tree,
  baseDir: string,
  mayChange: (path: string) => boolean,
): string | undefined {
  const counts = (path: string): boolean => !mayChange(resolve(baseDir, path));
  const difference = differences(before, after).find(({ path }) => counts(path));
  if (difference) return describeDifference(difference);
  const written = writtenFiles(before, after, baseDir).find(counts);
  return written === undefined ? undefined : `${written} was written`;
}

/** Returns a test of whether an absolute path may change while the work runs. */
export function mayChangeTest(
  request: Request,
  rewrites = request.options.rewrites,
): (path: string) => boolean {
  const isDeclared = createNameTest([...request.options.outputs, ...rewrites], request.disk);
  const store = storeDir(request);
  const above = ancestors(store).filter((dir) => dir.startsWith(request.context.baseDir + sep));
  return (path) => isDeclared(path) || path.startsWith(store + sep) || above.includes(path);
}
