import { isset } from '../../conditions/isset.js';
import {
  isCondition,
  type Condition,
  type Evaluation,
  type Finding,
  type GuardedWork,
  type Test,
} from '../../core/condition.js';
import { invalid } from '../../core/options/faults.js';
import { reasonFor } from '../../core/output/wording.js';
import { flatten, plan, requireTest, settle } from '../../core/settle.js';
import { decisionBehind } from '../steps/condition-step.js';

/** As in Ant's `if`, a property counts when it is set, whatever its value. If a step decided it, the verdict says how. */
function propertyTest(name: string): Condition {
  if (/[(=]|&&|\|\|/.test(name))
    throw invalid(`a string here names a property, and '${name}' looks like an expression; use the builders`);
  const plain = isset(name);
  return {
    ...plain,
    async check(scope) {
      const { result, observed } = await plain.check(scope);
      const decision = decisionBehind(name, scope.context);
      return {
        result,
        observed:
          decision?.result === result ? `${observed}, as ${reasonFor(decision, scope.context)}` : observed,
      };
    },
  };
}

/** What `when`, `unless` and a task's `if` accept: a test, or the name of a property. */
export const toGuardTest = (test: unknown): Test =>
  typeof test === 'string' ? propertyTest(test) : requireTest(test);

export const guardedWork = (
  work: Pick<GuardedWork, 'id' | 'recipe'> & Partial<GuardedWork>,
): GuardedWork => ({
  ...work,
  force: work.force ?? false,
  dryRun: work.dryRun ?? false,
  ledgers: new Map(),
});

/** Makes sure that no `changed` record outlives this work, even one that the evaluation never got to. */
async function coverUnreachedRecords(
  finding: Finding,
  evaluation: Evaluation,
  work: GuardedWork,
): Promise<void> {
  const nodes = flatten(finding);
  // A function may return a `changed` on one day and not on the next.
  let mayBeOthers = nodes.some(({ test }) => typeof test === 'function');
  for (const { test, state } of nodes) {
    if (state !== 'skipped' || !isCondition(test) || test.name !== 'changed') continue;
    await settle(plan(test), evaluation).catch(() => (mayBeOthers = true));
  }
  evaluation.signal?.throwIfAborted();
  if (mayBeOthers)
    (await import('../../conditions/changed/changed.probe.js')).forgetWork(work, evaluation.context);
}

/** Does the work that `finding` has allowed, and keeps the `changed` records in step with it. */
export async function perform<T>(
  finding: Finding,
  evaluation: Evaluation & { work: GuardedWork },
  run: () => Promise<T>,
  succeeded: (result: T) => boolean = () => true,
): Promise<T> {
  const { ledgers } = evaluation.work;
  await coverUnreachedRecords(finding, evaluation, evaluation.work);
  for (const ledger of ledgers.values()) ledger.open();
  let success = false;
  try {
    const result = await run();
    success = succeeded(result) && !evaluation.signal?.aborted;
    return result;
  } finally {
    for (const ledger of ledgers.values()) await ledger.close(success);
  }
}
