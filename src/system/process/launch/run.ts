import { isatty } from 'node:tty';
import { abortable, now, onAbort } from '../../timing.js';
import type { Command, CommandResult } from '../command.js';
import { fatalError, onFatalError } from '../ending/fatal.js';
import { afterGrace } from '../ending/grace.js';
import { relaySignals } from '../ending/relay.js';
import { leaveToScope } from '../ending/scope.js';
import { interruptionOf, statusOfSignal } from '../ending/signals.js';
import { DEFAULT_GRACE_MS, startProcess, type StartedProcess, type StartOptions } from '../ending/tree.js';
import { isKeyboardOurs } from './keyboard.js';

export interface RunOptions extends Pick<StartOptions, 'cwd' | 'env' | 'grace' | 'output'> {
  signal?: AbortSignal;
  /** Set for a command that only answers a question: it gets no input, and no signal but TERM and KILL. */
  isProbe?: boolean;
}

/** Runs a command to its end. It gets the terminal, unless `output` is given. That may still leave it the keyboard. */
export function runProcess(command: Command, options: RunOptions): Promise<CommandResult> {
  const { output } = options;
  const keepsTerminal = !output || (isKeyboardOurs() && output.hasKeyboard?.());
  return keepsTerminal ? withTerminal(command, options) : withOutput(command, options);
}

/**
 * The command gets our input, unless that is a terminal, and the signal that we got. What it leaves running can
 * go on writing. Aborting `signal` ends its whole tree, and then rejects.
 */
async function withOutput(
  command: Command,
  { signal, isProbe, ...options }: RunOptions,
): Promise<CommandResult> {
  signal?.throwIfAborted();
  const input = isProbe || isatty(0) ? 'ignore' : 'inherit';
  const tree = startProcess(command, {
    ...options,
    stdio: [input, 'pipe', 'pipe'],
    ownGroup: true,
    realPipes: !isProbe,
  });
  const { pipes } = tree;
  let status: number;
  try {
    status = await abortable(tree.status, signal);
    await pipes.drain();
    signal?.throwIfAborted();
  } catch (error) {
    const name = isProbe || process.platform === 'win32' ? undefined : interruptionOf(signal);
    if (name && name !== 'SIGTERM') await tree.cleanedUp(name, await tree.signal(name));
    await tree.end();
    await pipes.finish();
    throw error;
  }
  await leaveToScope({ tree, close: () => (isProbe ? pipes.close() : pipes.detach()) });
  return { status, interrupted: false };
}

/**
 * Runs a command that keeps the terminal and gets each signal once, and waits for it.
 * Aborting `signal` ends the command's whole tree, and so does a signal that the command ends on.
 * Without `signal`, what the command has started with nohup is spared.
 */
async function withTerminal(
  command: Command,
  { cwd, env, signal, output }: RunOptions,
): Promise<CommandResult> {
  const tooLate = signal ? undefined : fatalError();
  if (tooLate) throw tooLate;
  let isFatal = false;
  let last: { name: NodeJS.Signals; at: number } | undefined;
  let tree: StartedProcess | undefined;
  let forwarding: Promise<number[]> | undefined;
  const relay = relaySignals(
    (name) => {
      last = { name, at: now() };
      if (!signal) tree?.spareNohup();
    },
    (name) => {
      forwarding = 'argv' in command ? tree?.signalProgram(name) : tree?.signal(name);
    },
  );
  const releaseFatal = onFatalError(
    () => {
      if (signal) return; // The caller ends the command by aborting.
      isFatal = true;
      void tree?.end();
    },
    { usesStreams: false },
  );
  let stopListening = (): void => {};
  let cancelEnd = (): void => {};
  try {
    const stream = output ? 'pipe' : 'inherit';
    tree = startProcess(command, {
      cwd,
      env,
      stdio: ['inherit', stream, stream],
      output,
      realPipes: true,
      ownGroup: false,
    });
    const { pipes } = tree;
    stopListening = onAbort(signal, () => {
      // After a signal the command has had its own, and gets time to clean up.
      const delay = interruptionOf(signal) ? DEFAULT_GRACE_MS : 0;
      cancelEnd = afterGrace(delay, () => void tree?.end());
    });
    const status = await tree.status;
    await relay.caughtUp();
    const reached = await forwarding;
    // A command that carries on for long after Ctrl-C, such as a REPL, has only used the key.
    const usedKey = last?.name === 'SIGINT' && status === 0 && now() - last.at >= DEFAULT_GRACE_MS;
    const endedBy = usedKey ? undefined : last?.name;
    // A shell or a wrapper may die at once, while its program is still cleaning up.
    if (endedBy) await tree.cleanedUp(endedBy, reached);
    if (endedBy || isFatal || signal?.aborted) {
      await tree.end();
      await pipes.finish();
    } else {
      await pipes.drain();
      await leaveToScope({ tree, close: () => pipes.detach() });
    }
    // A command that stops cleanly on Ctrl-C has still been interrupted, and `a && b` must not go on to b.
    const stoppedByCtrlC = status === 0 && endedBy === 'SIGINT';
    return {
      status: stoppedByCtrlC ? statusOfSignal('SIGINT') : status,
      interrupted: last !== undefined || isFatal,
    };
  } finally {
    stopListening();
    cancelEnd();
    relay.stop();
    releaseFatal();
  }
}
