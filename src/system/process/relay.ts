import { spawn, type ChildProcess } from 'node:child_process';
import { after, now } from '../timing.js';
import { onEndingSignal } from './signals.js';

/** How long the witness gets to die of a signal that we have just received. */
const WITNESS_DELAY_MS = 80;
/** npm passes on a signal that the terminal has already sent us, so a repeat this soon is the same signal. */
const ECHO_MS = 250;

/**
 * Calls `forward` for each signal that was sent to this process alone.
 *
 * A command shares our process group, so that it keeps the terminal. Ctrl-C and CI runners signal that
 * whole group, and passing such a signal on would deliver it twice; `kill PID` signals only us, and must be
 * passed on. Node does not say who sent a signal, so an idle shell in the group acts as witness:
 * if it dies too, the signal went to everyone. On Windows, Ctrl-C always goes to the whole console.
 */
export function relaySignals(
  onSignal: (signal: NodeJS.Signals) => void,
  forward: (signal: NodeJS.Signals) => void,
): () => void {
  if (process.platform === 'win32') return onEndingSignal(onSignal);

  let witness: ChildProcess;
  let witnessDiedAt = -Infinity;
  const postWitness = (): void => {
    witness = spawn('/bin/sh', ['-c', 'trap exit QUIT; read _'], {
      stdio: ['pipe', 'ignore', 'ignore'],
      env: {},
    });
    witness
      .on('error', () => {})
      .on('exit', () => {
        const isRepeat = now() - witnessDiedAt < 10; // A shell that cannot stay alive is not started forever.
        witnessDiedAt = now();
        if (!isRepeat) postWitness();
      });
  };
  postWitness();

  const lastSeen = new Map<string, number>();
  const timers: (() => void)[] = [];
  const release = onEndingSignal((signal) => {
    const receivedAt = now();
    if (receivedAt - (lastSeen.get(signal) ?? -Infinity) < ECHO_MS) return;
    lastSeen.set(signal, receivedAt);
    onSignal(signal);
    // setImmediate lets an exit that is already waiting be seen first, however busy the machine is.
    const decide = (): void =>
      void setImmediate(() => witnessDiedAt < receivedAt - WITNESS_DELAY_MS && forward(signal));
    timers.push(after(WITNESS_DELAY_MS, decide));
  });

  return () => {
    release();
    for (const cancel of timers) cancel();
    witness.removeAllListeners('exit').kill('SIGKILL');
  };
}
