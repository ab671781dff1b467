// Where records lie. The layout is described in docs/stored-formats.md.
import { isAscii } from 'node:buffer';
import {
  accessSync,
  constants,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { isRecord, type Options } from '../../core/values.js';
import { findPackageDir } from '../../system/files/project/package-json.js';
import { relativeName, resolvePath } from '../../system/files/paths.js';
import { fileFault, isAbsent } from '../../system/files/stat.js';
import { uniqueSuffix } from '../../system/files/write.js';
import { orElse } from '../../system/or-else.js';
import { hashValues } from '../entry.js';
import { describeOptions } from '../options.js';
import type { Request } from '../work.js';

type Place = Pick<Request, 'disk'> & { context: Pick<Request['context'], 'baseDir' | 'env'> };

export function storeDir({ context: { baseDir, env }, disk }: Place): string {
  if (env.RUN_IF_CACHE_DIR) return resolvePath(baseDir, env.RUN_IF_CACHE_DIR);
  return disk.remember('store', baseDir, () => {
    disk.list(baseDir); // One listing answers each later question about a file in the package's folder.
    return join(findPackageDir(baseDir, disk) ?? baseDir, 'node_modules', '.cache', 'run-if');
  });
}

/** A path in the store for this project alone. It stays the same when the two move together. */
function pathFor(key: string, place: Place): string {
  const dir = storeDir(place);
  return join(dir, hashValues(relativeName(dir, place.context.baseDir), key));
}

export function recordPath(request: Request): string {
  const { work, options, parts, context } = request;
  const name = hashValues(parts?.id ?? describeOptions(options, context.baseDir));
  return `${pathFor(work.id, request)}${sep}${name}.json`;
}

export const NOTES_ENDING = '.notes.json';

/** Outside the work's folder, which a run may empty. */
export const notesPath = (record: string): string =>
  `${dirname(record)}.${basename(record, '.json')}${NOTES_ENDING}`;

/** The notes of all the work in a store, which need not exist. */
export const notesIn = (store: string): string[] =>
  orElse(() => readdirSync(store), [])
    .filter((name) => name.endsWith(NOTES_ENDING))
    .map((name) => join(store, name));

export const recordOfNotes = (notes: string): string =>
  `${join(dirname(notes), ...basename(notes, NOTES_ENDING).split('.'))}.json`;

export const stampsPath = (files: string, place: Place): string => `${pathFor(files, place)}.stamps.json`;

export const dropRecord = (path: string): void => rmSync(path, { force: true, recursive: true });

/** Drops every record of a piece of work. In a read-only store they stay, but are not trusted. */
export function dropWork(place: Place & Pick<Request, 'work'>): void {
  try {
    const dir = pathFor(place.work.id, place);
    for (const name of readdirSync(dir)) dropRecord(join(dir, name));
  } catch {
    // There are none, or `findStoreProblem` reports such a store.
  }
}

/** Text that changes whenever the record is written. Undefined if there is none. */
export function stampOf(path: string): string | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats && `${stats.ino} ${stats.ctimeMs}`;
  } catch {
    return undefined;
  }
}

function mayWriteIn(dir: string, { disk }: Place): boolean {
  // `access` answers for the real user, and on Windows overlooks permissions.
  const canAsk = disk.remember('user', '', () => process.getuid && process.getuid() === process.geteuid?.());
  try {
    if (canAsk) accessSync(dir + sep, constants.W_OK);
    return canAsk === true;
  } catch {
    return false;
  }
}

/** Words for why the record cannot be trusted: one that could not be dropped may have been outdated by any run since. */
export function findStoreProblem(path: string, place: Place): string | undefined {
  if (mayWriteIn(dirname(path), place)) return undefined;
  const probe = `${path}.${uniqueSuffix()}.tmp`;
  try {
    if (mkdirSync(dirname(path), { recursive: true })) place.disk.drop();
    writeFileSync(probe, '');
    rmSync(probe, { force: true });
    return undefined;
  } catch (error) {
    return `${fileFault(error, storeDir(place), 'write').message}; the work runs every time`;
  }
}

/** The stored object, or words for why there is none. */
export function readStored(path: string): Options | string {
  try {
    const bytes = readFileSync(path);
    // Latin-1 is decoded much faster, and is the same for ASCII.
    const stored: unknown = JSON.parse(bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8'));
    return isRecord(stored) ? stored : 'the record is damaged';
  } catch (error) {
    return isAbsent(error) ? 'there is no record of an earlier success' : 'the record is damaged';
  }
}
