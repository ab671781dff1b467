// Which of the undeclared files are the work's own.
import { basename, dirname, join, resolve } from 'node:path';
import type { Observed } from '../../system/observe/observer.js';
import { ancestors, isInside } from '../../system/files/paths.js';
import { projectRoot } from '../../system/files/project/workspace.js';
import type { Check } from '../check.js';
import type { Notes } from '../records/notes.js';
import { callsOf } from '../sources/command.js';
import { projectFileTest } from '../sources/probes.js';
import { gitTests, inCacheTest, type Probe } from '../sources/undeclared.js';
import type { Request } from '../work.js';
import { mayChangeTest, TICK_MS } from './stamps.js';
import { changedSince, everyNamedPath, stampAt, type Start } from './start.js';

/** The absolute paths that are known to be the work's own, with the folders that it made for them. */
export async function findWritten(
  start: Start,
  notes: Notes,
  observed: Observed | undefined,
  { request, fingerprint }: Check,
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
    // A redirect in a branch that was not taken has written nothing. A server's may precede the work.
    ...calls.targets.filter(
      (path) =>
        !request.disk.statIfAllowed(path) || changedSince(path, fingerprint.inputs.time - TICK_MS, request),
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
export async function ownProbeTest(
  written: ReadonlySet<string>,
  observed: Observed | undefined,
  request: Request,
) {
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
