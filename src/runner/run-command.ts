import type { Context } from '../conditions/context.js';
import { commandEnvironment } from '../conditions/inherit.js';
import type { Command } from '../system/process/command.js';
import { runInForeground, type Ending } from '../system/process/foreground.js';

/** Runs a command in the base directory, with the terminal and the context's properties. */
export const runCommand = (command: Command, context: Context, signal?: AbortSignal): Promise<Ending> =>
  runInForeground(command, context.baseDir, commandEnvironment(context), signal);
