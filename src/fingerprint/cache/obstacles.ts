// What makes a restore unlike a run, so that the work has to run although the cache has an entry for it.
import { resolve } from 'node:path';
import { warnOnce } from '../../core/output/warnings.js';
import { hashAt, hashesOf } from '../../system/files/contents/snapshot.js';
import { pathsOf } from '../../system/files/select/listing.js';
import type { Check } from '../check.js';
import type { Notes } from '../records/notes.js';
import { otherWork } from '../records/other-work.js';
import { hasStateName } from '../sources/file-kinds.js';
import { gitTests } from '../sources/undeclared.js';
import type { Item, Manifest } from './manifest.js';

/**
 * Whether a run might delete one of these outputs, which are neither in the entry nor the work's own. Only a run can
 * tell that of what a killed run has left, or another mode of the same build, unless one has left it alone before.
 */
export async function mayBeLeftovers(
  names: readonly string[],
  notes: Notes,
  { leftAlone = [] }: Manifest,
  { path, request, needsClean }: Check,
): Promise<boolean> {
  const spared = new Set([...notes.foreign, ...notes.doubtful, ...leftAlone]);
  const unknown = new Set(names.filter((name) => !spared.has(name)));
  if (unknown.size === 0) return false;
  if (notes.isRunning && !needsClean) return true;
  return (await otherWork(path, request)).some(
    ({ isAlike, made }) => isAlike && made.some((name) => unknown.has(name)),
  );
}

/** Whether a file that git tracks would be replaced or deleted. It may hold somebody's edits, which the work would keep. */
export async function losesTrackedFile(
  items: readonly Item[],
  surplus: readonly string[],
  { request, fingerprint }: Check,
): Promise<boolean> {
  const now = hashesOf(fingerprint.outputs);
  const replaced = items.filter(
    (item) => item.type === 'file' && ![undefined, item.hash].includes(now(item.path)),
  );
  const lost = [...replaced.map(({ path }) => path), ...surplus];
  if (lost.length === 0) return false;
  const { isTracked } = await gitTests(request);
  return lost.some((name) => isTracked(resolve(request.context.baseDir, name)));
}

/** Whether an incremental tool's state lies outside the outputs, and describes other ones. Its next run would trust that. */
export function leavesWrongState(
  { items, beside = {} }: Manifest,
  written: readonly string[],
  notes: Notes,
  { request, record }: Check,
): boolean {
  const { context, disk, work } = request;
  const state = [...notes.written, ...written].find(
    (name) => hasStateName(name) && disk.statIfAllowed(resolve(context.baseDir, name))?.isFile(),
  );
  if (state === undefined || items.length === 0) return false;
  const last = (record ?? notes.last)?.outputs;
  const restoring = new Map(items.map((item) => [item.path, item]));
  const staysAs = (name: string, hash: string): boolean => {
    const item = restoring.get(name);
    return item ? item.type !== 'file' || item.hash === hash : name in beside;
  };
  if (last && pathsOf(last).every((name, index) => staysAs(name, hashAt(last, index)))) return false;
  warnOnce(
    context,
    `${work.name} is not restored, as ${state} would be left from another build. Name it among the outputs`,
  );
  return true;
}
