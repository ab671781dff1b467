import { resolve } from 'node:path';
import { codeOf } from '../../condition-error.js';
import { isAtRest } from '../stat.js';
import { digestFile } from './digest.js';
import type { Hashing } from './hashing.js';
import {
  countOf,
  CTIME,
  FIELDS,
  pathsOf,
  placesOf,
  SIZE,
  stampField,
  type Stamps,
} from '../select/listing.js';

/** Characters of base64url: the first 144 bits of a SHA-256. */
const HASH_LENGTH = 24;

export interface Snapshot extends Stamps {
  /** Each file's hash, in the order of `paths`. */
  hashes: string;
}

export const hashAt = ({ hashes }: Pick<Snapshot, 'hashes'>, index: number): string =>
  hashes.slice(index * HASH_LENGTH, (index + 1) * HASH_LENGTH);

/** Returns a function that gives the hash of a file by its path. */
export function hashesOf(files: Pick<Snapshot, 'paths' | 'hashes'>): (path: string) => string | undefined {
  const places = placesOf(files);
  return (path) => (places.has(path) ? hashAt(files, places.get(path) ?? 0) : undefined);
}

const bytesOf = ({ buffer, byteOffset, byteLength }: Float64Array): Buffer =>
  Buffer.from(buffer, byteOffset, byteLength);

const wasAtRest = (files: Stamps, index: number): boolean =>
  isAtRest(stampField(files, index, CTIME), files.time);

export function hasFileAtRest(files: Stamps): boolean {
  for (let index = countOf(files) - 1; index >= 0; index--) if (wasAtRest(files, index)) return true;
  return false;
}

export const haveSameStamps = (a: Stamps, b: Stamps): boolean =>
  a.paths === b.paths && bytesOf(a.stamps).equals(bytesOf(b.stamps));

function areAllUnchanged(known: Stamps, listing: Stamps): boolean {
  if (!haveSameStamps(known, listing)) return false;
  for (let index = countOf(known) - 1; index >= 0; index--) if (!wasAtRest(known, index)) return false;
  return true;
}

function isUnchanged(known: Stamps, there: number, listing: Stamps, here: number): boolean {
  for (let field = 0; field < FIELDS; field++) {
    if (stampField(known, there, field) !== stampField(listing, here, field)) return false;
  }
  return wasAtRest(known, there);
}

export async function hashOf(path: string, size: number, how: Omit<Hashing, 'algorithm'>): Promise<string> {
  try {
    const digest = await digestFile(path, size, { ...how, algorithm: 'sha256' });
    return digest.toString('base64url').slice(0, HASH_LENGTH);
  } catch (error) {
    if (codeOf(error) === 'NOT_FOUND') return '-'.repeat(HASH_LENGTH); // Deleted since it was listed.
    throw error;
  }
}

/** Adds each file's hash to a listing, reading only the files that may differ from `known`. Returns `known` itself if none may. */
export async function hashFiles(
  listing: Stamps,
  known: Snapshot | undefined,
  baseDir: string,
  how: Omit<Hashing, 'algorithm'>,
): Promise<Snapshot> {
  if (known && areAllUnchanged(known, listing)) return known;
  // After a mere edit each file is where it was.
  const places = known && known.paths !== listing.paths ? placesOf(known) : undefined;
  const hashes: string[] = [];
  for (const [index, path] of pathsOf(listing).entries()) {
    const there = places ? places.get(path) : index;
    if (known && there !== undefined && isUnchanged(known, there, listing, index))
      hashes.push(hashAt(known, there));
    else hashes.push(await hashOf(resolve(baseDir, path), stampField(listing, index, SIZE), how));
  }
  return { ...listing, hashes: hashes.join('') };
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
