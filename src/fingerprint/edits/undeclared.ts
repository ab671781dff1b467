// Sorts what happened to the undeclared files during a run into the work's own writes and somebody else's edits.
import { DiskView } from '../../system/files/disk-view.js';
import { basename, dirname, join, resolve } from 'node:path';
import type { Observed } from '../../system/observe/observer.js';
import { ancestors, isInside, relativeName } from '../../system/files/paths.js';
import { projectRoot } from '../../system/files/project/workspace.js';
import { stampText } from '../../system/files/stat.js';
import type { Check } from '../check.js';
import type { Notes } from '../records/notes.js';
import type { Calls } from '../sources/calls.js';
import { callsOf } from '../sources/command.js';
import type { MadeFiles } from '../sources/dependencies.js';
import { observedProbes } from '../sources/observed.js';
import {
  directProbes,
  importProbes,
  indirectProbes,
  namedPaths,
  projectFileTest,
} from '../sources/probes.js';
import {
  ABSENT,
  createLister,
  describeChange,
  distinct,
  gitTests,
  inCacheTest,
  keyOf,
  lookAt,
  ownFileTest,
  questionOf,
  type Probe,
  type Undeclared,
} from '../sources/undeclared.js';
import type { Request } from '../work.js';
import { isManifest, mayChangeTest, TICK_MS } from './stamps.js';

/** The undeclared files as the work starts. */
export interface Start {
  time: number;
  undeclared: Undeclared[];
  /** By the key of each probe, and for what the last run wrote by its path. */
  stamps: Map<string, string | undefined>;
  /** The absolute paths that the command names and that exist. */
  named: Set<string>;
}

export interface End {
  undeclared: Undeclared[];
  /** By path, words for each edit that is not known to be the work's own. */
  edits: Map<string, string>;
  written: string[];
  seen: Probe[];
}

function stampAt(path: string, { context, disk }: Request): string | undefined {
  const stats = disk.statIfAllowed(resolve(context.baseDir, path));
  return stats && stampText(stats);
}

function everyNamedPath(calls: Calls, request: Request): string[] {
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
function changedSince(path: string, time: number, { disk }: Request): boolean {
  const changedAt = disk.statIfAllowed(path)?.ctimeMs ?? 0;
  return changedAt >= (changedAt % 1000 === 0 ? time - (time % 1000) : time);
}

/** The absolute paths that are known to be the work's own, with the folders that it made for them. */
async function findWritten(
  start: Start,
  notes: Notes,
  observed: Observed | undefined,
  request: Request,
): Promise<Set<string>> {
  const { baseDir } = request.context;
  const calls = await callsOf(request, request.disk);
  const counted = new Set(start.undeclared.map(({ path }) => resolve(baseDir, path)));
  const isOutput = mayChangeTest(request, []);
  const isInProject = projectFileTest(request);
  const isInCache = await inCacheTest(request);
  const { isIgnored } = await gitTests(request);
  const isInRepository = request.disk.statIfAllowed(join(projectRoot(baseDir, request.disk), '.git'));
  const mayBeSource = (path: string): boolean =>
    counted.has(path) ||
    /^\.env\b/.test(basename(path)) ||
    (isInRepository !== undefined && !isIgnored(path, false));
  // A file that the work looks for before it writes it counts: a formatter's source, a snapshot, or a default.
  const isConsulted = (path: string): boolean =>
    observed?.soughtFirst.has(path) === true &&
    request.disk.statIfAllowed(path)?.isFile() === true &&
    !isInCache(path) &&
    mayBeSource(path);
  // A cache stays the work's own through the runs that have nothing to add to it.
  const isStillWritten = (path: string): boolean =>
    (start.stamps.get(path) !== undefined && isInCache(resolve(baseDir, path))) ||
    stampAt(path, request) !== start.stamps.get(path) ||
    request.disk.list(resolve(baseDir, path)) !== undefined;
  const paths = [
    // A redirect in a branch that was not taken has written nothing.
    ...calls.targets.filter(
      (path) => !request.disk.statIfAllowed(path) || changedSince(path, start.time - TICK_MS, request),
    ),
    ...everyNamedPath(calls, request).filter((path) => !start.named.has(path)),
    ...notes.written.filter(isStillWritten).map((path) => resolve(baseDir, path)),
    ...[...(observed?.writes ?? [])].filter((path) => !isConsulted(path)),
  ];
  return new Set(paths.filter((path) => isInProject(path) && !isOutput(path) && !isInside(path, baseDir)));
}

/**
 * Returns a test of whether a probe concerns the work's own files. Others may put files into a folder that the work
 * has made, so what it is seen to read there counts, unless the folder is a cache or the work empties it.
 */
async function ownProbeTest(written: ReadonlySet<string>, observed: Observed | undefined, request: Request) {
  const isOutput = mayChangeTest(request, []);
  const isInCache = await inCacheTest(request);
  const discarded = observed?.discarded ?? new Set<string>();
  const emptied = new Set([...discarded].map((path) => dirname(path)));
  return ({ path, kind, rule }: Probe): boolean => {
    const absolute = resolve(request.context.baseDir, path);
    if (isOutput(absolute)) return true;
    const own = ancestors(absolute).filter((one) => written.has(one));
    if (own.length === 0) return false;
    if (rule !== 'seen to be read' || own.some((one) => discarded.has(one) || isInCache(one))) return true;
    return kind === 'listing' ? emptied.has(absolute) : written.has(absolute);
  };
}

export async function lookAfter(
  start: Start,
  check: Check,
  notes: Notes,
  observed: Observed | undefined,
): Promise<End> {
  const { request, fingerprint, partial } = check;
  const { baseDir } = request.context;
  const calls = await callsOf(request, request.disk);
  const allWritten = await findWritten(start, notes, observed, request);
  const written = [...allWritten]
    .filter((path) => !ancestors(dirname(path)).some((dir) => allWritten.has(dir)))
    .map((path) => relativeName(baseDir, path));
  const isOwnProbe = await ownProbeTest(allWritten, observed, request);
  const isOwn = ownFileTest(request, written);
  const seenNow = observed ? observedProbes(observed, request, fingerprint) : [];
  const unobserved = calls.scriptFiles.filter((path) => !observed?.reads.has(request.disk.realPath(path)));
  const probes = [
    ...start.undeclared,
    ...(await directProbes(request, written)),
    ...seenNow,
    ...importProbes(
      [...unobserved, ...[...(observed?.unseenScripts ?? [])].filter(projectFileTest(request))],
      request,
    ),
  ];
  const kept = probes.filter((probe) => !isOwnProbe(probe));
  const found = await lookAt(kept, request, written, start.undeclared);
  const before = new Map(start.undeclared.map((one) => [keyOf(one), one]));
  const namesIn = await createLister(request, written);
  const writtenIn = new Set([...(observed?.writes ?? [])].flatMap(ancestors));

  /** For a path that was first seen during the run. */
  function findFirstEdit(now: Undeclared, absolute: string): string | undefined {
    const { path, kind, state } = now;
    if (kind === 'presence') {
      if (state !== ABSENT && observed?.missing.has(absolute)) return `${path} was added`;
      return state === ABSENT && observed?.found.has(absolute) ? `${path} was deleted` : undefined;
    }
    if (state === ABSENT) return `${path} was deleted`;
    if (!changedSince(absolute, start.time, request)) return undefined;
    if (kind === 'contents') return `${path} changed`;
    const added = namesIn(absolute, now).find(
      (name) =>
        !writtenIn.has(join(absolute, name)) && changedSince(join(absolute, name), start.time, request),
    );
    return added && `${path}/${added} changed`;
  }

  function findEdit(now: Undeclared, absolute: string): string | undefined {
    const earlier = before.get(keyOf(now));
    if (!earlier) return findFirstEdit(now, absolute);
    // The work's own files may have come into a listing or gone out of it.
    if (
      now.kind === 'listing' &&
      (isOwn(absolute) || written.some((path) => isInside(absolute, resolve(baseDir, path))))
    )
      return findFirstEdit(now, absolute);
    const wasWritten = now.kind === 'contents' && stampAt(now.path, request) !== start.stamps.get(now.path);
    const isHarmless =
      isManifest(now.path) ||
      now.rule === 'installed packages' ||
      (request.disk.statIfAllowed(absolute)?.nlink ?? 1) > 1;
    return (
      describeChange(earlier, now) ?? (wasWritten && !isHarmless ? `${now.path} was written` : undefined)
    );
  }

  /** In the work's own folder, what is new may come from a program of the work that ran unobserved. */
  function isMadeUnseen(now: Undeclared): boolean {
    const absolute = resolve(baseDir, now.path);
    if (before.has(keyOf(now)) || !isOwn(absolute)) return false;
    const isNew = now.kind === 'presence' && changedSince(absolute, start.time, request);
    return isNew || findFirstEdit(now, absolute) !== undefined;
  }

  const answers = found.filter((one) => !isMadeUnseen(one));
  const mayChange = mayChangeTest(request);
  const edits = new Map<string, string>();
  for (const now of answers) {
    const absolute = resolve(baseDir, now.path);
    if (
      mayChange(absolute) ||
      observed?.writes.has(absolute) ||
      (calls.mayInstall && now.rule === 'installed packages')
    )
      continue;
    const edit = findEdit(now, absolute);
    if (edit === undefined) continue;
    // A temporary folder has a new name each time, so it stands for the files that were in it.
    const gone = ancestors(absolute).findLast((one) => !request.disk.statIfAllowed(one));
    edits.set(gone === undefined ? now.path : relativeName(baseDir, gone), edit);
  }

  // A run on all the files looks again for whatever is missing and still matters.
  const again = new Set(seenNow.map(keyOf));
  const isForgotten = (one: Undeclared): boolean =>
    one.rule === 'seen to be read' &&
    one.state === ABSENT &&
    !again.has(keyOf(one)) &&
    !partial &&
    observed !== undefined;
  const undeclared = answers.filter((one) => !isForgotten(one));
  const seen = distinct(undeclared.filter((one) => one.rule === 'seen to be read' || again.has(keyOf(one))));
  return {
    undeclared,
    edits,
    written,
    seen: seen.map((one) => ({ ...questionOf(one), rule: 'seen to be read' })),
  };
}
