import { isCondition, type Evaluation, type Finding, type Test } from '../../core/condition.js';
import { plan } from '../../core/settle.js';
import { onAbort } from '../../system/timing.js';
import { waitUntil, type Timing, type WaitResult } from './wait.js';

/** Gives each part of an `and` a wait of its own, side by side. A part that has been true is not asked again. */
export async function waitForEach(
  test: Test,
  timing: Timing,
  evaluation: Evaluation,
  onCheck?: (finding: Finding) => void,
): Promise<WaitResult> {
  if (!isCondition(test) || test.name !== 'and') return waitUntil(test, timing, evaluation, onCheck);
  const latest = test.children.map(plan);
  const whole = (): Finding => ({
    test,
    state: 'done',
    result: latest.every(({ result }) => result),
    observed: '',
    children: [...latest],
  });

  const over = new AbortController();
  const stopListening = onAbort(evaluation.signal, () => over.abort(evaluation.signal?.reason));
  const waits = test.children.map(async (part, index) => {
    // A signal for each, as Node warns of one that has many listeners.
    const signal = AbortSignal.any([over.signal]);
    const { ending, finding } = await waitUntil(part, timing, { ...evaluation, signal }, (seen) => {
      latest[index] = seen;
      if (latest.every(({ state }) => state !== 'skipped')) onCheck?.(whole());
    });
    latest[index] = finding;
    return ending;
  });
  try {
    const endings = await Promise.all(waits);
    return { ending: endings.find((ending) => ending !== 'ready') ?? 'ready', finding: whole() };
  } finally {
    stopListening();
    over.abort();
    await Promise.allSettled(waits);
  }
}
