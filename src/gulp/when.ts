import { not } from '../conditions/logic.js';
import { sharedContext } from '../core/build-context/shared.js';
import type { Test } from '../core/condition.js';
import { blaming, invalid } from '../core/options/faults.js';
import { say } from '../core/output/say.js';
import { reasonFor } from '../core/output/wording.js';
import { valueText } from '../core/text-form.js';
import { callBack } from '../runner/steps/step.js';
import { completion, signalsCompletion } from '../runner/work/completion.js';
import { toGuardTest } from '../runner/work/guard-test.js';
import { runGuarded } from '../runner/work/guard.js';
import type { WorkScope } from '../runner/work/work.js';
import { callersOf } from '../system/files/caller.js';
import { describeTask } from './task-work.js';
import { nameOf, unwrap, type Done, type GulpTask } from './task.js';

/** A gulp task that, called without a callback, returns a promise. */
export interface GuardedTask extends Pick<GulpTask, 'displayName' | 'description' | 'flags'> {
  (): Promise<void>;
  (done: Done): void;
}

function runTask(task: GulpTask, self: unknown, scope: WorkScope): Promise<unknown> {
  return new Promise((resolve, reject) => {
    // An error in the middle of a pipeline goes to gulp's domain, and the last stream may still end well.
    (process as { domain?: NodeJS.EventEmitter }).domain?.once('error', reject);
    const done: Done = (error) => (error ? reject(error) : resolve(undefined));
    // On the callback, since a second argument would take the place of a task's own default for it.
    Object.defineProperty(done, 'changed', { get: () => scope.changed });
    const returned = task.call(self, done as Done & WorkScope);
    if (signalsCompletion(returned)) completion(returned).then(resolve, reject);
  });
}

function guard(kind: typeof when, test: Test, task: GulpTask, elseTask: GulpTask | undefined): GuardedTask {
  for (const one of elseTask === undefined ? [task] : [task, elseTask]) {
    if (typeof one === 'function') continue;
    throw invalid(
      `expected a task function, not ${signalsCompletion(one) ? 'a stream or promise; for streams use branch()' : valueText(one)}`,
    );
  }
  const name = nameOf(task);
  const work = describeTask(task, callersOf(kind));

  function run(self: unknown): Promise<void> {
    const context = sharedContext();
    return runGuarded(work, test, { context }, async (guard) => {
      const finding = await guard.decide();
      if (finding.result) {
        const reason = guard.reasonToRun(finding);
        if (reason !== undefined) say(context, `running ${name}: ${reason}`);
        await guard.perform(({ scope }) => runTask(task, self, scope));
        return;
      }
      guard.release();
      const skipped = elseTask ? `${name} for ${nameOf(elseTask)}` : name;
      say(context, `skipped ${skipped}: ${reasonFor(finding, context)}`);
      if (elseTask) await runTask(elseTask, self, { changed: [] });
    });
  }

  function guarded(this: unknown, done?: unknown): Promise<void> | void {
    return typeof done === 'function' ? callBack(run(this), done as Done) : run(this);
  }
  // gulp lists an export under its displayName if it has one, so the guard gets none that the task lacks.
  const { displayName, description, flags } = unwrap(task);
  return Object.assign(Object.defineProperty(guarded, 'name', { value: name }), {
    displayName,
    description,
    flags,
  }) as GuardedTask;
}

/**
 * Guards a task of any completion style: it runs if the test is true when its turn comes, and otherwise
 * the reason is logged and `elseTask` runs. A string names a property, which counts when it is set.
 *
 * @example
 * export const build = when(changed({ inputs: 'src', outputs: 'dist' }), compile);
 */
export function when(test: Test | string, task: GulpTask, elseTask?: GulpTask): GuardedTask {
  return blaming('when', () => guard(when, toGuardTest(test), task, elseTask));
}

/**
 * The opposite of `when`.
 *
 * @example
 * export const preview = unless(ci(), openBrowser);
 */
export function unless(test: Test | string, task: GulpTask, elseTask?: GulpTask): GuardedTask {
  return blaming('unless', () => guard(unless, not(toGuardTest(test)), task, elseTask));
}
