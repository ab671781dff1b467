import { after, now, onAbort } from '../timing.js';
import type { Command } from './command.js';
import type { Environment } from './environment.js';
import { relaySignals } from './relay.js';
import { Interrupted, statusOfSignal } from './signals.js';
import { DEFAULT_GRACE_MS, startProcess, type ProcessTree } from './tree.js';

export interface Ending {
  status: number;
  /** Whether a signal came while the command ran, in which case its work may be incomplete whatever its status. */
  interrupted: boolean;
}

/**
 * Runs a command that keeps the terminal and gets each signal once, and waits for it.
 * Aborting `signal` ends the command's whole tree.
 */
export async function runInForeground(
  command: Command,
  cwd: string,
  env: Environment,
  signal?: AbortSignal,
): Promise<Ending> {
  let last: { name: NodeJS.Signals; at: number } | undefined;
  let tree: ProcessTree | undefined;
  let forwarding: Promise<number[]> | undefined;
  const relay = relaySignals(
    (name) => {
      last = { name, at: now() };
    },
    (name) => {
      forwarding = 'argv' in command ? tree?.signalProgram(name) : tree?.signal(name);
    },
  );
  let stopListening = (): void => {};
  let cancelEnding = (): void => {};
  try {
    const started = startProcess(command, { cwd, env, stdio: 'inherit', ownGroup: false });
    tree = started;
    stopListening = onAbort(signal, () => {
      // After a signal the command has had its own, and gets time to clean up.
      const delay = signal?.reason instanceof Interrupted ? DEFAULT_GRACE_MS : 0;
      cancelEnding = after(delay, () => void started.end());
    });
    const status = await started.status;
    await relay.caughtUp();
    const reached = await forwarding;
    // On SIGINT a shell waits for its program. On the others it dies at once, while that may still be cleaning up.
    const mayOutliveIt = last && last.name !== 'SIGINT' && ('line' in command || signal?.aborted);
    if (mayOutliveIt) await started.ended(DEFAULT_GRACE_MS);
    else if (reached) await started.ended(DEFAULT_GRACE_MS, reached);
    if (signal?.aborted) await started.end();
    // A command that stops cleanly on Ctrl-C has still been interrupted, and `a && b` must not go on to b.
    // One that carries on for long, such as a REPL, has only used the key.
    const stoppedByCtrlC = status === 0 && last?.name === 'SIGINT' && now() - last.at < DEFAULT_GRACE_MS;
    return { status: stoppedByCtrlC ? statusOfSignal('SIGINT') : status, interrupted: last !== undefined };
  } finally {
    stopListening();
    cancelEnding();
    relay.stop();
  }
}
