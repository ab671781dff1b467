import { and } from '../../conditions/built-ins.js';
import { type Evaluation, type Finding } from '../../core/condition.js';
import { assess } from '../../core/evaluate.js';
import { reusing } from '../../core/settle.js';
import type { StartResult } from '../../runner/services/bring-up.js';
import { Supervisor } from '../../runner/services/supervisor.js';
import type { Service } from '../../runner/services/service.js';
import { lookOnce } from '../../runner/waiting/look-once.js';
import { isAbout, leavesOf } from '../../runner/waiting/parts.js';
import { describeFailure } from '../../runner/waiting/wait-errors.js';
import { toTiming } from '../../runner/waiting/waitfor.js';
import type { Observer } from '../../system/observe/observer.js';
import { onEndingSignal } from '../../system/process/ending/signals.js';
import { readDuration } from '../parse/durations.js';
import type { OptionValues } from '../parse/options.js';
import type { Plan } from '../parse/plan.js';

export interface WaitFailure {
  finding: Finding;
  words: string;
  /** Set when not even `--else` is to run. */
  isFatal: boolean;
}

interface Waiting {
  plan: Plan;
  options: OptionValues;
  /** The finding of the guards, which are true. */
  guarded: Finding | undefined;
  evaluation: Evaluation;
  observer?: Observer;
}

export function servicesOf({ stages, failIf }: Plan, options: OptionValues): Service[] {
  const { reuse = false } = options;
  const timing = toTiming({
    maxWait: readDuration('timeout', options),
    checkEvery: readDuration('interval', options),
    holdFor: readDuration('hold', options),
  });
  const delay = readDuration('delay', options);
  const grace = readDuration('grace', options);
  return stages.map(({ start, stop, test }) => ({
    start,
    stop,
    ready: test,
    failIf,
    reuse,
    grace,
    timing: { ...timing, delay, each: options.each },
  }));
}

/** True findings, as one. */
function together(findings: readonly Finding[]): Finding {
  if (findings.length === 1) return findings[0] as Finding;
  const test = and(...findings.map((one) => one.test));
  return { test, state: 'done', result: true, observed: '', children: [...findings] };
}

/** Fills in the addresses and files of a list that stood behind a false condition, so that all that is down shows. */
async function withUnreached(list: Finding, evaluation: Evaluation): Promise<Finding> {
  const unreached = list.children.filter(
    ({ test, state }) =>
      state === 'skipped' && leavesOf(test).every((leaf) => isAbout(leaf, 'address', 'file')),
  );
  const found = await lookOnce(
    unreached.map(({ test }) => test),
    evaluation,
  );
  return { ...list, children: list.children.map((child) => found[unreached.indexOf(child)] ?? child) };
}

async function explainFailure(
  { service, ...result }: NonNullable<StartResult['failure']>,
  { plan, options }: Waiting,
  evaluation: Evaluation,
): Promise<WaitFailure> {
  const { status, finding } = result;
  const failure = { finding, words: describeFailure(result, service.timing), isFatal: status === 'failed' };
  if (status !== 'timed out') return failure;
  // wait-on counts in milliseconds too, but wait-for-it and others count in seconds.
  if (/^[1-9]\d?\d?$/.test(options.timeout ?? '') && service.timing.maxWait <= 120)
    failure.words += ` (for seconds write --timeout ${options.timeout}s)`;
  const isList = plan.stages.some(({ test, terms }) => test === finding.test && terms.length > 1);
  return isList ? { ...failure, finding: await withUnreached(finding, evaluation) } : failure;
}

/** Checks once, with no server started. */
function preview({ plan, guarded, evaluation }: Waiting): Promise<Finding> {
  const logs = plan.stages.some(({ start }) => start.length > 0) ? [] : undefined;
  return assess(plan.test, { ...evaluation, logs, around: guarded && reusing(guarded, () => true) });
}

/** Waits, with the servers of `--start` running. They are still up for `onReady` and `onFailure`. */
export async function waitThen<T>(
  waiting: Waiting,
  onReady: (found: Finding, signal?: AbortSignal) => Promise<T>,
  onFailure: (failure: WaitFailure) => Promise<T>,
): Promise<T> {
  const { plan, options, guarded, evaluation, observer } = waiting;
  const services = servicesOf(plan, options).map((service) => ({ ...service, observer }));
  if (options['dry-run']) return onReady(await preview(waiting));
  // With a handler of our own, a signal ends in an exit status and is not raised again.
  const release = onEndingSignal(() => {});
  try {
    return await new Supervisor(services, evaluation).during(async ({ findings, failure }, signal) => {
      if (failure) return onFailure(await explainFailure(failure, waiting, { ...evaluation, signal }));
      return onReady(together(guarded ? [guarded, ...findings] : findings), signal);
    });
  } finally {
    release();
  }
}
