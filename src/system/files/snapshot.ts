import { resolve } from 'node:path';
import { codeOf } from '../../condition-error.js';
import { digestFile, type Hashing } from './digest.js';
import type { MatchOptions } from './fileset-rules.js';
import type { Fileset } from './fileset.js';
import { relativeName } from './paths.js';
import { findFile } from './walk.js';

/** Files and their contents, in parallel lists, which are much faster than objects to parse and compare. */
export interface Contents {
  paths: string[];
  hashes: string[];
}

/** Files as `stat` sees them: for each path its size, modification time, change time and inode. */
export interface Listing {
  paths: string[];
  stamps: Float64Array;
  /** When the scan began, by the wall clock. */
  time: number;
}

export type Snapshot = Listing & Contents;

const FIELDS = 4;
const [SIZE, MTIME, CTIME] = [0, 1, 2];

/** Lists the files, by their paths from `baseDir`. */
export async function listFiles(
  filesets: readonly Fileset[],
  baseDir: string,
  options: MatchOptions & Pick<Hashing, 'pacer'>,
  isWanted: (path: string) => boolean,
): Promise<Listing> {
  const time = Date.now();
  const paths: string[] = [];
  const stamps: number[] = [];
  for (const fileset of filesets) {
    const prefix = relativeName(baseDir, fileset.dir).replace(/.$/s, '$&/');
    await findFile([fileset], { ...options, dot: true }, ({ relative, stats }) => {
      const path = prefix + relative;
      if (!isWanted(path)) return;
      paths.push(path);
      stamps.push(stats.size, stats.mtimeMs, stats.ctimeMs, stats.ino);
    });
  }
  return { paths, stamps: Float64Array.from(stamps), time };
}

/** Finds each path's place in a list, at no cost while the two lists run alike. */
function locator(paths: readonly string[]): (path: string, guess: number) => number | undefined {
  let places: Map<string, number> | undefined;
  return (path, guess) =>
    paths[guess] === path ? guess : (places ??= new Map(paths.map((one, index) => [one, index]))).get(path);
}

/**
 * Whether a hash in `known` still holds. Any write moves the change time, which no program can set back. But
 * a file system's clock ticks coarsely, so a file that was scanned within a tick of a write could have been
 * written again unnoticed: for such a file the stamp proves nothing.
 */
function stillHolds(known: Listing, there: number, listing: Listing, here: number): boolean {
  for (let field = 0; field < FIELDS; field++) {
    if (known.stamps[there * FIELDS + field] !== listing.stamps[here * FIELDS + field]) return false;
  }
  const changedAt = known.stamps[there * FIELDS + CTIME] ?? Infinity;
  return changedAt < known.time - (changedAt % 1000 === 0 ? 2100 : 50);
}

/** Adds each file's hash to a listing, reading only the files that `known` cannot vouch for. */
export async function hashFiles(
  listing: Listing,
  known: Snapshot | undefined,
  baseDir: string,
  how: Omit<Hashing, 'algorithm'>,
): Promise<Snapshot & { read: number }> {
  const { paths, stamps } = listing;
  const find = locator(known?.paths ?? []);
  const hashes: string[] = [];
  let read = 0;
  for (let index = 0; index < paths.length; index++) {
    const path = paths[index] as string;
    const there = find(path, index);
    let hash =
      known && there !== undefined && stillHolds(known, there, listing, index)
        ? known.hashes[there]
        : undefined;
    if (hash === undefined) {
      read++;
      hash = await digestFile(resolve(baseDir, path), stamps[index * FIELDS + SIZE] ?? 0, {
        ...how,
        algorithm: 'sha256',
      }).then(
        (digest) => digest.toString('base64url', 0, 18),
        (error: unknown) => {
          if (codeOf(error) === 'NOT_FOUND') return 'deleted during the scan';
          throw error;
        },
      );
    }
    hashes.push(hash);
  }
  return { ...listing, hashes, read };
}

/** Words for each difference between two sets of contents. */
export function differences(before: Contents, after: Contents): string[] {
  const [findBefore, findAfter] = [locator(before.paths), locator(after.paths)];
  const found: string[] = [];
  after.paths.forEach((path, index) => {
    const there = findBefore(path, index);
    if (there === undefined) found.push(`${path} was added`);
    else if (before.hashes[there] !== after.hashes[index]) found.push(`${path} changed`);
  });
  before.paths.forEach(
    (path, index) => findAfter(path, index) === undefined && found.push(`${path} was deleted`),
  );
  return found;
}

/** A file that was written between two listings, even if with the same contents. */
export function findRewritten(before: Listing, after: Listing): string | undefined {
  const find = locator(before.paths);
  return after.paths.find(
    (path, index) =>
      before.stamps[(find(path, index) ?? NaN) * FIELDS + MTIME] !== after.stamps[index * FIELDS + MTIME],
  );
}
