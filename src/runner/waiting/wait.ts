import type { Evaluation, Finding, Test, WaitHints } from '../../core/condition.js';
import { flatten, plan, reusing, settle } from '../../core/settle.js';
import { watchFiles } from './file-events.js';
import { after, now, onAbort } from '../../system/timing.js';
import { createAlarm } from './alarm.js';
import { createPace } from './pace.js';
import { TrueParts } from './true-parts.js';

export interface Timing {
  /** 0 checks once. */
  maxWait: number;
  /** Without it, the pace adapts to the conditions. */
  checkEvery?: number;
  holdFor?: number;
  /** Gives one check all of `maxWait`, and makes no other. */
  once?: boolean;
  /** The time before the first check, which counts towards `maxWait`. */
  delay?: number;
  /** Set if the parts of an `and` are waited for on their own; see `waitForEach`. */
  each?: boolean;
}

export interface WaitResult {
  /** `hopeless` is for a test that a fixed fact keeps false, and `failed` for a `failIf` that came true. */
  status: 'ready' | 'timed out' | 'hopeless' | 'failed';
  /** The last check that said anything; after a failure, that of `failIf`. */
  finding: Finding;
}

/** A little over the timeout of `http` and `socket`, which explain a silence better than a cut can. */
const MAX_FIRST_ATTEMPT_TIMEOUT_MS = 12_000;
const MIN_ATTEMPT_TIMEOUT_MS = 250;
const TRUE_PART_MS = 1000;

const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);

/** Runs one check. Resolves to false if `limit()` passed first; that time may move while the check runs. */
async function attempt(finding: Finding, evaluation: Evaluation, limit: () => number): Promise<boolean> {
  const controller = new AbortController();
  let cancel: () => void;
  const cutOff = (): void => {
    if (now() < limit()) {
      cancel = after(limit() - now(), cutOff);
      return;
    }
    // On a busy machine the answer may have come while this process had no turn.
    const immediate = setImmediate(() => controller.abort());
    cancel = () => clearImmediate(immediate);
  };
  cancel = after(limit() - now(), cutOff);
  const stopListening = onAbort(evaluation.signal, () => controller.abort(evaluation.signal?.reason));
  try {
    await settle(finding, { ...evaluation, signal: controller.signal });
    return true;
  } catch (error) {
    if (controller.signal.aborted && !evaluation.signal?.aborted) return false;
    throw error;
  } finally {
    cancel();
    stopListening();
  }
}

/** Whether a check that was cut off says more than the one before it. */
function saysMore(cut: Finding, before: Finding, byDeadline: boolean): boolean {
  const answers = new Map(
    flatten(before)
      .filter(({ state }) => state === 'done')
      .map(({ test, result }) => [test, result]),
  );
  const nodes = flatten(cut);
  const hasMovedOn = nodes.some(
    ({ test, state, result }) => state === 'done' && answers.get(test) === !result,
  );
  if (hasMovedOn || before.state !== 'done') return true;
  // A part that was true and is only slow is not what the wait is held up by.
  return !byDeadline && !nodes.some(({ test, state }) => state === 'running' && answers.get(test) === true);
}

/** Checks until the test has held for `holdFor`, or the time is up. `onCheck` hears of each check that does not end the wait. */
export async function waitUntil(
  test: Test,
  { maxWait, checkEvery, holdFor = 0, delay = 0, once = maxWait === 0 }: Timing,
  evaluation: Evaluation,
  onCheck?: (finding: Finding) => void,
): Promise<WaitResult> {
  const deadline = now() + (maxWait || MAX_FIRST_ATTEMPT_TIMEOUT_MS);
  const alarm = createAlarm(evaluation.signal);
  const files = watchFiles(() => alarm.ring());
  // A check that hangs is cut off in time for another. Each cut doubles the timeout, so one that is only slow gets through.
  let attemptTimeout = once
    ? Infinity
    : clamp(maxWait / 3, MIN_ATTEMPT_TIMEOUT_MS, MAX_FIRST_ATTEMPT_TIMEOUT_MS);
  let costly = false;
  const wait: WaitHints = {
    watch(path) {
      if (checkEvery === undefined) files.add(path);
    },
    costly() {
      costly = true;
    },
    allow(ms) {
      attemptTimeout = Math.max(attemptTimeout, ms + MIN_ATTEMPT_TIMEOUT_MS);
    },
  };

  const stopListening =
    checkEvery === undefined ? evaluation.logs?.map((log) => log.listen(() => alarm.ring())) : [];
  const trueParts = new TrueParts(test);
  let last: Finding | undefined;

  /** Makes one check, and resolves to its finding unless it was cut off. */
  async function check(around: Evaluation['around']): Promise<Finding | undefined> {
    const began = now();
    const finding = plan(test);
    const limit = (): number => Math.min(began + attemptTimeout, deadline);
    const finished = await attempt(finding, { ...evaluation, wait, around }, limit);
    if (finished || !last || saysMore(finding, last, now() >= deadline)) last = finding;
    if (!finished) attemptTimeout *= 2;
    return finished ? finding : undefined;
  }

  /** A wait does not end on answers that were only remembered. */
  async function confirm(finding: Finding): Promise<boolean> {
    const { remembered } = trueParts;
    if (remembered.size === 0) return true;
    trueParts.forget();
    return (await check(reusing(finding, (part) => !remembered.has(part.test))))?.result ?? false;
  }

  let trueSince: number | undefined;
  const pace = createPace();
  try {
    if (delay > 0) {
      await alarm.sleep(Math.min(delay, maxWait));
      evaluation.signal?.throwIfAborted();
      if (delay >= maxWait) return { status: 'timed out', finding: plan(test) };
    }
    do {
      const began = now();
      // While it has to hold, a gap of a second would hide a lapse.
      trueParts.maxAge = trueSince === undefined ? TRUE_PART_MS : Math.min(holdFor / 20, TRUE_PART_MS);
      const finding = await check(evaluation.around ?? trueParts.nextCheck());
      const took = now() - began;
      trueSince = finding?.result ? (trueSince ?? now()) : undefined;
      if (finding && trueSince !== undefined && (holdFor === 0 || began - trueSince >= holdFor)) {
        if (await confirm(finding)) return { status: 'ready', finding: last as Finding };
        trueSince = undefined;
      }
      if (once) break;
      onCheck?.(last as Finding);

      const { longest, shortest } = pace(took, costly);
      costly = false;
      const until = Math.min(deadline, trueSince === undefined ? Infinity : trueSince + holdFor);
      // A check that was cut off has not been made yet, so no interval has to pass.
      const pause = finding ? (checkEvery ?? longest) : Math.min(checkEvery ?? longest, longest);
      await alarm.sleep(Math.min(pause, until - now()), shortest);
      evaluation.signal?.throwIfAborted();
    } while (now() < deadline);
    return { status: 'timed out', finding: last as Finding };
  } finally {
    files.close();
    for (const stop of stopListening ?? []) stop();
  }
}
