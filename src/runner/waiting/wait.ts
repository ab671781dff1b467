import type { Evaluation, Finding, Test, WaitHints } from '../../core/condition.js';
import { plan, settle } from '../../core/settle.js';
import { watchFiles } from '../../system/files/watch.js';
import { after, now, onAbort } from '../../system/timing.js';
import { createPace } from './pace.js';

export interface Timing {
  /** 0 checks once. */
  maxWait: number;
  /** Without it, the pace adapts to the conditions. */
  checkEvery?: number;
  holdFor?: number;
  /** Gives one check all of `maxWait`, and makes no other. */
  once?: boolean;
}

export interface WaitResult {
  ready: boolean;
  /** The last check that said anything. */
  finding: Finding;
}

/** A little over the timeout of `http` and `socket`, which explain a silence better than a cut can. */
const MAX_FIRST_ATTEMPT_TIMEOUT_MS = 12_000;
const MIN_ATTEMPT_TIMEOUT_MS = 250;

const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);

/** Runs one check. Resolves to false if `limit()` passed first; that time may move while the check runs. */
async function attempt(finding: Finding, evaluation: Evaluation, limit: () => number): Promise<boolean> {
  const controller = new AbortController();
  let cancel: () => void;
  const cutOff = (): void => {
    if (now() >= limit()) controller.abort();
    else cancel = after(limit() - now(), cutOff);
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

/** A sleep that a file event can end early, even one that came before the sleep began. */
function createAlarm(signal: AbortSignal | undefined) {
  let rung = false;
  let wake: (() => void) | undefined;
  return {
    ring(): void {
      rung = true;
      wake?.();
    },
    async sleep(longest: number, shortest: number): Promise<void> {
      const began = now();
      let cancel = (): void => {};
      let stopListening = cancel;
      await new Promise<void>((resolve) => {
        wake = () => {
          cancel();
          const duration = rung ? Math.min(shortest, longest) : longest;
          cancel = after(duration - (now() - began), resolve);
          if (rung) wake = undefined;
        };
        wake();
        stopListening = onAbort(signal, resolve);
      });
      rung = false;
      wake = undefined;
      cancel();
      stopListening();
    },
  };
}

/** Checks until the test has held for `holdFor`, or the time is up. `onCheck` hears of each check that does not end the wait. */
export async function waitUntil(
  test: Test,
  { maxWait, checkEvery, holdFor = 0, once = maxWait === 0 }: Timing,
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

  let last: Finding | undefined;
  let trueSince: number | undefined;
  const pace = createPace();
  try {
    do {
      const began = now();
      const finding = plan(test);
      const finished = await attempt(finding, { ...evaluation, wait }, () =>
        Math.min(began + attemptTimeout, deadline),
      );
      const took = now() - began;
      if (!finished) attemptTimeout *= 2;
      // A check that the deadline caught just after its start knows less than the one before.
      if (finished || !last || took >= MIN_ATTEMPT_TIMEOUT_MS) last = finding;
      trueSince = finished && finding.result ? (trueSince ?? now()) : undefined;
      if (trueSince !== undefined && (holdFor === 0 || began - trueSince >= holdFor))
        return { ready: true, finding };
      if (once) break;
      onCheck?.(last);

      const { longest, shortest } = pace(took, costly);
      costly = false;
      const until = Math.min(deadline, trueSince === undefined ? Infinity : trueSince + holdFor);
      await alarm.sleep(Math.min(checkEvery ?? longest, until - now()), shortest);
      evaluation.signal?.throwIfAborted();
    } while (now() < deadline);
    return { ready: false, finding: last };
  } finally {
    files.close();
  }
}
