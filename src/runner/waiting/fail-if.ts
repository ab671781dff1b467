import type { Evaluation, Test } from '../../core/condition.js';
import { onAbort } from '../../system/timing.js';
import { waitUntil, type Timing, type WaitResult } from './wait.js';

/**
 * Does a wait unless `failIf` comes true first. That is watched on its own, so that a check which hangs cannot
 * delay it, and once more at the end, so that it wins when both are true.
 */
export async function unlessFailed(
  failIf: Test,
  { checkEvery }: Timing,
  evaluation: Evaluation,
  wait: (signal: AbortSignal) => Promise<WaitResult>,
): Promise<WaitResult> {
  const over = new AbortController();
  const stopListening = onAbort(evaluation.signal, () => over.abort(evaluation.signal?.reason));
  const watching = waitUntil(
    failIf,
    { maxWait: Infinity, checkEvery },
    { ...evaluation, signal: over.signal },
  );
  const failure = watching.then(({ finding }): WaitResult => ({ ending: 'failed', finding }));
  const waits = [failure, wait(over.signal)];
  let result: WaitResult;
  try {
    result = await Promise.race(waits);
  } finally {
    stopListening();
    over.abort();
    await Promise.allSettled(waits);
  }
  if (result.ending === 'failed') return result;
  const last = await waitUntil(failIf, { maxWait: 0 }, evaluation);
  return last.ending === 'ready' ? { ending: 'failed', finding: last.finding } : result;
}
