import type { ChildProcess } from 'node:child_process';
import { commandEnvironment } from '../../core/build-context/inherit.js';
import type { Context } from '../../core/context.js';
import { runInBackground } from '../../system/process/background.js';
import { CommandError, type Command } from '../../system/process/command.js';
import { abortable, after, onAbort } from '../../system/timing.js';
import { keepingColours, type CommandOutput } from '../work/command-output.js';
import { completion } from '../work/completion.js';
import type { Performance } from '../work/guard.js';
import { runCommand, runInParts } from '../work/run-command.js';
import type { Action, TaskFunction } from './task.js';

/** A function cannot be ended from outside. This is how long it gets to heed its signal. */
const FUNCTION_GRACE_MS = 1000;

export interface ActionScope {
  context: Context;
  signal: AbortSignal;
  /** Set when commands are not to get the terminal. */
  output: CommandOutput | undefined;
  performance: Performance;
  /** What functions get, and what is appended to a command. */
  args: readonly string[];
}

async function runPiped(
  command: Command,
  output: CommandOutput,
  { context, signal }: ActionScope,
): Promise<number> {
  const sinks = { stdout: output.open('stdout'), stderr: output.open('stderr') };
  try {
    return await runInBackground(command, {
      cwd: context.baseDir,
      env: keepingColours(commandEnvironment(context)),
      signal,
      onOutput: (chunk, name) => void sinks[name].add(chunk),
    });
  } finally {
    sinks.stdout.end();
    sinks.stderr.end();
  }
}

async function runFunction(
  action: TaskFunction,
  { context, signal, performance, args }: ActionScope,
): Promise<void> {
  const abandon = new AbortController();
  let returned: unknown;
  let cancel = (): void => {};
  const stopListening = onAbort(signal, () => {
    (returned as Partial<ChildProcess> | undefined)?.kill?.();
    cancel = after(FUNCTION_GRACE_MS, () => abandon.abort(signal.reason));
  });
  async function callAndWait(): Promise<unknown> {
    returned = await action(context, {
      signal,
      args: [...args],
      get changed() {
        return performance.scope.changed;
      },
    });
    return completion(returned);
  }
  try {
    await abortable(callAndWait(), abandon.signal);
  } finally {
    stopListening();
    cancel();
  }
}

export async function runAction(action: Action, scope: ActionScope): Promise<void> {
  const { context, signal, output, args } = scope;
  signal.throwIfAborted();
  if (typeof action === 'function') await runFunction(action, scope);
  else {
    const { status } = await runInParts(scope.performance.expand({ line: action, args }), async (part) => {
      if (!output) return runCommand(part, context, signal);
      return { status: await runPiped(part, output, scope), interrupted: false };
    });
    if (status !== 0) throw new CommandError(`${action} exited with ${status}`, status);
  }
  signal.throwIfAborted();
}
