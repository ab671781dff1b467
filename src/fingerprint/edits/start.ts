// The undeclared files as a run finds them.
import { DiskView } from '../../system/files/disk-view.js';
import { resolve } from 'node:path';
import { stampText } from '../../system/files/stat.js';
import type { Check } from '../check.js';
import type { Notes } from '../records/notes.js';
import type { Calls } from '../sources/calls.js';
import { callsOf } from '../sources/command.js';
import type { MadeFiles } from '../sources/dependencies.js';
import { directProbes, indirectProbes, namedPaths } from '../sources/probes.js';
import { keyOf, lookAt, ownFileTest, type Undeclared } from '../sources/undeclared.js';
import type { Request } from '../work.js';

/** The undeclared files as the work starts. */
export interface Start {
  time: number;
  undeclared: Undeclared[];
  /** By the key of each probe, and for what the last run wrote by its path. */
  stamps: Map<string, string | undefined>;
  /** The absolute paths that the command names and that exist. */
  named: Set<string>;
}

export function stampAt(path: string, { context, disk }: Request): string | undefined {
  const stats = disk.statIfAllowed(resolve(context.baseDir, path));
  return stats && stampText(stats);
}

export function everyNamedPath(calls: Calls, request: Request): string[] {
  const { files, folders } = namedPaths(calls, request);
  return [...files, ...folders, ...calls.scriptFiles];
}

export async function lookBefore(check: Check, made: readonly MadeFiles[], notes: Notes): Promise<Start> {
  const { fingerprint, partial } = check;
  // Servers may have started since the check, and written files for the work to read.
  const request = { ...check.request, disk: new DiskView() };
  const time = Date.now();
  const named = new Set(everyNamedPath(await callsOf(request, request.disk), request));
  const isOwn = ownFileTest(request, notes.written);
  const probes = [
    ...(await directProbes(request, notes.written)),
    ...(await indirectProbes(request, fingerprint, made, notes.written)),
    ...notes.seen.filter(
      ({ path, kind, rule }) => kind === 'listing' || !isOwn(resolve(request.context.baseDir, path), rule),
    ),
  ];
  // If the work gets only some of the files, that rests on what the check saw.
  const checked = new Map((partial ? fingerprint.undeclared : []).map((one) => [keyOf(one), one]));
  const answers = await lookAt(probes, request, notes.written, fingerprint.undeclared);
  const undeclared = answers.map((one) => ({ ...(checked.get(keyOf(one)) ?? one), rule: one.rule }));
  const paths = [...undeclared.map(({ path }) => path), ...notes.written];
  const stamps = new Map(paths.map((path) => [path, stampAt(path, request)]));
  return { time, undeclared, stamps, named };
}

/** Whether a file's change time is no earlier than `time`, on a file system with whole seconds too. */
export function changedSince(path: string, time: number, { disk }: Request): boolean {
  const changedAt = disk.statIfAllowed(path)?.ctimeMs ?? 0;
  return changedAt >= (changedAt % 1000 === 0 ? time - (time % 1000) : time);
}
