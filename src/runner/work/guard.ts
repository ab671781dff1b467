import { isCondition, type Evaluation, type Finding } from '../../core/condition.js';
import type { GuardedWork, Ledger } from '../../core/guarded-work.js';
import { flatten, plan, settle } from '../../core/settle.js';
import { recipeOf, type Work } from './recipe.js';

export interface GuardSettings extends Pick<Evaluation, 'context' | 'signal'> {
  /** Makes every `changed` true. */
  force?: boolean;
  /** Keeps `changed` from writing anything. */
  dryRun?: boolean;
}

export interface Guard {
  /** What the guard's test has to be evaluated with, so that `changed` knows the work. */
  evaluation: Evaluation;
  /** Does the work that `finding` has allowed, and keeps the `changed` records in step with it. */
  perform<T>(finding: Finding, run: () => Promise<T>, succeeded?: (result: T) => boolean): Promise<T>;
}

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

/** The one way to run guarded work. Each host only describes its work, so all agree on when it is the same. */
export function guardWork(
  description: Work,
  { context, signal, force = false, dryRun = false }: GuardSettings,
): Guard {
  const ledgers = new Map<string, Ledger>();
  const work = { id: description.id, recipe: () => recipeOf(description, context), force, dryRun, ledgers };
  const evaluation = { context, signal, work };
  return {
    evaluation,
    async perform(finding, run, succeeded = () => true) {
      await coverUnreachedRecords(finding, evaluation, work);
      for (const ledger of ledgers.values()) ledger.open();
      let success = false;
      try {
        const result = await run();
        success = succeeded(result) && !signal?.aborted;
        return result;
      } finally {
        for (const ledger of ledgers.values()) await ledger.close(success);
      }
    },
  };
}
