import { createAccessLog } from '../../core/build-context/access-log.js';
import type { Finding } from '../../core/condition.js';
import type { Context } from '../../core/context.js';
import { identityOf } from '../../core/text-form.js';
import { reasonOf, toVerdict } from '../../core/verdict.js';
import { isConditionStep } from '../steps/step.js';
import { runGuarded, type Guard, type Performance } from '../work/guard.js';
import type { Work } from '../work/work.js';
import { runAction } from './actions.js';
import type { TaskNode } from './graph.js';
import type { TaskResult } from './result.js';
import type { Action } from './task.js';
import type { SettledTasks } from './upstream.js';

export interface Settings {
  context: Context;
  signal?: AbortSignal;
  jobs: number;
  keepGoing: boolean;
  dryRun: boolean;
  force: boolean;
  quiet: boolean;
  /** The config, or the script that asks for the run. */
  definedIn: readonly string[];
}

/** Hears what happens. The scheduler itself prints nothing. */
export interface Listener {
  decided(node: TaskNode, finding: Finding): void;
  started(node: TaskNode, reason: string | undefined): void;
  ended(result: TaskResult, error?: unknown): void;
}

/** What the tasks of one run share. */
export interface Run extends Settings {
  signal: AbortSignal;
  listener: Listener;
  /** The properties that were set before any task ran. */
  given: ReadonlyMap<string, string>;
  settled: SettledTasks;
}

export type Ending = Pick<TaskResult, 'status' | 'reason' | 'verdict'>;

export const commandsOf = (actions: readonly Action[]): { line: string }[] =>
  actions.filter((action) => typeof action === 'string').map((line) => ({ line }));

function workOf(node: TaskNode, { given, settled, definedIn }: Run): Work {
  const { actions, callers } = node.task;
  const functions = actions.filter((action) => typeof action === 'function');
  return {
    id: `task ${node.name}`,
    name: node.name,
    commands: commandsOf(actions),
    functions,
    definedIn: [...definedIn, ...callers],
    properties: () => [...given.keys(), ...settled.propertiesBefore(node)],
    upstream: settled.upstreamOf(node),
    version1: {
      properties: given,
      functionText: () => identityOf({ actions }),
      file: functions.length > 0 ? callers[0] : undefined,
    },
  };
}

async function decideAndRun(node: TaskNode, guard: Guard, run: Run): Promise<Ending> {
  const { context, signal, jobs, dryRun, listener } = run;
  const { test, actions } = node.task;
  const finding = await guard.decide();
  const verdict = test === undefined ? undefined : toVerdict(finding, context);
  const why = verdict && { reason: reasonOf(verdict), verdict };
  if (verdict) listener.decided(node, finding);
  if (!finding.result) return { status: 'skipped', ...why };

  async function runAll(performance: Performance): Promise<void> {
    const label = jobs > 1 ? node.name : undefined;
    for (const action of actions) await runAction(action, { context, signal, label, performance });
  }
  if (dryRun) {
    // A `condition` step changes nothing but a property, which later guards need even in a dry run.
    for (const action of actions) if (isConditionStep(action)) await action(context, { signal });
  } else if (actions.length > 0) {
    listener.started(node, guard.reasonToRun(finding));
    await guard.perform(runAll);
  }
  return { status: dryRun ? 'would run' : 'ran', ...why };
}

/** Runs a task whose dependencies have all passed, if its guard allows. */
export function runTask(node: TaskNode, run: Run): Promise<Ending> {
  const { test = true, actions } = node.task;
  return runGuarded(workOf(node, run), test, run, async (guard) => {
    const log = createAccessLog();
    const work = (): Promise<Ending> => decideAndRun(node, guard, run);
    const hasFunctions = actions.some((action) => typeof action === 'function');
    const ending = await (hasFunctions ? run.context.store.access.during(log, work) : work());
    run.settled.add(node, { guard, ran: ending.status !== 'skipped', properties: log.writes });
    return ending;
  });
}
