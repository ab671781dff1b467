import type { Evaluation } from '../../core/condition.js';
import { say } from '../../core/output/say.js';
import type { Observation } from './observe.js';

/** A wait checks many times, but warns once. */
const warned = new WeakMap<object, Set<string>>();

export function warnOnce(problem: string, { context, work }: Evaluation): void {
  const said = warned.get(work ?? context) ?? new Set();
  if (!said.has(problem)) say(context, `warning: ${problem}`);
  warned.set(work ?? context, said.add(problem));
}

/** For when the outputs should be there: after the work, and when it is skipped. */
export function warnOfOutputs({ outputs }: Observation, evaluation: Evaluation): void {
  for (const glob of outputs.unmatched) warnOnce(`the output ${glob} matches no file`, evaluation);
}
