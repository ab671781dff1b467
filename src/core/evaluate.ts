import { isContext } from './build-context/create.js';
import { sharedContext } from './build-context/shared.js';
import type { Evaluation, Finding, Test } from './condition.js';
import type { Context } from './context.js';
import { blaming, invalid } from './options/faults.js';
import { parsePlainOptions } from './options/plain-types.js';
import { showStatus } from './output/status-line.js';
import { plan, requireTest, settle } from './settle.js';
import { toVerdict, type Verdict } from './verdict.js';

export interface EvaluateOptions {
  /** In place of the shared context. */
  context?: Context;
  /** Gives up on the answer: the call rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** @internal */
export const EVALUATE_OPTIONS = {
  context: {
    type: 'any',
    expand: false,
    parse(context: unknown): Context {
      if (!isContext(context)) throw invalid('must come from createContext()');
      return context;
    },
  },
  signal: {
    type: 'any',
    parse(signal: unknown): AbortSignal {
      if (typeof (signal as Partial<AbortSignal> | null)?.throwIfAborted !== 'function')
        throw invalid('must be an AbortSignal');
      return signal as AbortSignal;
    },
  },
} as const;

/**
 * Runs long work that reports its progress, and shows that on a terminal.
 * @internal
 */
export async function withProgress<T>(
  evaluation: Evaluation,
  work: (evaluation: Evaluation) => Promise<T>,
): Promise<T> {
  let latest = '';
  let clear: (() => void) | undefined;
  let isOver = false;
  const progress = (text: string): void => {
    latest = text;
    // Work that was cut off may still report, and must not bring the line back.
    if (!clear && !isOver) clear = showStatus(evaluation.context, () => latest);
  };
  try {
    return await work({ progress, ...evaluation });
  } finally {
    isOver = true;
    clear?.();
  }
}

/** @internal */
export const assess = (test: Test, evaluation: Evaluation): Promise<Finding> =>
  withProgress(evaluation, (watched) => settle(plan(test), watched));

function prepare(name: string, test: Test, options: EvaluateOptions): Evaluation {
  return blaming(name, () => {
    requireTest(test);
    const { context = sharedContext(), signal } = parsePlainOptions(EVALUATE_OPTIONS, options);
    return { context, signal };
  });
}

/**
 * Resolves to whether a condition holds. Rejects with a `ConditionError` if that cannot be told.
 *
 * @example
 * if (await evaluate(and(isset('release'), os('unix')))) await publish();
 */
export async function evaluate(test: Test, options: EvaluateOptions = {}): Promise<boolean> {
  return (await assess(test, prepare('evaluate', test, options))).result;
}

/**
 * Evaluates a condition once, and resolves to the verdict: each node's result and what it observed.
 *
 * @example
 * const verdict = await explain(uptodate({ srcFiles: 'src', targetFile: 'out.js' }));
 * if (!verdict.result) console.log(renderVerdict(verdict));
 */
export async function explain(test: Test, options: EvaluateOptions = {}): Promise<Verdict> {
  const evaluation = prepare('explain', test, options);
  return toVerdict(await assess(test, evaluation), evaluation.context);
}
