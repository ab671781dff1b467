// `clean`: deleting the outputs before a run that an incremental tool would get wrong.
import { resolve } from 'node:path';
import { namesOf } from '../system/files/contents/differences.js';
import { createNameTest } from '../system/files/select/fileset-rules.js';
import { hashesOf } from '../system/files/contents/snapshot.js';
import { pathsOf } from '../system/files/select/listing.js';
import { isInside } from '../system/files/paths.js';
import { projectRoot } from '../system/files/project/workspace.js';
import { removePaths } from './cache/outputs.js';
import type { Check } from './check.js';
import { touchedFiles } from './edits/stamps.js';
import { callsForClean } from './lost-outputs.js';
import { readNotes } from './records/notes.js';
import { otherWork } from './records/other-work.js';
import { notesPath } from './records/store.js';
import { callsOf } from './sources/command.js';
import { configFiles } from './sources/config-files.js';
import { readOutputs, type DeclaredFiles } from './sources/declared-files.js';
import { hasCacheName } from './sources/file-kinds.js';
import { findLeftovers, withoutOthersFiles } from './sources/shared-outputs.js';
import { gitTests } from './sources/undeclared.js';

/** Returns what the work has made, and tests of what is never deleted: inputs, files that git tracks, and any outside the project. */
async function createTests({ request, path }: Check) {
  const { context, disk, options } = request;
  const { baseDir } = context;
  const root = projectRoot(baseDir, disk);
  const { isTracked } = await gitTests(request);
  const isSelected = createNameTest(options.inputs);
  const { files, scriptFiles } = await callsOf(request, disk);
  const read = new Set([...configFiles(baseDir, disk), ...files, ...scriptFiles]);
  const made = new Set(readNotes(notesPath(path)).made);
  /** A file that the patterns of both select may be a source, unless the work has been seen to write it. */
  function mayBeInput(name: string): boolean {
    const absolute = resolve(baseDir, name);
    return (isSelected(absolute) || (read.has(absolute) && !hasCacheName(absolute))) && !made.has(name);
  }
  function mayDelete(name: string): boolean {
    const absolute = resolve(baseDir, name);
    return isInside(root, absolute) && !mayBeInput(name) && !isTracked(absolute);
  }
  return { made, mayBeInput, mayDelete };
}

/** What another form of the work has left among these outputs, and `clean` may delete. */
export async function leftoversIn(files: DeclaredFiles, check: Check): Promise<string[]> {
  const leftovers = await findLeftovers(files, check.path, check.request);
  if (leftovers.length === 0) return [];
  const { mayBeInput, mayDelete } = await createTests(check);
  // This work goes on from the other's files, or that one is a state file that would keep the rest from being made again.
  return leftovers.some(mayBeInput) ? [] : leftovers.filter(mayDelete);
}

export const describeLeftover = (name: string): string => `the output ${name} is left from another command`;

/** Adds to a check whether the outputs have to be deleted first. */
export async function withCleaning(check: Check): Promise<Check> {
  const { path, record, fingerprint, reasons } = check;
  const { last, isRunning } = readNotes(notesPath(path));
  const isDue = reasons.length > 0 && callsForClean(record ?? (isRunning ? undefined : last), fingerprint);
  const leftovers = await leftoversIn(fingerprint, check);
  if (!isDue && leftovers.length === 0) return check;
  const all = reasons.length > 0 ? reasons : leftovers.map(describeLeftover);
  return { ...check, reasons: all, needsClean: { leftovers }, partial: undefined };
}

/** Deletes what the work has made and, if the check calls for that, the other outputs but for other work's. */
export async function cleanOutputs(check: Check, spared: ReadonlySet<string> = new Set()): Promise<void> {
  const { request, path, fingerprint, needsClean } = check;
  const others = needsClean
    ? namesOf(await withoutOthersFiles(fingerprint.outputs, path, request, needsClean.leftovers))
    : [];
  const { made, mayDelete } = await createTests(check);
  const names = [...new Set([...made, ...others])].filter((name) => !spared.has(name) && mayDelete(name));
  removePaths(names, request.context.baseDir);
  request.disk.drop();
}

/** The names that a file may be named after, as `app.js.map` is after `app.js`. */
const stemsOf = (name: string): string[] =>
  [...name.matchAll(/(?<=\.[^./]+)\.(?=[^/]+$)/g)].map(({ index }) => name.slice(0, index));

/** After a run that has replaced a file of another mode, deletes what that mode has made from it, such as a source map. */
export async function cleanCompanions(check: Check): Promise<void> {
  const { request, path, fingerprint } = check;
  const outputs = await readOutputs(request, fingerprint.outputs);
  const written = new Set(touchedFiles(fingerprint.outputs, outputs));
  const isSuspect = (name: string): boolean =>
    !written.has(name) && stemsOf(name).some((stem) => written.has(stem));
  const suspects = new Set(pathsOf(outputs).filter(isSuspect));
  if (suspects.size === 0) return;
  const now = hashesOf(outputs);
  const { made, mayDelete } = await createTests(check);
  const stale = (await otherWork(path, request))
    .filter(({ isAlike }) => isAlike)
    .flatMap((other) => {
      const [theirs, left] = [new Set(other.made), other.files('outputs')];
      const isReplaced = (stem: string): boolean =>
        written.has(stem) && theirs.has(stem) && left.get(stem) !== now(stem);
      return other.made.filter((name) => suspects.has(name) && stemsOf(name).some(isReplaced));
    });
  removePaths(
    stale.filter((name) => !made.has(name) && mayDelete(name)),
    request.context.baseDir,
  );
  request.disk.drop();
}
