import { commandEnvironment } from '../../core/build-context/inherit.js';
import type { Context } from '../../core/context.js';
import { say } from '../../core/output/say.js';
import { scriptHint, type Command } from '../../system/process/command.js';
import { runInForeground, type Ending } from '../../system/process/foreground.js';

/** Runs a command in the base directory, with the terminal and the context's properties. */
export async function runCommand(command: Command, context: Context, signal?: AbortSignal): Promise<Ending> {
  const ending = await runInForeground(command, context.baseDir, commandEnvironment(context), signal);
  const hint = scriptHint(command, ending.status, context.baseDir);
  if (hint) say(context, hint);
  return ending;
}

/** Runs each part of a list that was too long for one command, even after a failure. The first failure is the result. */
export async function runInParts(
  parts: readonly Command[],
  run: (part: Command) => Promise<Ending>,
): Promise<Ending> {
  let status = 0;
  for (const part of parts) {
    const ending = await run(part);
    if (ending.interrupted) return ending;
    if (status === 0) status = ending.status;
  }
  return { status, interrupted: false };
}
