import type { ChildProcess } from 'node:child_process';
import { commandEnvironment } from '../../core/build-context/inherit.js';
import type { Context } from '../../core/context.js';
import { runInBackground } from '../../system/process/background.js';
import { CommandError, type Command } from '../../system/process/command.js';
import { abortable, after, onAbort } from '../../system/timing.js';
import { completion } from '../work/completion.js';
import type { Performance } from '../work/guard.js';
import { runCommand, runInParts } from '../work/run-command.js';
import { labelledLines } from './labelled-lines.js';
import type { Action, TaskFunction } from './task.js';

/** A function cannot be ended from outside. This is how long it gets to heed its signal. */
const FUNCTION_GRACE_MS = 1000;

export interface ActionScope {
  context: Context;
  signal: AbortSignal;
  /** Set when other tasks may be running: commands then have their output labelled, and no terminal. */
  label: string | undefined;
  performance: Performance;
}

async function runLabelled(
  command: Command,
  label: string,
  { context, signal }: ActionScope,
): Promise<number> {
  const streams = {
    stdout: labelledLines(label, (text) => process.stdout.write(text)),
    stderr: labelledLines(label, (text) => context.output.write(text)),
  };
  try {
    return await runInBackground(command, {
      cwd: context.baseDir,
      env: commandEnvironment(context),
      signal,
      onOutput: (chunk, name) => streams[name].add(chunk),
    });
  } finally {
    streams.stdout.end();
    streams.stderr.end();
  }
}

async function runFunction(
  action: TaskFunction,
  { context, signal, performance }: ActionScope,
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
  const { context, signal, label } = scope;
  signal.throwIfAborted();
  if (typeof action === 'function') await runFunction(action, scope);
  else {
    const { status } = await runInParts(scope.performance.expand({ line: action }), async (part) => {
      if (label === undefined) return runCommand(part, context, signal);
      return { status: await runLabelled(part, label, scope), interrupted: false };
    });
    if (status !== 0) throw new CommandError(`${action} exited with ${status}`, status);
  }
  signal.throwIfAborted();
}
