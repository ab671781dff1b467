import { sharedContext } from '../../core/build-context/shared.js';
import { EVALUATE_OPTIONS, type EvaluateOptions } from '../../core/evaluate.js';
import { parseOptions } from '../../core/options/check.js';
import { blaming, invalid } from '../../core/options/faults.js';
import { asList, isRecord } from '../../core/values.js';
import { callersOf } from '../../system/files/caller.js';
import type { Step } from '../steps/step.js';
import { inOrder, TaskGraph } from './graph.js';
import { createReporter } from './report.js';
import { RunError, type TaskResult } from './result.js';
import { isRunnable, type Task } from './task.js';

export interface RunOptions extends EvaluateOptions {
  /** The names of the tasks to run. Without it: `default` if there is one, or else all. */
  targets?: string | readonly string[];
  /** How many tasks may run side by side; 1 by default. */
  jobs?: number;
  /** Whether, after a failure, to run what does not depend on it. */
  keepGoing?: boolean;
  /** Evaluates the guards, and runs nothing but `condition` steps. */
  dryRun?: boolean;
  /** Makes every `changed` true. */
  force?: boolean;
  /** Prints each guard's verdict tree. */
  explain?: boolean;
  /** Prints failures only. */
  quiet?: boolean;
}

const SWITCH = { type: 'boolean', default: false } as const;
const OPTIONS = {
  ...EVALUATE_OPTIONS,
  targets: { type: 'strings' },
  jobs: { type: 'integer', default: 1, range: [1, Infinity] },
  keepGoing: SWITCH,
  dryRun: SWITCH,
  force: SWITCH,
  explain: SWITCH,
  quiet: SWITCH,
} as const;

function toGraph(tasks: unknown): TaskGraph {
  const list = asList(tasks);
  if (list.every(isRunnable)) return new TaskGraph({}, list);
  if (isRecord(tasks) && Object.values(tasks).some(isRunnable)) return new TaskGraph(tasks);
  throw invalid('expected a task, a list of tasks, or an object of tasks by name');
}

/**
 * Runs tasks as `run-if task` does, and resolves to what became of each. If one fails, it rejects with a
 * `RunError` that has the same `results`, an `exitCode`, and the first failure as its `cause`.
 *
 * @example
 * await run({ generate, build, test }, { targets: 'test', jobs: 2 });
 */
export async function run(
  tasks: Task | Step<unknown> | readonly (Task | Step<unknown>)[] | Readonly<Record<string, unknown>>,
  options: RunOptions = {},
): Promise<TaskResult[]> {
  return runDefinedIn(callersOf(run), tasks, options);
}

/**
 * As `run`, given the files that stand for the config.
 * @internal
 */
export async function runDefinedIn(
  definedIn: readonly string[],
  tasks: unknown,
  options: RunOptions,
): Promise<TaskResult[]> {
  const {
    context = sharedContext(),
    targets,
    ...settings
  } = blaming('run', () => parseOptions(OPTIONS, options));
  const graph = toGraph(tasks);
  const names = targets ?? (graph.named.has('default') ? ['default'] : [...graph.named.keys()]);
  const order = inOrder(asList(names).map((name) => graph.find(name)));

  const { execute, exitCodeOf } = await import('./execute.js');
  const reporter = createReporter(context, settings);
  const { results, failure } = await execute(order, { ...settings, context, definedIn }, reporter);
  reporter.finished(results);
  if (failure) throw new RunError(results, exitCodeOf(failure.cause), failure.cause);
  return results;
}
