import { resolve } from 'node:path';
import { codeOf } from '../condition-error.js';
import { digestFile } from './digest.js';
import type { MatchOptions } from './fileset-rules.js';
import type { Fileset } from './fileset.js';
import type { Hashing } from './hashing.js';
import { relativeName } from './paths.js';
import { findFile } from './walk.js';

/** No path can hold this. */
const SEPARATOR = '//';
/** Characters of base64url: the first 144 bits of a SHA-256. */
const HASH_LENGTH = 24;

/** Files and their contents. Two long strings are parsed and compared many times faster than a hundred thousand short ones. */
export interface Contents {
  /** Each path, followed by the separator. */
  paths: string;
  /** Each file's hash, in the same order. */
  hashes: string;
}

/** Files as `stat` sees them. */
export interface Listing {
  paths: string;
  /** For each path its size, modification time, change time and inode. */
  stamps: Float64Array;
  /** When the scan began, by the wall clock. */
  time: number;
}

export type Snapshot = Listing & Contents;

const FIELDS = 4;
const [SIZE, MTIME, CTIME] = [0, 1, 2];

export const pathsOf = ({ paths }: Pick<Contents, 'paths'>): string[] => paths.split(SEPARATOR).slice(0, -1);
export const countOf = ({ stamps }: Listing): number => stamps.length / FIELDS;

const placesOf = (files: Pick<Contents, 'paths'>): Map<string, number> =>
  new Map(pathsOf(files).map((path, index) => [path, index]));
const hashAt = ({ hashes }: Contents, index: number): string =>
  hashes.slice(index * HASH_LENGTH, (index + 1) * HASH_LENGTH);
const bytesOf = ({ buffer, byteOffset, byteLength }: Float64Array): Buffer =>
  Buffer.from(buffer, byteOffset, byteLength);

/** Lists the files, by their paths from `baseDir`. */
export async function listFiles(
  filesets: readonly Fileset[],
  baseDir: string,
  options: MatchOptions & Pick<Hashing, 'pacer'>,
  isWanted: (path: string) => boolean,
): Promise<Listing> {
  const time = Date.now();
  let paths = '';
  let stamps = new Float64Array(1024);
  let used = 0;
  // Joined every so often, since short strings that stay alive keep the garbage collector busy.
  const recent: string[] = [];
  const joinRecent = (): string => (paths += [...recent.splice(0), ''].join(SEPARATOR));
  for (const fileset of filesets) {
    const prefix = relativeName(baseDir, fileset.dir).replace(/.$/s, '$&/');
    await findFile([fileset], { ...options, dot: true }, (file) => {
      const path = prefix + file.relative;
      if (!isWanted(path)) return;
      if (recent.push(path) === 128) joinRecent();
      if (used === stamps.length) {
        const full = stamps;
        (stamps = new Float64Array(used * 4)).set(full);
      }
      stamps[used++] = file.size;
      stamps[used++] = file.mtimeMs;
      stamps[used++] = file.ctimeMs;
      stamps[used++] = file.ino;
    });
  }
  return { paths: joinRecent(), stamps: stamps.subarray(0, used), time };
}

/**
 * Any write moves a file's change time, which no program can set back. But a file system's clock ticks coarsely,
 * so a file that was scanned within a tick of a write could have been written again unnoticed.
 */
function wasAtRest({ stamps, time }: Listing, index: number): boolean {
  const changedAt = stamps[index * FIELDS + CTIME] as number;
  return changedAt < time - 2100 || (changedAt % 1000 !== 0 && changedAt < time - 50);
}

function vouchesForAll(known: Listing, listing: Listing): boolean {
  if (known.paths !== listing.paths || !bytesOf(known.stamps).equals(bytesOf(listing.stamps))) return false;
  for (let index = countOf(known) - 1; index >= 0; index--) if (!wasAtRest(known, index)) return false;
  return true;
}

function vouchesFor(known: Listing, there: number, listing: Listing, here: number): boolean {
  for (let field = 0; field < FIELDS; field++) {
    if (known.stamps[there * FIELDS + field] !== listing.stamps[here * FIELDS + field]) return false;
  }
  return wasAtRest(known, there);
}

async function hashOf(path: string, size: number, how: Omit<Hashing, 'algorithm'>): Promise<string> {
  try {
    return (await digestFile(path, size, { ...how, algorithm: 'sha256' }))
      .toString('base64url')
      .slice(0, HASH_LENGTH);
  } catch (error) {
    if (codeOf(error) === 'NOT_FOUND') return '-'.repeat(HASH_LENGTH); // Deleted since it was listed.
    throw error;
  }
}

/** Adds each file's hash to a listing, reading only the files that `known` cannot vouch for. Returns `known` itself if that is all of them. */
export async function hashFiles(
  listing: Listing,
  known: Snapshot | undefined,
  baseDir: string,
  how: Omit<Hashing, 'algorithm'>,
): Promise<Snapshot> {
  if (known && vouchesForAll(known, listing)) return known;
  const places = known && placesOf(known);
  const hashes: string[] = [];
  for (const [index, path] of pathsOf(listing).entries()) {
    const there = places?.get(path);
    const holds = known && there !== undefined && vouchesFor(known, there, listing, index);
    hashes.push(
      holds
        ? hashAt(known, there)
        : await hashOf(resolve(baseDir, path), listing.stamps[index * FIELDS + SIZE] ?? 0, how),
    );
  }
  return { ...listing, hashes: hashes.join('') };
}

/** Words for each difference between two sets of contents. */
export function differences(before: Contents, after: Contents): string[] {
  if (before.paths === after.paths && before.hashes === after.hashes) return [];
  const [was, is] = [placesOf(before), placesOf(after)];
  const found: string[] = [];
  for (const [path, index] of is) {
    const there = was.get(path);
    if (there === undefined) found.push(`${path} was added`);
    else if (hashAt(before, there) !== hashAt(after, index)) found.push(`${path} changed`);
  }
  for (const path of was.keys()) if (!is.has(path)) found.push(`${path} was deleted`);
  return found;
}

/** A file that was written between two listings, even if with the same contents. */
export function findRewritten(before: Listing, after: Listing): string | undefined {
  const was = placesOf(before);
  return pathsOf(after).find(
    (path, index) =>
      before.stamps[(was.get(path) ?? NaN) * FIELDS + MTIME] !== after.stamps[index * FIELDS + MTIME],
  );
}

export const encodeStamps = (stamps: Float64Array): string => bytesOf(stamps).toString('base64');

export function decodeStamps(text: string): Float64Array {
  const stamps = new Float64Array(Buffer.byteLength(text, 'base64') >> 3);
  bytesOf(stamps).write(text, 'base64');
  return stamps;
}

/** Whether stored stamps have a hash for each file. */
export const isWhole = (snapshot: Snapshot): boolean =>
  snapshot.hashes.length === countOf(snapshot) * HASH_LENGTH;
