// Two pieces of work may write into one folder. The files that only the other has made are not this one's outputs.
import { readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { keepPaths, namesOf, type Contents } from '../../system/files/contents/differences.js';
import { relativeName } from '../../system/files/paths.js';
import { pathsOf } from '../../system/files/select/listing.js';
import { readRecord } from '../records/record.js';
import { readNotes } from '../records/notes.js';
import { notesPath, NOTES_ENDING, recordOfNotes, storeDir } from '../records/store.js';
import type { Request } from '../work.js';
import type { DeclaredFiles } from './declared-files.js';

interface OtherWork {
  /** Paths start at this work's base directory. */
  made: string[];
  lastRun: number;
  /** Whether its `changed` has the same options, as that of another mode of the same build has. */
  isAlike: boolean;
  /** The inputs that it last ran on, if those are known. */
  inputs(): string[];
}

/** The other work in this store. */
export function otherWork(record: string, request: Request): OtherWork[] {
  const store = storeDir(request);
  const alike = `.${basename(record, '.json')}${NOTES_ENDING}`;
  return readdirSync(store)
    .filter((name) => name.endsWith(NOTES_ENDING) && join(store, name) !== notesPath(record))
    .map((name) => {
      const { base, made, last, lastRun = 0 } = readNotes(join(store, name));
      const fromHere = (path: string): string =>
        relativeName(request.context.baseDir, resolve(store, base, path));
      function inputs(): string[] {
        const stored = readRecord(recordOfNotes(join(store, name)));
        const files = typeof stored === 'string' ? last : stored;
        return files ? pathsOf(files.inputs).map(fromHere) : [];
      }
      return { made: made.map(fromHere), lastRun, isAlike: name.endsWith(alike), inputs };
    });
}

/** An edit to a command makes it new work. Other work that writes none of the same files only shares the folder. */
function mayBeSameBuild(other: OtherWork, made: readonly string[]): boolean {
  const own = new Set(made);
  return own.size === 0 || other.made.some((path) => own.has(path));
}

/** Leaves out the files that only other work has made, unless they are among `listed`. */
export function withoutOthersFiles(
  outputs: Contents,
  record: string,
  request: Request,
  listed: readonly string[] = [],
): Contents {
  const { made, firstSuccess = 0 } = readNotes(notesPath(record));
  const kept = new Set([...made, ...listed]);
  if (namesOf(outputs).every((path) => kept.has(path))) return outputs;
  const isReplaced = (other: OtherWork): boolean =>
    other.lastRun < firstSuccess && mayBeSameBuild(other, made);
  const theirs = new Set(
    otherWork(record, request).flatMap((other) => (isReplaced(other) ? [] : other.made)),
  );
  return keepPaths(outputs, (path) => kept.has(path) || !theirs.has(path));
}

/**
 * The outputs that another form of the command has made since this one ran, if one of its inputs or outputs has been
 * deleted since. That form may never run again, so `clean` deletes them in its place.
 */
export function findLeftovers(
  { inputs, outputs }: DeclaredFiles,
  record: string,
  request: Request,
): string[] {
  const { made, lastRun = 0 } = readNotes(notesPath(record));
  const present = new Set([...namesOf(inputs), ...namesOf(outputs)]);
  const isOutdated = (other: OtherWork): boolean =>
    other.isAlike &&
    other.lastRun > lastRun &&
    mayBeSameBuild(other, made) &&
    [...other.made, ...other.inputs()].some((path) => !present.has(path));
  const others = otherWork(record, request);
  const outdated = others.filter(isOutdated);
  const spared = new Set(others.flatMap((other) => (outdated.includes(other) ? [] : other.made)));
  const own = new Set(made);
  const isTheirs = (path: string): boolean => present.has(path) && !own.has(path) && !spared.has(path);
  return outdated.flatMap((other) => other.made.filter(isTheirs));
}
