import { onAbort } from '../timing.js';
import type { Command } from './command.js';
import type { Environment } from './environment.js';
import { startProcess } from './tree.js';

export interface BackgroundOptions {
  cwd: string;
  env: Environment;
  signal?: AbortSignal;
  /** Milliseconds between TERM and KILL, once aborted. */
  grace?: number;
  onOutput(chunk: Buffer, stream: 'stdout' | 'stderr'): void;
}

/**
 * Runs a command without the terminal, passing its output on, and resolves to its status.
 * Aborting `signal` ends its whole tree, and then rejects.
 */
export async function runInBackground(command: Command, options: BackgroundOptions): Promise<number> {
  const { cwd, env, signal } = options;
  signal?.throwIfAborted();
  const tree = startProcess(command, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'], ownGroup: true });
  const { child } = tree;
  const closed = new Promise((resolve) => child.on('close', resolve));
  for (const name of ['stdout', 'stderr'] as const)
    child[name]?.on('data', (chunk: Buffer) => options.onOutput(chunk, name));
  let ending: Promise<unknown> | undefined;
  const stopListening = onAbort(signal, () => {
    ending = tree.end(options.grace);
  });
  try {
    const status = await tree.status;
    await ending;
    signal?.throwIfAborted();
    // Something that the command left running may hold the pipes open for good.
    await new Promise<void>((resolve) => {
      const timer = setTimeout(() => setImmediate(resolve), 250);
      void closed.then(() => {
        clearTimeout(timer);
        resolve();
      });
    });
    return status;
  } finally {
    stopListening();
    tree.release();
    child.stdout?.destroy();
    child.stderr?.destroy();
  }
}

export interface Captured {
  status: number;
  stdout: string;
  stderr: string;
}

/** Runs a command and collects all of its output. */
export async function capture(
  command: Command,
  options: Omit<BackgroundOptions, 'onOutput'>,
): Promise<Captured> {
  const chunks = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  const status = await runInBackground(command, {
    ...options,
    onOutput: (chunk, stream) => chunks[stream].push(chunk),
  });
  return {
    status,
    stdout: Buffer.concat(chunks.stdout).toString(),
    stderr: Buffer.concat(chunks.stderr).toString(),
  };
}
