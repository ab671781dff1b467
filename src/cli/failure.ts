import { createContext } from '../core/build-context/create.js';
import { sharedContext } from '../core/build-context/shared.js';
import { say } from '../core/output/say.js';
import { ConditionError, messageOf } from '../system/condition-error.js';
import { fatalError } from '../system/process/ending/fatal.js';

export const MISUSE = 2;

export function complain(message: string): void {
  try {
    say(sharedContext(), message);
  } catch {
    // The inherited properties are what is wrong. The other variables still say what is secret.
    say(createContext({ env: { ...process.env, RUN_IF_PROPERTIES: undefined } }), message);
  }
}

/** Says what has gone wrong, and returns the exit status for it. */
export function fail(error: unknown): number {
  const { exitCode, stack } = Object(error) as { exitCode?: number; stack?: string };
  const isExpected = error instanceof ConditionError || exitCode !== undefined;
  if (error !== fatalError()) complain(isExpected ? messageOf(error) : (stack ?? messageOf(error)));
  return exitCode ?? MISUSE;
}
