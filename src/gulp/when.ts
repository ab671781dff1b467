import { not } from '../conditions/logic.js';
import { sharedContext } from '../core/build-context/shared.js';
import type { Test } from '../core/condition.js';
import { assess } from '../core/evaluate.js';
import { blaming, invalid } from '../core/options/faults.js';
import { say } from '../core/output/say.js';
import { reasonFor } from '../core/output/wording.js';
import { identityOf, valueText } from '../core/text-form.js';
import { callBack } from '../runner/steps/step.js';
import { completion, signalsCompletion } from '../runner/work/completion.js';
import { toGuardTest } from '../runner/work/guard-test.js';
import { guardWork } from '../runner/work/guard.js';
import { sourceOfCaller } from '../system/files/caller.js';

type Done = (error?: Error | null) => void;

/** A gulp task of any completion style. */
export interface GulpTask {
  (done: Done): unknown;
  displayName?: string;
  description?: string;
  flags?: Record<string, string>;
}

/** A gulp task that, called without a callback, returns a promise. */
export interface GuardedTask extends Pick<GulpTask, 'displayName' | 'description' | 'flags'> {
  (): Promise<void>;
  (done: Done): void;
}

/** What `gulp.task('name')` returns wraps the real task. */
const unwrap = (task: GulpTask): GulpTask => (task as { unwrap?: () => GulpTask }).unwrap?.() ?? task;
const nameOf = (task: GulpTask): string => task.displayName || task.name || '<anonymous>';

function runTask(task: GulpTask, self: unknown): Promise<unknown> {
  return new Promise((resolve, reject) => {
    // An error in the middle of a pipeline goes to gulp's domain, and the last stream may still end well.
    (process as { domain?: NodeJS.EventEmitter }).domain?.once('error', reject);
    const returned = task.call(self, (error) => (error ? reject(error) : resolve(undefined)));
    if (signalsCompletion(returned)) completion(returned).then(resolve, reject);
  });
}

/** Many tasks share a name (`series`, `<anonymous>`), so they are numbered in the order in which they were guarded. */
const namesakes = new Map<string, { next: number; numbers: WeakMap<GulpTask, number> }>();

function workId(task: GulpTask): string {
  const name = nameOf(task);
  const group = namesakes.get(name) ?? { next: 0, numbers: new WeakMap() };
  const number = group.numbers.get(task) ?? group.next++;
  group.numbers.set(task, number);
  namesakes.set(name, group);
  return `gulp task ${name} ${number}`;
}

function guard(kind: typeof when, test: Test, task: GulpTask, elseTask: GulpTask | undefined): GuardedTask {
  for (const one of elseTask === undefined ? [task] : [task, elseTask]) {
    if (typeof one === 'function') continue;
    throw invalid(
      `expected a task function, not ${signalsCompletion(one) ? 'a stream or promise; for streams use branch()' : valueText(one)}`,
    );
  }
  const name = nameOf(task);
  const id = workId(task);
  // Read now: under a watcher the file can change while this process still runs the old code.
  const code = identityOf({ task: unwrap(task) }) + sourceOfCaller(kind)();

  async function run(self: unknown): Promise<void> {
    const context = sharedContext();
    const work = guardWork({ id, code: () => code }, { context });
    const finding = await assess(test, work.evaluation);
    if (finding.result) {
      await work.perform(finding, () => runTask(task, self));
      return;
    }
    say(
      context,
      `skipped ${name}${elseTask ? ` for ${nameOf(elseTask)}` : ''}: ${reasonFor(finding, context)}`,
    );
    if (elseTask) await runTask(elseTask, self);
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
