import { constants } from 'node:os';

const ENDING_SIGNALS: NodeJS.Signals[] = [
  'SIGINT',
  'SIGTERM',
  'SIGHUP',
  process.platform === 'win32' ? 'SIGBREAK' : 'SIGQUIT',
];

export const statusOfSignal = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];

/** A child's status as a shell reports it, from the arguments of its `exit` event. */
export const statusOfExit = (code: number | null, signal: NodeJS.Signals | null): number =>
  signal ? statusOfSignal(signal) : (code ?? 1);

/** The reason with which work is aborted when this process gets a signal. */
export class Interrupted extends Error {
  override readonly name = 'Interrupted';
  readonly exitCode: number;
  constructor(readonly signal: NodeJS.Signals) {
    super(`interrupted by ${signal}`);
    this.exitCode = statusOfSignal(signal);
  }
}

/** Handles the signals that would end this process. Returns a function that stops doing so. */
export function onEndingSignal(handler: (signal: NodeJS.Signals) => void): () => void {
  for (const name of ENDING_SIGNALS) process.on(name, handler);
  return () => ENDING_SIGNALS.forEach((name) => process.off(name, handler));
}

/**
 * Gives `work` the time to clean up when a signal comes: it is aborted with `Interrupted` and awaited.
 * If nothing else handles that signal, the process then ends by it, as it would have without us.
 */
export async function deferSignals<T>(
  outer: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const release = onEndingSignal((name) => controller.abort(new Interrupted(name)));
  try {
    return await work(outer ? AbortSignal.any([outer, controller.signal]) : controller.signal);
  } finally {
    release();
    const reason = controller.signal.reason as Interrupted | undefined;
    if (reason && process.listenerCount(reason.signal) === 0) {
      if (process.platform === 'win32') process.exit(reason.exitCode);
      process.kill(process.pid, reason.signal);
    }
  }
}
