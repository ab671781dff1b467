// Sorts what happened to the undeclared files during a run into the work's own writes and somebody else's edits.
import { dirname, join, resolve } from 'node:path';
import type { Observed } from '../../system/observe/observer.js';
import { ancestors, isInside, relativeName } from '../../system/files/paths.js';
import type { Check } from '../check.js';
import type { Notes } from '../records/notes.js';
import { callsOf } from '../sources/command.js';
import { observedProbes, walkProbes } from '../sources/observed.js';
import { directProbes, importProbes, projectFileTest } from '../sources/probes.js';
import {
  ABSENT,
  createLister,
  describeChange,
  distinct,
  keyOf,
  lookAt,
  ownFileTest,
  questionOf,
  type Probe,
  type Undeclared,
} from '../sources/undeclared.js';
import { isManifest, mayChangeTest } from './stamps.js';
import { changedSince, stampAt, type Start } from './start.js';
import { findWritten, ownProbeTest } from './written.js';

export interface End {
  undeclared: Undeclared[];
  /** By path, words for each edit that is not known to be the work's own. */
  edits: Map<string, string>;
  written: string[];
  seen: Probe[];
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
  const allWritten = await findWritten(start, notes, observed, check);
  const written = [...allWritten]
    .filter((path) => !ancestors(dirname(path)).some((dir) => allWritten.has(dir)))
    .map((path) => relativeName(baseDir, path));
  const isOwnProbe = await ownProbeTest(allWritten, observed, request);
  const isOwn = ownFileTest(request, written);
  const seenNow = observed
    ? [...observedProbes(observed, request, fingerprint), ...(await walkProbes(observed.walks, request))]
    : [];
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
