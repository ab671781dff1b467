// Whether all that the work reads was left alone while it ran.
import { basename, dirname, resolve } from 'node:path';
import { wildcardFileset } from '../../system/files/select/fileset.js';
import type { FolderWatcher } from '../../system/files/folder-watcher.js';
import { pathsOf } from '../../system/files/select/listing.js';
import type { Observed } from '../../system/observe/observer.js';
import { findUnobserved } from '../../system/observe/unobserved.js';
import { ancestors, relativeName } from '../../system/files/paths.js';
import type { Check } from '../check.js';
import type { Entry } from '../entry.js';
import { takeFingerprint, type Fingerprint } from '../fingerprint.js';
import { noteRun, readNotes, writeNotes } from '../records/notes.js';
import { notesPath } from '../records/store.js';
import { callsOf } from '../sources/command.js';
import { readDeclaredFiles, type Tree } from '../sources/declared-files.js';
import type { ReadFiles } from '../sources/dependencies.js';
import { isEditorFile } from '../sources/file-kinds.js';
import type { Request } from '../work.js';
import { watchFiles } from './events.js';
import { sortOutputs, type Ownership } from './outputs.js';
import { carriedOver, findForeign } from './own-files.js';
import { findEdit, mayChangeTest } from './stamps.js';
import { lookBefore } from './start.js';
import { lookAfter } from './undeclared.js';

export interface Review extends Ownership {
  /** With values as the work got them, and files as it left them. */
  fingerprint: Fingerprint;
  /** Words for the first thing that did not stay as it was at the start. */
  edit: string | undefined;
  /** The undeclared paths that the work wrote. */
  written: string[];
  /** The files among the outputs that somebody else had put there before the run. */
  wereForeign: string[];
  /** The programs whose reads could not be seen. */
  unobserved: string[];
}

export interface EditWatch {
  /** Looks at everything again. `given` are the inputs that the work was given, if not all. */
  review(
    succeeded: boolean,
    given: readonly string[] | undefined,
    observed: Observed | undefined,
  ): Promise<Review>;
  stop(): void;
}

/** The lockfiles among some entries, which the work reads as it goes. */
async function filesBehind(entries: readonly Entry[], request: Request): Promise<ReadFiles> {
  const inputs = entries.flatMap(({ file, isReadByWork }) =>
    file !== undefined && isReadByWork ? wildcardFileset(dirname(file), basename(file)) : [],
  );
  const options = { ...request.options, inputs, outputs: [], gitignore: false };
  const forThese = { ...request, options, parts: undefined };
  const files = await readDeclaredFiles(forThese);
  const lookAgain = async () => (await readDeclaredFiles(forThese, files)).inputs;
  return { ...files, baseDir: request.context.baseDir, lookAgain };
}

function findChangedEntry(
  before: readonly Entry[],
  after: readonly Entry[],
  mayChange: (path: string) => boolean,
): string | undefined {
  const values = (entries: readonly Entry[]) => new Map(entries.map(({ label, value }) => [label, value]));
  const [was, is] = [values(before), values(after)];
  const stamps = new Set(after.map(({ stamp }) => stamp));
  const changed = [...before, ...after].find(({ label, file, stamp }) =>
    file === undefined
      ? stamp !== undefined && !stamps.has(stamp)
      : was.get(label) !== is.get(label) && !mayChange(file),
  );
  return changed && `${changed.label} changed`;
}

/**
 * A file that has come or gone, or that the work was not given, is somebody else's doing even among `rewrites`.
 * So is one that is not among `allWrites`, if those are known.
 */
function mayChangeInputTest(
  request: Request,
  given: readonly string[],
  after: Fingerprint,
  allWrites: ReadonlySet<string> | undefined,
) {
  const isOutput = mayChangeTest(request, []);
  const isRewritten = mayChangeTest(request);
  let kept: Set<string> | undefined;
  function findKept(): Set<string> {
    const now = new Set(pathsOf(after.inputs));
    return new Set(
      given.filter((path) => now.has(path)).map((path) => resolve(request.context.baseDir, path)),
    );
  }
  return (path: string): boolean => {
    if (isOutput(path)) return true;
    kept ??= findKept();
    if (!isRewritten(path) || !kept.has(path)) return false;
    if (!allWrites) return true;
    return [path, request.disk.realPath(path)].flatMap(ancestors).some((one) => allWrites.has(one));
  };
}

const filesOf = ({ paths, hashes }: Tree) => ({ paths, hashes });

export async function watchForEdits(check: Check, watcher: FolderWatcher): Promise<EditWatch> {
  const { request, fingerprint: before } = check;
  const { context, work, disk, options } = request;
  const { baseDir } = context;
  const notes = readNotes(notesPath(check.path));
  if (options.clean || options.cache) await writeNotes(notesPath(check.path), { ...notes, isRunning: true });
  const fromDependencies = (await check.dependencies?.madeFiles()) ?? [];
  const others = [...fromDependencies, await filesBehind(before.entries, request)];
  const start = await lookBefore(check, fromDependencies, notes);
  const events = await watchFiles([{ ...before, baseDir }, ...others], watcher);

  async function review(
    succeeded: boolean,
    given: readonly string[] | undefined,
    observed: Observed | undefined,
  ): Promise<Review> {
    const mayChange = mayChangeTest(request);
    const { swap, transient } = await events.collect(mayChange);
    const after = await takeFingerprint(request, before);
    const { undeclared, edits, written, seen } = await lookAfter(start, check, notes, observed);
    for (const path of transient) {
      const name = relativeName(baseDir, path);
      const isOwn = ancestors(path).some((one) => observed?.writes.has(one)) || written.includes(name);
      if (!isOwn && !isEditorFile(name)) edits.set(name, `${name} was added and removed`);
    }

    // If every write of the work was seen, these edits are somebody else's however often they happen.
    const { programs, lines } = await callsOf(request, disk);
    const unobserved = findUnobserved(programs, observed, baseDir, context.env);
    const isAllSeen =
      observed &&
      unobserved.length === 0 &&
      !work.functions?.length &&
      !lines.some((line) => line.includes('>'));
    const unexplained = [...edits.keys()];
    const [stranger] = isAllSeen ? unexplained : findForeign(unexplained, notes.unexplained);
    const ownership = sortOutputs(check, after, notes);
    await writeNotes(notesPath(check.path), {
      ...noteRun(notes, request, succeeded),
      unexplained: carriedOver(unexplained, notes.unexplained),
      last:
        options.clean || options.cache
          ? { inputs: filesOf(after.inputs), outputs: filesOf(after.outputs) }
          : undefined,
      ...{ written, seen, ...ownership },
    });

    const mayChangeInput = mayChangeInputTest(
      request,
      given ?? pathsOf(before.inputs),
      after,
      isAllSeen ? observed.writes : undefined,
    );
    let edit =
      findEdit(before.inputs, after.inputs, baseDir, mayChangeInput) ??
      swap ??
      findChangedEntry(before.entries, after.entries, mayChange) ??
      (stranger && edits.get(stranger));
    for (const files of others)
      edit ??= findEdit(files.inputs, await files.lookAgain(), files.baseDir, mayChange);
    const entries = [
      ...before.entries.filter(({ file }) => file === undefined),
      ...after.entries.filter(({ file }) => file !== undefined),
    ];
    const fingerprint = { ...after, entries, undeclared };
    return {
      fingerprint,
      edit: edit && `${edit} while the work ran`,
      written,
      ...ownership,
      wereForeign: notes.foreign,
      unobserved,
    };
  }
  return { review, stop: events.stop };
}
