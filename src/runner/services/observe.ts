// What a server reads counts for the guarded work that uses it. It starts before that work, and so has a log of its own.
import { optionsOfChanged } from '../../conditions/changed.js';
import type { Condition, Test } from '../../core/condition.js';
import type { Context } from '../../core/context.js';
import { say } from '../../core/output/say.js';
import { flatten, plan } from '../../core/settle.js';
import type { GivenOptions } from '../../fingerprint/options.js';
import { messageOf } from '../../system/condition-error.js';
import { DiskView } from '../../system/files/disk-view.js';
import type { Observer } from '../../system/observe/observer.js';
import { orElse } from '../../system/or-else.js';
import { isChanged } from '../work/guard.js';

/** The options of each `changed` in a guard. One that is faulty says so when its turn comes. */
const changedIn = (guard: Test, context: Context): GivenOptions[] =>
  flatten(plan(guard))
    .filter(isChanged)
    .flatMap(({ test }) => orElse(() => [optionsOfChanged(test as Condition, context)], []));

/** Undefined unless the guards of the work that uses the servers have a `changed`, and none that forbids it. */
export async function observeServers(
  lines: readonly string[],
  context: Context,
  guards: readonly Test[],
): Promise<Observer | undefined> {
  const all = guards.flatMap((guard) => changedIn(guard, context));
  if (all.length === 0) return undefined;
  const { allowsObserving, observe } = await import('../../fingerprint/sources/observed.js');
  if (!all.every((options) => allowsObserving({ options, context }))) return undefined;
  try {
    return await observe({ work: { commands: lines.map((line) => ({ line })) }, context }, new DiskView());
  } catch (error) {
    say(context, `warning: cannot observe what the servers read: ${messageOf(error)}`);
    return undefined;
  }
}
