import {
  isCondition,
  type Condition,
  type Evaluation,
  type Finding,
  type Outcome,
  type Test,
} from '../../core/condition.js';
import { assess } from '../../core/evaluate.js';
import { isTemplate } from '../../core/expand.js';
import type { Environment } from '../../system/process/environment.js';
import { createMask } from '../../core/output/secrets.js';
import { say } from '../../core/output/say.js';
import { reasonFor } from '../../core/verdict.js';
import { flatten, plan, reusing } from '../../core/settle.js';
import { identityOf } from '../../core/text-form.js';
import type { GivenOptions } from '../../fingerprint/options.js';
import type { WorkResult } from '../../fingerprint/recording.js';
import type { MadeFiles } from '../../fingerprint/sources/dependencies.js';
import type { TrackedWork, TrackingSettings } from '../../fingerprint/tracked-work.js';
import type { Parts, Work } from '../../fingerprint/work.js';
import { printable } from '../../system/text/quote.js';
import type { FileList } from './changed-list.js';
import type { OutputLock } from './output-lock.js';

export interface GuardedJob extends TrackingSettings, Pick<Evaluation, 'context' | 'reporter'> {
  /** Undefined if there is only a question, and nothing to run. */
  work: Work | undefined;
  test: Test;
  /** Lists in the end what has counted for `changed`. */
  explain?: boolean;
}

export const isChanged = ({ test }: Finding): boolean => isCondition(test) && test.subject === 'guarded work';

/** A function may return another `changed` on another day, and a template may name other files. */
const mayAskOtherwise = (finding: Finding): boolean =>
  typeof finding.test === 'function' ||
  (isChanged(finding) && isTemplate(identityOf((finding.test as Condition).options)));

const mayWriteFiles = ({ test }: Finding): boolean =>
  typeof test === 'function' || (isCondition(test) && test.subject === 'command');

/** Evaluates the test of one piece of work, and connects each `changed` in it to the work's records. */
export class Guard {
  readonly evaluation: Evaluation;
  private nodes: Finding[];
  /** The answers for each `changed` that the test never got to. Undefined for one that has none. */
  private unreached: Promise<(Outcome | undefined)[]> | undefined;
  private tracked: TrackedWork | undefined;
  private hasChecked = false;
  private lock: OutputLock | undefined;

  constructor(readonly job: GuardedJob) {
    const { context, signal, reporter, work } = job;
    this.nodes = flatten(plan(job.test));
    const check = (options: unknown, evaluation: Evaluation, parts?: unknown) =>
      this.check(options as GivenOptions, evaluation, parts as Parts | undefined);
    this.evaluation = { context, signal, reporter, work: work && { check } };
  }

  get isTracked(): boolean {
    return this.hasChecked;
  }

  readonly hasOutputs = (): boolean => (this.tracked?.outputs.length ?? 0) > 0;

  /** What the work has for the tasks that depend on it, whether or not it has run. */
  readonly made = async (): Promise<MadeFiles[]> => {
    await this.checkUnreached();
    return (await this.tracked?.madeFiles()) ?? [];
  };

  /** Evaluates the test, or the part of it that is asked first. If that is true, this locks the outputs. */
  async decide(test: Test): Promise<Finding> {
    const ask = (): Promise<Finding> => assess(test, this.evaluation);
    return this.lockOutputs(await ask(), ask, this.job.signal);
  }

  /** As `decide`, for the answer that a wait has found. Only `changed` is ever asked again. */
  async accept(found: Finding, signal = this.job.signal): Promise<Finding> {
    const around = reusing(found, (part) => !flatten(part).some(isChanged));
    const askAgain = (): Promise<Finding> => assess(found.test, { ...this.evaluation, signal, around });
    const accepted = await this.lockOutputs(found, askAgain, signal);
    signal?.throwIfAborted();
    return accepted;
  }

  reasonToRun(finding: Finding): string | undefined {
    const changes = flatten(finding).filter(({ result, files }) => result && files);
    if (changes.some(({ observed }) => observed === 'forced')) return undefined;
    if (changes.length > 0) return printable(changes.map(({ observed }) => observed).join('; '));
    return this.isTracked ? reasonFor(finding, this.job.context) : undefined;
  }

  /** A `changed` that the test never got to still has a record, which must not outlive a run, and files to watch. */
  checkUnreached(): Promise<(Outcome | undefined)[]> {
    this.unreached ??= this.checkEach(
      this.nodes.filter((node) => node.state === 'skipped' && isChanged(node)),
    );
    return this.unreached;
  }

  /** The changed files, if the guard knows of any and the work can take them. */
  async listFiles(onList: () => void): Promise<FileList | undefined> {
    const { commands = [], functions = [], name } = this.job.work ?? {};
    const hasPlaceholder = JSON.stringify(commands).includes('{changed}');
    if (!hasPlaceholder && functions.length === 0) return undefined;
    const { createFileList } = await import('./changed-list.js');
    const unreached = (await this.checkUnreached()).filter((outcome) => outcome !== undefined);
    const list = await createFileList(this.nodes, unreached, this.evaluation, onList);
    if (!list && hasPlaceholder)
      say(
        this.job.context,
        `warning: {changed} stays as it is, since no changed or gitchanged guards ${name}`,
      );
    return list;
  }

  /** The answer to the same test if each `changed` is false, for this reason. */
  asUnchanged(finding: Finding, observed: string): Promise<Finding> {
    const work = { check: () => Promise.resolve({ result: false, observed }) };
    const around = reusing(finding, (part) => !flatten(part).some(isChanged));
    return assess(finding.test, { ...this.evaluation, work, around });
  }

  /** Takes the outputs from the cache, unless the test would call for a run even if nothing had changed. */
  async restore(
    finding: Finding,
    before: () => Promise<void>,
  ): Promise<{ words: string; hasOutputs: boolean } | undefined> {
    if (!this.tracked?.mayRestore || (await this.asUnchanged(finding, '')).result) return undefined;
    await before();
    return this.tracked.restore(await this.mayHaveOtherRecords());
  }

  async begin(): Promise<void> {
    if (this.job.work?.neverEnds) return;
    const dropsAll = await this.mayHaveOtherRecords();
    if (dropsAll) await this.track();
    await this.tracked?.begin(dropsAll);
  }

  async finish(result: Omit<WorkResult, 'isShared'>): Promise<void> {
    this.job.disk?.drop();
    if (this.job.work?.neverEnds) return;
    await this.tracked?.finish({ ...result, isShared: () => this.lock?.isShared() ?? false });
  }

  variablesFor(env: Environment): Environment {
    return this.tracked?.variablesFor(env) ?? {};
  }

  async explain(): Promise<void> {
    const { context, work } = this.job;
    const rows = this.tracked?.explain() ?? [];
    if (rows.length === 0) return;
    const { columnsOf, layOut } = await import('../../core/output/layout.js');
    const mask = createMask(context);
    const indented = rows.map(([rule, names]): [string, string] => [`  ${rule}`, printable(mask(names))]);
    say(
      context,
      [`what counts for ${work?.name}:`, ...layOut(indented, columnsOf(context.output))].join('\n'),
    );
  }

  whileLocked<T>(work: () => T): T {
    return this.lock ? this.lock.run(work) : work();
  }

  unlock(): void {
    this.lock?.release();
  }

  private async mayHaveOtherRecords(): Promise<boolean> {
    const isComplete = !(await this.checkUnreached()).includes(undefined);
    return !isComplete || this.job.work?.hasOneGuard === true || this.nodes.some(mayAskOtherwise);
  }

  private async track(): Promise<TrackedWork | undefined> {
    const { work, test, context } = this.job;
    if (!work) return undefined;
    const { TrackedWork } = await import('../../fingerprint/tracked-work.js');
    this.tracked ??= new TrackedWork({ work, test, context }, this.job);
    return this.tracked;
  }

  private async check(options: GivenOptions, evaluation: Evaluation, parts?: Parts): Promise<Outcome> {
    const tracked = (await this.track()) as TrackedWork;
    this.hasChecked = true;
    if (this.nodes.some(mayWriteFiles)) tracked.forgetDisk();
    return tracked.check(options, evaluation, parts);
  }

  private async checkEach(nodes: readonly Finding[]): Promise<(Outcome | undefined)[]> {
    if (nodes.length === 0 || !this.job.work) return [];
    const { optionsOfChanged } = await import('../../conditions/changed.js');
    const outcomes: (Outcome | undefined)[] = [];
    for (const { test } of nodes) {
      try {
        outcomes.push(
          await this.check(optionsOfChanged(test as Condition, this.job.context), this.evaluation),
        );
      } catch {
        outcomes.push(undefined);
      }
    }
    this.job.signal?.throwIfAborted();
    return outcomes;
  }

  /** Waits for other work with the same outputs and, if there was any, asks again. */
  private async lockOutputs(
    first: Finding,
    askAgain: () => Promise<Finding>,
    signal: AbortSignal | undefined,
  ): Promise<Finding> {
    const { work, dryRun } = this.job;
    this.adopt(first);
    if (!first.result || dryRun || !work || work.neverEnds) return first;
    await this.checkUnreached();
    const { tracked } = this;
    if (!tracked || tracked.outputs.length === 0 || this.lock) return first;

    const { lockOutputs } = await import('./output-lock.js');
    this.lock = await lockOutputs(tracked.outputs, work, { ...this.evaluation, signal });
    if (!this.lock.waited && !tracked.isOutdated) return first;
    tracked.forgetDisk();
    return this.adopt(await askAgain());
  }

  private adopt(finding: Finding): Finding {
    this.nodes = flatten(finding);
    this.unreached = undefined;
    return finding;
  }
}
