import { setMaxListeners } from 'node:events';
import { createMask } from '../../core/output/secrets.js';
import { ConditionError, messageOf } from '../../system/condition-error.js';
import { checkCommand } from '../../system/process/command.js';
import { deferSignals } from '../../system/process/signals.js';
import { createPacer, now } from '../../system/timing.js';
import type { TaskNode } from './graph.js';
import type { TaskResult } from './result.js';
import { commandsOf, runTask, type Ending, type Listener, type Settings } from './run-task.js';
import { schedule } from './schedule.js';
import { SettledTasks } from './upstream.js';

export interface Summary {
  results: TaskResult[];
  /** The first thing that went wrong. */
  failure?: { cause: unknown };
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
  const settled = new SettledTasks();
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
      const ending = await runTask(node, { ...settings, signal, listener, given, settled }).catch(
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
