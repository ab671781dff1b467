// One run of the work, from the point of view of one record. It writes a new one only if the work is known to match it.
import { say } from '../core/output/say.js';
import { warnOnce } from '../core/output/warnings.js';
import { now } from '../system/timing.js';
import { findLostOutput } from './lost-outputs.js';
import { isCached } from './options.js';
import { messageOf } from '../system/condition-error.js';
import { differences } from '../system/files/contents/differences.js';
import type { FolderWatcher } from '../system/files/folder-watcher.js';
import { relativeName } from '../system/files/paths.js';
import { pathsOf } from '../system/files/select/listing.js';
import { withoutOthersFiles } from './sources/shared-outputs.js';
import type { Observed } from '../system/observe/observer.js';
import { withDependencies, type Check } from './check.js';
import { watchForEdits, type Review } from './edits/review.js';
import { readNotes } from './records/notes.js';
import { notesPath } from './records/store.js';
import { createRecord, hashReads, withoutParts, writeRecord } from './records/record.js';

export interface WorkResult {
  succeeded: boolean;
  /** Whether the work was given the list of changed files, and so may have dealt with those alone. */
  usedList: boolean;
  /** Whether other work has run on the same outputs at the same time. */
  isShared: () => boolean;
  /** A file that had changed since one of its servers read it. */
  outdatedInServer?: string;
  isWatched?: boolean;
  /** The properties that it read, each with the first value that it got. */
  reads: ReadonlyMap<string, string | undefined>;
  /** Those among them that do not count under `implicit: false`. */
  implicitReads: ReadonlySet<string>;
}

export interface Recording {
  /** Resolves to how things were after the work, unless they could not be looked at. */
  finish(
    result: WorkResult,
    observed: Observed | undefined,
    wasOverlapped: boolean,
  ): Promise<Review | undefined>;
}

const REWRITES_HINT =
  'If the work edits it itself, name it in rewrites (--rewrites), or in outputs if it makes it';

const CLEAN_HINT =
  'An incremental tool needs clean (--clean), with its state file among the outputs. If the file is not wanted, use --force';

function warnOfRerun({ request }: Check, problem: string, advice?: string): void {
  const warning = `warning: ${problem}, so the work will run again next time`;
  say(request.context, advice === undefined ? warning : `${warning}. ${advice}`);
}

async function recordSuccess(
  check: Check,
  review: Review,
  result: WorkResult,
  duration: number,
): Promise<void> {
  const { fingerprint, edit, written, unobserved } = review;
  const { path, salt, partial, request } = check;
  const { options, parts } = request;
  if (edit !== undefined) return warnOfRerun(check, edit, parts ? undefined : REWRITES_HINT);
  if (result.isShared()) return warnOfRerun(check, 'another run wrote to the same outputs at the same time');
  if (result.outdatedInServer !== undefined) {
    const name = relativeName(request.context.baseDir, result.outdatedInServer);
    // A watch keeps its servers up through every edit, on purpose.
    return result.isWatched ? undefined : warnOfRerun(check, `${name} changed after a server had read it`);
  }
  const lost = parts || check.isForced || check.needsClean ? undefined : findLostOutput(check, review);
  if (lost !== undefined && check.record) {
    await writeRecord(path, { ...check.record, hasLostOutput: true });
    return warnOfRerun(check, `the work has not made the deleted output ${lost} again`, CLEAN_HINT);
  }
  if (options.clean) {
    // Only the run has shown whose place this work takes.
    const { describeLeftover, leftoversIn } = await import('./clean.js');
    const [leftover] = await leftoversIn(fingerprint, check);
    if (leftover !== undefined) return warnOfRerun(check, describeLeftover(leftover));
  }
  const outputs = await withoutOthersFiles(fingerprint.outputs, path, request);
  // Parts say for themselves which outputs they require.
  if (!parts && options.outputs.length > 0 && outputs.paths === '')
    return warnOfRerun(check, 'the outputs of changed match no file');
  // What earlier runs made of the other files still depends on what they read.
  const earlier = result.usedList ? partial?.record.reads : undefined;
  const counted = [...result.reads].filter(([name]) => options.implicit || !result.implicitReads.has(name));
  const reads = { ...earlier, ...hashReads(salt, counted) };
  const findings = { reads, written, unobserved, parts: parts?.identities };
  const record = createRecord(salt, { ...withDependencies(fingerprint, check), outputs }, findings);
  await writeRecord(path, record);
  if (!isCached(request) || (result.usedList && partial)) return;
  const { storeInCache } = await import('./cache/store.js');
  await storeInCache(check, review, record, result.reads, duration).catch((error: unknown) => {
    warnOnce(request.context, `the outputs are not stored in the cache: ${messageOf(error)}`);
  });
}

/** After a failure on some files, the last success still stands for the others. */
async function recordUnfinished({ path, partial }: Check, { fingerprint, edit }: Review): Promise<void> {
  if (!partial || edit !== undefined) return;
  const { record, files } = partial;
  const { outputs } = fingerprint;
  if (differences(record.outputs, outputs).some(({ kind }) => kind === 'was deleted')) return;
  await writeRecord(path, { ...record, outputs, unfinished: files });
}

/** Without its record, the next success could not tell that a deleted output has not been made again. */
async function recordStillLost({ path, record, fingerprint, request, isForced }: Check): Promise<void> {
  if (!record || request.parts || request.options.clean || isForced) return;
  if (differences(record.outputs, fingerprint.outputs).some(({ kind }) => kind === 'was deleted'))
    await writeRecord(path, { ...record, unfinished: pathsOf(fingerprint.inputs) });
}

/** The last success still stands for the parts that are not being done again. */
async function recordOtherParts({ path, partial }: Check): Promise<void> {
  if (partial?.parts) await writeRecord(path, withoutParts(partial.record, partial.parts));
}

async function clearTheWay(check: Check): Promise<void> {
  // An incremental tool would also trust the mixture of two builds that an unfinished restore has left.
  if (check.needsClean || (!check.record && readNotes(notesPath(check.path)).isRestoring))
    await (await import('./clean.js')).cleanOutputs(check);
}

/** The caller drops the record before this, and again before `finish`. */
export async function startRecording(check: Check, watcher: FolderWatcher): Promise<Recording> {
  const { partial } = check;
  // The other parts are recorded now, since a host may end the process as soon as the work fails.
  await recordOtherParts(check);
  await clearTheWay(check);
  const edits = await watchForEdits(check, watcher);
  const began = now();
  return {
    async finish(given, observed, wasOverlapped) {
      const result = { ...given, usedList: given.usedList || partial?.parts !== undefined };
      const duration = now() - began;
      let review: Review | undefined;
      try {
        if (!result.succeeded) await recordOtherParts(check);
        else if (check.request.options.clean) await (await import('./clean.js')).cleanCompanions(check);
        // A failed run shows what the work reads too.
        review = await edits.review(result.succeeded, result.usedList ? partial?.files : undefined, observed);
        if (result.succeeded) await recordSuccess(check, review, result, duration);
        else if (!partial?.parts && !wasOverlapped && !result.isShared())
          await (result.usedList && partial ? recordUnfinished(check, review) : recordStillLost(check));
      } catch (error) {
        if (result.succeeded) warnOfRerun(check, messageOf(error));
      } finally {
        edits.stop();
      }
      return review;
    },
  };
}
