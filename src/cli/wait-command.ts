import type { Evaluation, Test } from '../core/condition.js';
import { serve } from '../runner/services/serve.js';
import { describeTimeout, waitAndReport } from '../runner/waiting/wait-report.js';
import type { Timing, WaitResult } from '../runner/waiting/wait.js';
import { toTiming } from '../runner/waiting/waitfor.js';
import { deferSignals, onEndingSignal } from '../system/process/signals.js';
import { parseDuration } from '../system/text/units.js';
import type { OptionValues } from './options.js';
import { usage } from './usage.js';

function readTiming(options: OptionValues): Timing {
  const [maxWait, checkEvery, holdFor] = (['timeout', 'interval', 'hold'] as const).map((name) => {
    const text = options[name];
    const ms = text === undefined ? undefined : parseDuration(text);
    if (Number.isNaN(ms))
      throw usage(`--${name} takes milliseconds or a duration such as 30s or 2m, not '${text}'`);
    return ms;
  });
  return toTiming({ maxWait, checkEvery, holdFor });
}

/** Waits, with the servers of `--start` running. `act` hears how that ended: on a timeout, in words. */
export async function waitThen(
  test: Test,
  options: OptionValues,
  evaluation: Evaluation,
  act: (result: WaitResult, timeout: string) => Promise<number>,
): Promise<number> {
  const { start, reuse = false, quiet = false } = options;
  const timing = readTiming(options);
  const finish = (result: WaitResult): Promise<number> => {
    // wait-on counts in milliseconds too, but wait-for-it and others count in seconds.
    const hint =
      /^[1-9]\d?\d?$/.test(options.timeout ?? '') && timing.maxWait <= 120
        ? ` (for seconds write --timeout ${options.timeout}s)`
        : '';
    return act(result, describeTimeout(result.finding, timing) + hint);
  };
  // With a handler of our own, a signal ends in an exit status and is not raised again.
  const release = onEndingSignal(() => {});
  try {
    if (start) return await serve({ start, ready: test, reuse, timing, quiet }, evaluation, finish);
    const result = await deferSignals(undefined, (signal) =>
      waitAndReport(test, timing, { ...evaluation, signal }, quiet ? 'quiet' : 'live'),
    );
    release();
    return await finish(result);
  } finally {
    release();
  }
}
