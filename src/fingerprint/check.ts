// Whether work has to be done again. Whatever is uncertain ends in yes, since a wrong skip ships stale output.
import { randomBytes } from 'node:crypto';
import { resolve } from 'node:path';
import { namesOf } from '../system/files/contents/differences.js';
import { statIfExists } from '../system/files/stat.js';
import { compare, type Comparison } from './compare.js';
import type { Entry } from './entry.js';
import type { Fingerprint } from './fingerprint.js';
import { readNotes } from './records/notes.js';
import {
  createRecord,
  readRecord,
  writeRecord,
  type OldRecord,
  type SuccessRecord,
} from './records/record.js';
import { notesPath, stampOf } from './records/store.js';
import { callsOf } from './sources/command.js';
import type { Dependencies } from './sources/dependencies.js';
import { directProbes, importProbes, indirectProbes } from './sources/probes.js';
import { withoutOthersFiles } from './sources/shared-outputs.js';
import { lookAt, type Undeclared } from './sources/undeclared.js';
import type { Request } from './work.js';

/** The reason that `changed` gives when it is told to be true. */
export const FORCED = 'forced';

/** What a comparison with the record has found, and so what the work is about to run on. */
export interface Check extends Comparison {
  request: Request;
  /** The record's file. */
  path: string;
  /** That file's stamp when it was read. */
  stamp: string | undefined;
  record: SuccessRecord | undefined;
  /** The undeclared paths that are the work's own. */
  written: readonly string[];
  /** Set if the outputs are to be deleted before the work runs, and so it has to deal with all the files. */
  needsClean?: { leftovers: readonly string[] };
  /** Set in a dry run if a dependency would run first, so that nobody knows what the work would run on. */
  isUnknown?: boolean;
  isForced: boolean;
  salt: string;
  fingerprint: Fingerprint;
  dependencies: Dependencies | undefined;
  dependencyEntries: Entry[];
}

/** Whether another run has written or dropped the record since it was read. */
export const isOutdated = ({ path, stamp }: Check): boolean => stampOf(path) !== stamp;

export const withDependencies = (fingerprint: Fingerprint, { dependencyEntries }: Check): Fingerprint => ({
  ...fingerprint,
  entries: [...fingerprint.entries, ...dependencyEntries],
});

/** Adds the undeclared files: those that each check finds afresh, and those that an earlier run has found. */
export async function withUndeclared(
  fingerprint: Fingerprint,
  request: Request,
  written: readonly string[],
  earlier: readonly Undeclared[] = [],
): Promise<Fingerprint> {
  const probes = [...(await directProbes(request, written)), ...earlier];
  return {
    ...fingerprint,
    undeclared: await lookAt(probes, request, written, earlier, fingerprint.inputs.folders),
  };
}

/** An older record lists no undeclared files, so rerun if one is newer than the record. */
async function checkOldRecord(record: OldRecord, start: Check): Promise<Check> {
  const { request, path, dependencies } = start;
  const { baseDir } = request.context;
  const writtenAt = statIfExists(path)?.mtimeMs ?? 0;
  const probes = [
    ...start.fingerprint.undeclared,
    ...importProbes((await callsOf(request, request.disk)).scriptFiles, request),
    ...(await indirectProbes(request, start.fingerprint, (await dependencies?.madeFiles()) ?? [], [])),
  ];
  const undeclared = await lookAt(probes, request, [], start.fingerprint.undeclared);
  const check = { ...start, fingerprint: { ...start.fingerprint, undeclared } };
  const newer = undeclared
    .filter(
      ({ kind, path: name }) =>
        kind === 'contents' && (statIfExists(resolve(baseDir, name))?.mtimeMs ?? 0) > writtenAt,
    )
    .map((one) => `${one.path} is newer than the record`);

  const now = withDependencies(check.fingerprint, check);
  let comparison: Comparison;
  if (record.version === 2) {
    const { fromVersion2 } = await import('./records/version-2.js');
    comparison = compare(fromVersion2(record, now, request), now, request);
  } else {
    const { changesSinceVersion1 } = await import('./records/version-1.js');
    comparison = {
      reasons: await changesSinceVersion1({ ...record, writtenAt }, check.fingerprint, request, dependencies),
    };
  }
  if (newer.length > 0) return { ...check, reasons: [...comparison.reasons, ...newer] };
  if (comparison.reasons.length > 0 || request.dryRun || isOutdated(check))
    return { ...check, ...comparison };
  const reads = record.version === 2 ? record.reads : {};
  await writeRecord(path, createRecord(check.salt, now, { reads, parts: request.parts?.identities }));
  return { ...check, stamp: stampOf(path) };
}

/** The outputs without the files that other work has added to them. */
async function ownOutputs({ outputs }: Fingerprint, record: SuccessRecord, path: string, request: Request) {
  if (outputs.paths === record.outputs.paths) return outputs;
  return { ...outputs, ...(await withoutOthersFiles(outputs, path, request, namesOf(record.outputs))) };
}

type Start = Pick<Check, 'request' | 'path' | 'fingerprint' | 'dependencies'>;

/** Completes a fingerprint with the undeclared files, which depend on the record, and compares the two. */
export async function checkRecord(start: Start, force: boolean): Promise<Check> {
  const { request, path, dependencies } = start;
  const dependencyEntries = (await dependencies?.entries(start.fingerprint, request.context.baseDir)) ?? [];

  // The record is read after the outputs, so that a run which has started in the meantime has dropped it.
  const stamp = stampOf(path);
  const stored = readRecord(path);
  const record = typeof stored !== 'string' && stored.version === 3 ? stored : undefined;
  const { written = [], undeclared: earlier = [] } = record ?? {
    written: readNotes(notesPath(path)).written,
  };
  const fingerprint = await withUndeclared(start.fingerprint, request, written, earlier);
  const salt = typeof stored === 'string' ? randomBytes(12).toString('hex') : stored.salt;
  const check: Check = {
    ...start,
    fingerprint,
    stamp,
    record,
    written,
    isForced: force,
    salt,
    dependencyEntries,
    reasons: [],
  };
  if (force) return { ...check, reasons: [FORCED] };
  const dependency = request.dryRun ? dependencies?.findRun() : undefined;
  const isUnknown = dependency !== undefined;
  if (typeof stored === 'string') return { ...check, isUnknown, reasons: [stored] };
  if (isUnknown) return { ...check, isUnknown, reasons: [`${dependency} would run first`] };
  if (stored.version !== 3) return checkOldRecord(stored, check);
  const now = {
    ...withDependencies(fingerprint, check),
    outputs: await ownOutputs(fingerprint, stored, path, request),
  };
  return { ...check, ...compare(stored, now, request) };
}

/** Whether `clean` is on, and may find something to do. */
export const mayNeedClean = ({ request: { options }, reasons, fingerprint, record }: Check): boolean =>
  options.clean &&
  options.outputs.length > 0 &&
  (reasons.length > 0 || fingerprint.outputs.paths !== record?.outputs.paths);
