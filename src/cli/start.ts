import { createContext } from '../core/build-context/create.js';
import { sharedContext } from '../core/build-context/shared.js';
import { say } from '../core/output/say.js';
import { ConditionError, messageOf } from '../system/condition-error.js';
import { main } from './main.js';

const MISUSE = 2;
const EXIT_GRACE_MS = 100;

function complain(message: string): void {
  try {
    say(sharedContext(), message);
  } catch {
    say(createContext({ env: {} }), message); // The environment itself is what is wrong.
  }
}

function fail(error: unknown): number {
  const { exitCode, stack } = Object(error) as { exitCode?: number; stack?: string };
  const isExpected = error instanceof ConditionError || exitCode !== undefined;
  complain(isExpected ? messageOf(error) : (stack ?? messageOf(error)));
  return exitCode ?? MISUSE;
}

// Node exits with 0 when all that is left is a promise that nothing will ever settle.
function neverSettled(): void {
  complain('a condition or task returned a promise that never settles');
  process.exitCode = MISUSE;
}

function exitOnceFlushed(): void {
  process.stdout.write('', () => {
    process.stderr.write('', () => process.exit());
  });
}

function finish(status: number): void {
  process.off('beforeExit', neverSettled);
  process.exitCode = status;
  if (process.argv[2] === 'task' && status === 0) return; // A task may leave a watcher running on purpose.
  // An abandoned check, or a config that keeps a connection open, must not hold up the script.
  setTimeout(exitOnceFlushed, EXIT_GRACE_MS).unref();
}

process.once('beforeExit', neverSettled);
void main(process.argv.slice(2)).catch(fail).then(finish);
