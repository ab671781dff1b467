import { fatalError, ownFatalErrors, type FatalError } from '../system/process/ending/fatal.js';
import { complain, fail, MISUSE } from './failure.js';
import { main } from './main.js';

const EXIT_GRACE_MS = 100;
const runsTasks = process.argv[2] === 'task';

/** Outside the runner, 1 would say that the condition is false. */
const statusOf = ({ kind, exitCode }: FatalError): number =>
  kind === 'uncaught' && !runsTasks ? MISUSE : exitCode;

function onFatal(error: FatalError, isHandled: boolean): void {
  if (error.kind === 'uncaught') complain((error.cause as Error | undefined)?.stack ?? error.message);
  process.exitCode = statusOf(error);
  if (!isHandled) process.exit();
}

// Node exits with 0 when all that is left is a promise that nothing will ever settle.
function neverSettled(): void {
  complain('a condition or task returned a promise that never settles');
  process.exitCode = MISUSE;
}

function exitOnceFlushed(): void {
  // The reader may have gone with all that it wanted, and then even an empty write can fail.
  const flush = (stream: NodeJS.WriteStream, next: () => void): void => {
    if (stream.writableLength === 0) next();
    else stream.write('', () => setImmediate(next));
  };
  flush(process.stdout, () => {
    flush(process.stderr, () => process.exit());
  });
}

function exitSoon(): void {
  setTimeout(exitOnceFlushed, EXIT_GRACE_MS).unref();
}

function finish(status: number): void {
  process.off('beforeExit', neverSettled);
  const fatal = fatalError();
  process.exitCode = fatal ? statusOf(fatal) : status;
  if (runsTasks && process.exitCode === 0) return; // A task may leave a watcher running on purpose.
  // An abandoned check, or a config that keeps a connection open, must not hold up the script.
  exitSoon();
}

// A watch would outlast the run that has cleaned up.
ownFatalErrors({ failed: onFatal, cleanedUp: exitSoon });
process.once('beforeExit', neverSettled);
void main(process.argv.slice(2)).catch(fail).then(finish);
