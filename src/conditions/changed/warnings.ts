import type { Evaluation } from '../../core/condition.js';
import { warnOnce as warnOnceOf } from '../../core/output/warnings.js';
import type { Observation } from './observe.js';

/** Once for each piece of work, so that a later run in the same process warns again. */
export function warnOnce(problem: string, { context, work }: Evaluation): void {
  warnOnceOf(context, problem, work ?? context);
}

/** For when the outputs should be there: after the work, and when it is skipped. */
export function warnOfOutputs({ outputs }: Observation, evaluation: Evaluation): void {
  for (const glob of outputs.unmatched) warnOnce(`the output ${glob} matches no file`, evaluation);
}
