// Describes a task to its guard.
import type { Context } from '../../core/context.js';
import { identityOf } from '../../core/text-form.js';
import type { Command } from '../../system/process/command.js';
import type { DescribedWork, Work } from '../../fingerprint/work.js';
import type { TaskNode } from './graph.js';
import { argsOf, type Run } from './run-state.js';
import type { ServicePool } from './service-pool.js';
import { describeSurroundings, inFolderOf } from './surroundings.js';
import type { Action } from './task.js';

const commandsOf = (actions: readonly Action[]): Command[] =>
  actions.filter((action) => typeof action === 'string').map((line) => ({ line }));

function settingsOf(node: TaskNode, context: Context, run: Run): string | undefined {
  const surroundings = describeSurroundings(node, context);
  const args = argsOf(node, run);
  return args.length > 0 ? JSON.stringify([surroundings, args]) : surroundings;
}

/** A service as a piece of work, with the test of its readiness. */
export function describeService(node: TaskNode, run: Run): DescribedWork {
  const { name, task } = node;
  const context = inFolderOf(node, run.context);
  const commands = commandsOf(task.service?.start ?? []);
  const work = {
    id: name,
    name,
    commands,
    settings: settingsOf(node, context, run),
    properties: () => [],
    neverEnds: true,
  };
  return { work, test: task.service?.ready ?? true, context };
}

/** `context` is the one for the task's conditions. */
export function workOf(node: TaskNode, context: Context, run: Run, pool: ServicePool | undefined): Work {
  const { given, settled, definedIn } = run;
  const { actions, cleanup, callers, test } = node.task;
  const functions = [...actions, ...cleanup].filter((action) => typeof action === 'function');
  return {
    id: `task ${node.name}`,
    name: node.name,
    commands: commandsOf([...actions, ...cleanup]),
    functions,
    settings: settingsOf(node, context, run),
    definedIn: [...definedIn, ...callers],
    properties: () => [...given.keys(), ...settled.propertiesBefore(node)],
    hasOneGuard: test !== undefined,
    services: test === undefined ? undefined : pool?.neededBy(node).map((one) => describeService(one, run)),
    serverLogs: () => pool?.logsOf(node) ?? [],
    version1: {
      properties: given,
      functionText: () => identityOf({ actions }),
      file: functions.length > 0 ? callers[0] : undefined,
    },
  };
}
