// Makes the processes that a user's function starts the enclosing scope's to end.
import type { ChildProcess } from 'node:child_process';
import { abortable } from '../../timing.js';
import { lockVariables } from '../ancestors.js';
import { newMarker } from './nested.js';
import { asJob, endOnFailure, leaveToScope, newAttempt } from './scope.js';
import { hearingSpawns } from './spawns.js';
import { adoptProcess } from './tree.js';

/** The marker of each child that a function has started, and how to stop tracking it. */
const tracked = new WeakMap<ChildProcess, { marker: string; forget?: () => void }>();
/** The children that have been returned, or that their function does not wait for. */
const exempt = new WeakSet<ChildProcess>();

function stopTracking(child: ChildProcess): void {
  exempt.add(child);
  tracked.get(child)?.forget?.();
}

function track(child: ChildProcess): Record<string, string> {
  const marker = newMarker();
  tracked.set(child, { marker });
  // `unref` marks a daemon, or a helper that a library shares between its calls, as esbuild does.
  const unref = child.unref.bind(child);
  child.unref = () => {
    stopTracking(child);
    unref();
  };
  // The child has no id yet.
  queueMicrotask(() => {
    if (!child.pid || exempt.has(child)) return;
    const tree = adoptProcess(child, marker);
    const forget = endOnFailure(tree);
    tracked.set(child, { marker, forget });
    child.on('exit', () => {
      if (!tree.isAlive()) forget();
    });
  });
  return { ...lockVariables(), [marker]: '1' };
}

/** Calls a user's function. If it fails or is stopped, or its run is, the processes that it has started are ended. */
export async function withSubprocesses<T>(signal: AbortSignal, call: () => Promise<T>): Promise<T> {
  const attempt = newAttempt(signal);
  try {
    const result = await attempt.run(() => hearingSpawns(track, call));
    signal.throwIfAborted();
    return result;
  } catch (error) {
    await attempt.end();
    throw error;
  }
}

/** Takes a child that a function has returned. As with a command, what it leaves is ended after a success too. */
export function handOver(child: ChildProcess): void {
  if (!child.pid || child.exitCode !== null || child.signalCode !== null) return;
  stopTracking(child);
  const tree = adoptProcess(child, tracked.get(child)?.marker);
  void asJob((signal) =>
    abortable(tree.status, signal).then(
      () => leaveToScope({ tree }),
      async () => void (await tree.end()),
    ),
  );
}
