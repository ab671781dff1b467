import { resolve } from 'node:path';
import type { Evaluation, Outcome } from '../core/condition.js';
import { say } from '../core/output/say.js';
import { warnOnce } from '../core/output/warnings.js';
import { messageOf } from '../system/condition-error.js';
import { DiskView } from '../system/files/disk-view.js';
import { FolderWatcher } from '../system/files/folder-watcher.js';
import { countOf, pathsOf } from '../system/files/select/listing.js';
import { count, listSome } from '../system/text/units.js';
import type { Observer } from '../system/observe/observer.js';
import type { Environment } from '../system/process/environment.js';
import {
  checkRecord,
  FORCED,
  isOutdated,
  mayNeedClean,
  withDependencies,
  withUndeclared,
  type Check,
} from './check.js';
import type { Review } from './edits/review.js';
import { explainFingerprint } from './explain.js';
import { callsOf } from './sources/command.js';
import { isObserved, observe, tellOuterRun } from './sources/observed.js';
import { isForcedFromOutside } from './sources/outer-run.js';
import { takeFingerprint, type Fingerprint } from './fingerprint.js';
import { completeOptions, isCached, outputNames, type GivenOptions } from './options.js';
import { startRecording, type Recording, type WorkResult } from './recording.js';
import { dropRecord, dropWork, findStoreProblem, recordPath, stampOf } from './records/store.js';
import { Made, type Dependencies, type MadeFiles } from './sources/dependencies.js';
import { withInnerVariables } from './sources/variables.js';
import type { DescribedWork, Parts, Request } from './work.js';

/** A fingerprint that has been taken, for a watch to compare with. A later one replaces one with the same key. */
export interface Taken {
  key: string;
  request: Request;
  fingerprint: Fingerprint;
  /** The undeclared paths that are the work's own. */
  written: readonly string[];
  /** Words for an edit during the run, which calls for another run even if it was undone. */
  edit?: string;
}

export interface TrackingSettings {
  signal?: AbortSignal;
  /** Makes every `changed` true. */
  force?: boolean;
  /** Keeps anything from being written. */
  dryRun?: boolean;
  dependencies?: Dependencies;
  /** The tasks of a run share these two. */
  disk?: DiskView;
  watcher?: FolderWatcher;
  onFingerprint?: (taken: Taken) => void;
}

/** What `changed` answers. */
export interface Answer extends Outcome {
  /** For work in parts, the identities of those to do. Undefined for all. */
  staleParts?: string[];
}

/** One `changed` of the guard, as far as it has got. */
interface Slot {
  request: Request;
  made?: Made;
  /** Without it nothing is recorded. */
  check?: Check;
  recording?: Recording;
  review?: Review;
}

const summarise = (reasons: readonly string[]): string => listSome([...new Set(reasons)], 3);

function describeSkip({ fingerprint, dependencies }: Check): string {
  const unchanged = `nothing changed in ${count(countOf(fingerprint.inputs), 'input')} since the last success`;
  const untracked = dependencies?.findUntracked() ?? [];
  if (untracked.length === 0) return unchanged;
  return `${unchanged}, but ${summarise(untracked)} ran with no changed to say what it made`;
}

/** With no inputs at all there is nothing to go by, unless none are declared and the dependencies supply them. */
async function findLackOfInputs(
  { options }: Request,
  { inputs }: Fingerprint,
  dependencies: Dependencies | undefined,
): Promise<string | undefined> {
  if (inputs.paths !== '' || (options.inputs.length === 0 && (await dependencies?.digest())))
    return undefined;
  const lacking = inputs.unmatched.length > 0 ? 'input files' : 'input files that are not outputs';
  return `changed has no ${lacking}, so the work runs every time`;
}

/** The life of one piece of work: `check` for each `changed` in its guard and, if it runs, `begin` and `finish`. */
export class TrackedWork {
  private readonly disk: DiskView;
  private readonly watcher: FolderWatcher;
  /** By the path of each record. */
  private readonly slots = new Map<string, Slot>();
  private observer: Observer | undefined;
  private outdatedInServer: string | undefined;

  constructor(
    private readonly described: DescribedWork,
    private readonly settings: TrackingSettings,
  ) {
    this.disk = settings.disk ?? new DiskView();
    this.watcher = settings.watcher ?? new FolderWatcher();
  }

  /** The declared outputs, as absolute paths or globs. */
  get outputs(): string[] {
    return [...this.slots.values()].flatMap(
      ({ request }) => request.parts?.locks ?? outputNames(request.options),
    );
  }

  /** Whether another run has written or dropped a record since it was read. */
  get isOutdated(): boolean {
    return [...this.slots.values()].some(({ check }) => check && isOutdated(check));
  }

  /** For when something other than the work may have written to the disk. */
  forgetDisk(): void {
    this.disk.drop();
  }

  /** Takes the fingerprint and compares it with the record. */
  async check(
    given: GivenOptions,
    { signal, progress }: Partial<Evaluation>,
    parts?: Parts,
  ): Promise<Answer> {
    const { dryRun = false, onFingerprint } = this.settings;
    const { context, work } = this.described;
    const { disk } = this;
    const options = completeOptions(given);
    const writesNothing = dryRun || work.neverEnds === true;
    const request = { ...this.described, options, parts, disk, dryRun: writesNothing, signal, progress };
    const path = recordPath(request);
    // A second question about the same files comes after a wait, during which anything may have happened.
    if (this.slots.has(path)) disk.drop();
    const slot: Slot = { request: { ...request, signal: this.settings.signal } };
    this.slots.set(path, slot);
    const storeProblem = writesNothing ? undefined : findStoreProblem(path, request);

    const { version } = disk;
    const fingerprint = await takeFingerprint(request);
    slot.made = new Made(slot.request, fingerprint, version);
    const taken = { key: path, request: slot.request };
    const { inputs } = fingerprint;
    const files = (): string[] =>
      (slot.check?.partial?.files ?? pathsOf(inputs)).map((name) => resolve(context.baseDir, name));
    for (const glob of inputs.unmatched) this.warn(`the input ${glob} matches no file`);
    const dependencies = options.implicit ? this.settings.dependencies : undefined;
    const problem = storeProblem ?? (await findLackOfInputs(request, fingerprint, dependencies));
    if (problem !== undefined || work.neverEnds) {
      // No run will show what this work writes, so go by its redirects.
      const { targets: written } = await callsOf(request, disk);
      onFingerprint?.({
        ...taken,
        written,
        fingerprint: await withUndeclared(fingerprint, request, written),
      });
      if (problem !== undefined) this.warn(problem);
      return { result: true, observed: problem ?? FORCED, files };
    }

    const force = this.settings.force === true || isForcedFromOutside(context.env);
    let check = await checkRecord({ request: slot.request, path, fingerprint, dependencies }, force);
    if (mayNeedClean(check)) check = await (await import('./clean.js')).withCleaning(check);
    slot.check = check;
    onFingerprint?.({ ...taken, fingerprint: check.fingerprint, written: check.written });
    const { reasons, partial } = check;
    if (reasons.length > 0)
      return {
        result: true,
        observed: summarise(reasons),
        files,
        isPartial: partial !== undefined,
        staleParts: partial?.parts,
      };
    this.warnOfOutputs(fingerprint);
    tellOuterRun(check.fingerprint, request, Object.keys(check.record?.reads ?? {}));
    return { result: false, observed: describeSkip(check), files };
  }

  /** Whether `restore` is worth asking. */
  get mayRestore(): boolean {
    const checks = [...this.slots.values()].flatMap(({ check }) => check ?? []);
    return checks.some(
      (check) => isCached(check.request) && check.reasons.length > 0 && !check.isForced && !check.isUnknown,
    );
  }

  /** Takes the outputs from the cache, in place of a run. Resolves to words for what it did, if there was an entry. */
  async restore(dropsAll: boolean): Promise<{ words: string; hasOutputs: boolean } | undefined> {
    const [slot, other] = this.slots.values();
    if (!slot?.check || other) return undefined;
    const { check, request } = slot;
    const { restoreFromCache, describeRestore } = await import('./cache/restore.js');
    try {
      const restored = await restoreFromCache(check, () => {
        if (dropsAll) dropWork(request);
        dropRecord(check.path);
      });
      if (!restored) return undefined;
      const { fingerprint, written } = restored;
      slot.check = { ...check, fingerprint };
      slot.made = new Made(request, fingerprint, this.disk.version);
      tellOuterRun(fingerprint, request, restored.reads);
      this.settings.onFingerprint?.({ key: check.path, request, fingerprint, written });
      return { words: describeRestore(restored), hasOutputs: request.options.outputs.length > 0 };
    } catch (error) {
      this.settings.signal?.throwIfAborted();
      this.warn(`cannot restore the outputs of ${request.work.name}: ${messageOf(error)}`);
      // Some of them may have been replaced, so no record stands for any file any more.
      slot.check = { ...check, record: undefined, partial: undefined };
      return undefined;
    }
  }

  /** Drops the records, so that none outlives a crash. With `dropsAll`, also those for other options of `changed`. */
  async begin(dropsAll: boolean): Promise<void> {
    if (dropsAll) dropWork({ ...this.described, disk: this.disk });
    for (const [path, slot] of this.slots) {
      this.drop(path, slot);
      const { options } = slot.request;
      // The key of one `changed` would not hold the inputs of another.
      if (options.cache && this.slots.size > 1) {
        this.warn('cache has no effect in a guard with several changed');
        slot.request.options = { ...options, cache: false };
      }
      if (slot.check) slot.recording = await startRecording(slot.check, this.watcher);
    }
    if (![...this.slots.values()].some(({ check }) => check && isObserved(check.request))) return;
    for (const log of this.described.work.serverLogs?.() ?? []) this.outdatedInServer ??= log.findOutdated();
    try {
      this.observer = await observe(this.described, this.disk);
    } catch (error) {
      this.warn(`cannot observe what the work reads: ${messageOf(error)}`);
    }
  }

  /** What to add to the variables of the work's commands. */
  variablesFor(env: Environment): Environment {
    return this.observer?.variablesFor(env) ?? {};
  }

  /** Rows for `--explain`, with what counted for each `changed` and by which rule. */
  explain(): [string, string][] {
    return [...this.slots.values()].flatMap(({ check, review }) => {
      if (!check) return [];
      const { unobserved = [] } = review ?? check.record ?? {};
      return explainFingerprint(withDependencies((review ?? check).fingerprint, check), unobserved);
    });
  }

  /** Takes the fingerprints again and, if the work has succeeded on what it started with, records them. */
  async finish(given: WorkResult): Promise<void> {
    this.disk.drop();
    const observed = this.observer?.finish(this.described.work.serverLogs?.());
    const reads = withInnerVariables(given.reads, observed?.variables ?? [], this.described.context);
    const isWatched = this.settings.onFingerprint !== undefined;
    const result = { ...given, reads, isWatched, outdatedInServer: this.outdatedInServer };
    for (const [path, slot] of this.slots) {
      // Another run may have recorded outputs that this one has since overwritten.
      const wasOverlapped = stampOf(path) !== undefined;
      this.drop(path, slot);
      const { request, check, recording } = slot;
      const { version } = this.disk;
      const review = await recording?.finish(
        result,
        isObserved(request) ? observed : undefined,
        wasOverlapped,
      );
      if (!review || !check) continue;
      const { fingerprint, edit, written } = review;
      slot.review = review;
      slot.made = new Made(request, fingerprint, version);
      if (result.succeeded && edit === undefined) this.warnOfOutputs(fingerprint);
      tellOuterRun(fingerprint, request, result.reads.keys());
      const ranOn =
        edit === undefined ? fingerprint : { ...check.fingerprint, undeclared: fingerprint.undeclared };
      this.settings.onFingerprint?.({ key: path, request, fingerprint: ranOn, edit, written });
    }
    if (!this.settings.watcher) this.watcher.close();
  }

  /** What the work has left for the tasks that depend on it, whether or not it has run. */
  async madeFiles(): Promise<MadeFiles[]> {
    const all: MadeFiles[] = [];
    // Leave out a `changed` whose files could not be read.
    for (const { made } of this.slots.values()) if (made) all.push(await made.now());
    return all;
  }

  private drop(path: string, { check }: Slot): void {
    try {
      dropRecord(path);
    } catch (error) {
      if (check) say(this.described.context, `warning: cannot drop an outdated record: ${messageOf(error)}`);
    }
  }

  /** Once for each piece of work, so that a later run in the same process warns again. */
  private warn(problem: string): void {
    warnOnce(this.described.context, problem, this);
  }

  private warnOfOutputs({ outputs }: Fingerprint): void {
    for (const glob of outputs.unmatched) this.warn(`the output ${glob} matches no file`);
  }
}
