import type { Test } from '../../core/condition.js';
import type { Context } from '../../core/context.js';
import { createMask } from '../../core/output/secrets.js';
import { ConditionError, messageOf } from '../../system/condition-error.js';
import type { Observer } from '../../system/observe/observer.js';
import { CommandError } from '../../system/process/command.js';
import type { Timing } from '../waiting/wait.js';
import type { CommandOutput } from '../work/command-output.js';

/** Servers that are started together, and what shows that they are ready. */
export interface Service {
  start: readonly string[];
  /** Without it they count as ready once they are started. */
  ready: Test | undefined;
  failIf?: Test;
  /** Runs in place of TERM. */
  stop?: string;
  reuse: boolean;
  grace?: number;
  timing: Timing;
  /** Appended to the last of the lines that start it. */
  args?: readonly string[];
  /** In place of our own streams. */
  output?: CommandOutput;
  /** Set when nothing runs beside it, so that it may read what is typed at the terminal. */
  isAlone?: boolean;
  /** Sees what they read, until they are stopped. */
  observer?: Observer;
}

/** A service that did not come up, or has died. */
export class ServiceError extends CommandError {
  /** The message without the name and the last lines. */
  readonly problem: string;

  constructor(name: string, cause: unknown, context: Context, lastLines: readonly string[] = []) {
    const mask = createMask(context);
    const problem = mask(messageOf(cause));
    const lines = [`the service ${name} failed: ${problem}`];
    // The lines are masked as one text, since a private key is known by its first line.
    if (lastLines.length > 0)
      lines.push('Its last lines:', `  ${mask(lastLines.join('\n')).replaceAll('\n', '\n  ')}`);
    super(lines.join('\n'), cause instanceof ConditionError ? 2 : 1);
    this.problem = problem;
  }
}
