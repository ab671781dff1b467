import { setMaxListeners } from 'node:events';
import type { Finding } from '../../core/condition.js';
import type { Context } from '../../core/context.js';
import { assess } from '../../core/evaluate.js';
import { createMask } from '../../core/output/secrets.js';
import { identityOf } from '../../core/text-form.js';
import { reasonOf, toVerdict } from '../../core/verdict.js';
import { ConditionError, messageOf } from '../../system/condition-error.js';
import { checkCommand } from '../../system/process/command.js';
import { deferSignals } from '../../system/process/signals.js';
import { createPacer, now } from '../../system/timing.js';
import { isConditionStep } from '../steps/step.js';
import { guardWork } from '../work/guard.js';
import { runAction } from './actions.js';
import type { TaskNode } from './graph.js';
import type { TaskResult } from './result.js';
import { schedule } from './schedule.js';
import type { Action } from './task.js';

export interface Settings {
  context: Context;
  signal?: AbortSignal;
  jobs: number;
  keepGoing: boolean;
  dryRun: boolean;
  force: boolean;
}

/** Hears what happens. The scheduler itself prints nothing. */
export interface Listener {
  decided(node: TaskNode, finding: Finding): void;
  started(node: TaskNode): void;
  ended(result: TaskResult, error?: unknown): void;
}

export interface Summary {
  results: TaskResult[];
  /** The first thing that went wrong. */
  failure?: { cause: unknown };
}

const commandsOf = (actions: readonly Action[]) =>
  actions.filter((action) => typeof action === 'string').map((line) => ({ line }));

type Ending = Pick<TaskResult, 'status' | 'reason' | 'verdict'>;

async function runTask(
  node: TaskNode,
  settings: Settings & { signal: AbortSignal },
  given: ReadonlyMap<string, string>,
  listener: Listener,
): Promise<Ending> {
  const { context, signal, jobs, dryRun, force } = settings;
  const { test = true, actions, source } = node.task;
  const work = {
    id: `task ${node.name}`,
    commands: { list: commandsOf(actions), properties: given },
    code: () => identityOf({ actions }) + (source?.() ?? ''),
  };
  const guard = guardWork(work, { context, signal, force, dryRun });
  const finding = await assess(test, guard.evaluation);
  const verdict = node.task.test === undefined ? undefined : toVerdict(finding, context);
  const why = verdict && { reason: reasonOf(verdict), verdict };
  if (verdict) listener.decided(node, finding);
  if (!finding.result) return { status: 'skipped', ...why };

  async function runAll(chosen: readonly Action[]): Promise<void> {
    for (const action of chosen)
      await runAction(action, { context, signal, label: jobs > 1 ? node.name : undefined });
  }
  // A `condition` step changes nothing but a property, which later guards need even in a dry run.
  if (dryRun) await runAll(actions.filter(isConditionStep));
  else if (actions.length > 0) {
    listener.started(node);
    await guard.perform(finding, () => runAll(actions));
  }
  return { status: dryRun ? 'would run' : 'ran', ...why };
}

/** Runs tasks that are in dependency order. It resolves whether they pass or fail. */
export async function execute(
  order: readonly TaskNode[],
  settings: Settings,
  listener: Listener,
): Promise<Summary> {
  const { context, keepGoing } = settings;
  for (const { task } of order)
    for (const command of commandsOf(task.actions)) checkCommand(command, context.baseDir);
  // What tasks set on the way depends on which of them run, so only the properties given to the run are a part of `changed`.
  const given = new Map(context.store.properties);
  const results = new Map<TaskNode, TaskResult>();
  const pacer = createPacer();
  let failure: Summary['failure'];

  await deferSignals(settings.signal, async (outer) => {
    const failed = new AbortController();
    const signal = AbortSignal.any([outer, failed.signal]);
    setMaxListeners(0, signal);
    await schedule(order, settings.jobs, signal, async (node) => {
      const began = now();
      let thrown: unknown;
      const ending = await runTask(node, { ...settings, signal }, given, listener).catch(
        (cause: unknown): Ending => {
          if (signal.aborted) return { status: 'stopped', reason: messageOf(signal.reason) };
          failure ??= { cause };
          thrown = cause;
          if (!keepGoing) failed.abort(new Error(`${node.name} failed`));
          return { status: 'failed', reason: createMask(context)(messageOf(cause)) };
        },
      );
      const result = { name: node.name, ...ending, duration: now() - began };
      results.set(node, result);
      listener.ended(result, thrown);
      if (pacer.due()) await pacer.pause();
      return result.status !== 'failed' && result.status !== 'stopped';
    });
    if (outer.aborted) failure = { cause: outer.reason };
  });
  return {
    failure,
    results: order.map((node) => results.get(node) ?? { name: node.name, status: 'not run', duration: 0 }),
  };
}

/** The status with which a process should end after this failure. */
export function exitCodeOf(cause: unknown): number {
  const { exitCode } = Object(cause) as { exitCode?: unknown };
  if (cause instanceof ConditionError) return 2;
  return typeof exitCode === 'number' && exitCode > 0 ? exitCode : 1;
}
