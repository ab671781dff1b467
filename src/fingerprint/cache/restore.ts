// Restores outputs in place of a run. The record goes first and comes back last, so a kill at any moment means a run.
import { resolve } from 'node:path';
import { isInside } from '../../system/files/paths.js';
import { count, formatDuration } from '../../system/text/units.js';
import { statesOf } from '../../system/files/contents/differences.js';
import { hashesOf, hashOf } from '../../system/files/contents/snapshot.js';
import { createPacer } from '../../system/timing.js';
import { withDependencies, type Check } from '../check.js';
import type { Fingerprint } from '../fingerprint.js';
import { noteRun, readNotes, writeNotes, type Notes } from '../records/notes.js';
import { otherWork } from '../records/other-work.js';
import { createRecord, hashReads, writeRecord } from '../records/record.js';
import { notesPath } from '../records/store.js';
import { readOutputs } from '../sources/declared-files.js';
import { directProbes } from '../sources/probes.js';
import { withoutOthersFiles } from '../sources/shared-outputs.js';
import { distinct, lookAt, type Undeclared } from '../sources/undeclared.js';
import { cleanOutputs } from '../clean.js';
import { valueRead } from '../sources/variables.js';
import { Cache, type Found } from './cache.js';
import { firstKey, secondKey, type ReadList } from './key.js';
import { leavesWrongState, losesTrackedFile, mayBeLeftovers } from './obstacles.js';
import { checkItems, moveIn, removePaths } from './outputs.js';

export interface Restored {
  fingerprint: Fingerprint;
  written: readonly string[];
  /** The names of the properties that the work read. */
  reads: readonly string[];
  /** How many files, links and folders the entry has, and how long the work took to make them. */
  items: number;
  duration: number;
  isRemote: boolean;
}

export function describeRestore({ items, duration, isRemote }: Restored): string {
  const cache = isRemote ? 'the shared cache' : 'the cache';
  const saved = `${formatDuration(duration)} saved`;
  return items === 0
    ? `it has passed on these inputs before, says ${cache}; ${saved}`
    : `${count(items, 'output')} from ${cache}, ${saved}`;
}

interface Candidate {
  list: ReadList;
  undeclared: Undeclared[];
  properties: Map<string, string | undefined>;
}

/** The outputs of a Grunt target go by its sources. These files are no longer among them, and are as it last left them. */
async function formerOutputs(
  notes: Notes,
  present: ReadonlyMap<string, string>,
  { path, request, record }: Check,
): Promise<string[]> {
  const last = (record ?? notes.last)?.outputs;
  const names = request.parts ? notes.made.filter((name) => !present.has(name)) : [];
  if (!last || names.length === 0) return [];
  const theirs = new Set((await otherWork(path, request)).flatMap(({ made }) => made));
  const [was, pacer] = [hashesOf(last), createPacer(request.signal)];
  const former: string[] = [];
  for (const name of names.filter((one) => !theirs.has(one))) {
    const file = resolve(request.context.baseDir, name);
    const stats = request.disk.statIfAllowed(file);
    if (stats?.isFile() && (await hashOf(file, stats.size, { pacer })) === was(name)) former.push(name);
  }
  return former;
}

async function restoreEntry(
  { manifest, aside, isRemote }: Found,
  { list, undeclared, properties }: Candidate,
  check: Check,
  dropRecords: () => void,
): Promise<Restored | undefined> {
  const { request, path, salt } = check;
  const { baseDir } = request.context;
  const { items, beside = {}, duration, unobserved } = manifest;
  const { written } = list;
  const restored = {
    fingerprint: { ...check.fingerprint, undeclared },
    written,
    reads: list.properties,
    items: items.length,
    duration,
    isRemote,
  };
  checkItems(items, request);
  const notes = readNotes(notesPath(path));
  const present = statesOf(check.fingerprint.outputs);
  if (Object.entries(beside).some(([name, state]) => present.get(name) !== state)) return undefined;
  const restoring = new Set(items.map((item) => item.path));
  const wanted = new Set([...restoring, ...Object.keys(beside)]);
  const own = new Set([
    ...notes.made.filter((name) => present.has(name)),
    ...(await formerOutputs(notes, present, check)),
  ]);
  const surplus = [...own].filter((name) => !wanted.has(name));
  const others = [...present.keys()].filter((name) => !wanted.has(name) && !own.has(name));
  if (await mayBeLeftovers(others, notes, manifest, check)) return undefined;
  if ((await losesTrackedFile(items, surplus, check)) || leavesWrongState(manifest, written, notes, check))
    return undefined;
  if (request.dryRun) return restored;

  dropRecords();
  const seen = distinct([...notes.seen, ...list.probes.filter(({ rule }) => rule === 'seen to be read')]);
  const noted: Notes = {
    ...notes,
    ...noteRun(notes, request, true),
    seen,
    written: [...written],
    made: [...new Set([...restoring, ...own])],
    foreign: others,
    doubtful: Object.keys(beside),
    last: undefined,
    isRunning: false,
    isRestoring: true,
  };
  await writeNotes(notesPath(path), noted);
  const staysInside = [...wanted, ...own, ...present.keys()].every((name) =>
    isInside(baseDir, resolve(baseDir, name)),
  );
  const within = staysInside ? request.disk.realPath(baseDir) : undefined;
  try {
    if (check.needsClean) await cleanOutputs(check, wanted);
    removePaths(surplus, baseDir);
    moveIn(items, aside, check.fingerprint.outputs, baseDir);
  } finally {
    request.disk.drop(within);
  }

  // Somebody else may come to use the names that are free now.
  if (surplus.length > 0)
    await writeNotes(notesPath(path), { ...noted, made: noted.made.filter((name) => wanted.has(name)) });

  const outputs = await readOutputs(request, check.fingerprint.outputs);
  const now = statesOf(outputs);
  const wrong = items.find((item) => item.type === 'file' && !now.get(item.path)?.startsWith(item.hash));
  if (wrong) throw new Error(`${wrong.path} changed while it was restored`);
  const fingerprint = { ...restored.fingerprint, outputs };
  const findings = {
    reads: hashReads(salt, properties),
    written,
    unobserved,
    parts: request.parts?.identities,
  };
  const recorded = {
    ...withDependencies(fingerprint, check),
    outputs: await withoutOthersFiles(outputs, path, request),
  };
  await writeRecord(path, createRecord(salt, recorded, findings));
  return { ...restored, fingerprint };
}

/** Undefined if the cache has nothing for the work as it stands. `dropRecords` is called before anything is written. */
export function restoreFromCache(check: Check, dropRecords: () => void): Promise<Restored | undefined> {
  const { request, fingerprint } = check;
  const cache = new Cache(request);
  const first = firstKey(withDependencies(fingerprint, check), request);
  const tried = new Set<string>();
  return cache.find(first, async ({ manifest }) => {
    for (const list of manifest.lists) {
      const probes = [...(await directProbes(request, list.written)), ...list.probes];
      const undeclared = await lookAt(probes, request, list.written, fingerprint.undeclared);
      const properties = new Map(list.properties.map((name) => [name, valueRead(name, request.context)]));
      const key = secondKey(first, undeclared, properties);
      if (tried.has(key)) continue;
      tried.add(key);
      const restored = await cache.find(key, (found) =>
        restoreEntry(found, { list, undeclared, properties }, check, dropRecords),
      );
      if (restored) return restored;
    }
    return undefined;
  });
}
