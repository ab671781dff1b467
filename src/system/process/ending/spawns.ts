// Hears of the processes that a user's function starts, with whichever library. Node announces each on a channel.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { ChildProcess } from 'node:child_process';
import { sharedState } from '../../shared-state.js';

/** Gets a child that is about to start, and returns the variables to add to its environment. */
type Listener = (child: ChildProcess) => Record<string, string>;

/** Node calls `spawn` on each new child. It has no documented way to add a variable. */
interface UnstartedChild extends ChildProcess {
  spawn(options: { envPairs?: string[] }): unknown;
}

interface State {
  listeners?: AsyncLocalStorage<Listener>;
  isOwn: boolean;
}

const state = sharedState<State>('spawns', () => ({ isOwn: false }));

function onNewChild(message: unknown): void {
  const listener = state.listeners?.getStore();
  if (!listener || state.isOwn) return;
  const child = (message as { process: UnstartedChild }).process;
  const spawn = child.spawn.bind(child);
  child.spawn = (options) => {
    for (const [name, value] of Object.entries(listener(child))) options.envPairs?.push(`${name}=${value}`);
    return spawn(options);
  };
}

/** Tells `listener` of each child that `work` starts, now or later. The synchronous calls of Node go unheard. */
export function hearingSpawns<T>(listener: Listener, work: () => T): T {
  if (!state.listeners) {
    state.listeners = new AsyncLocalStorage();
    process.getBuiltinModule('node:diagnostics_channel').subscribe('child_process', onNewChild);
  }
  return state.listeners.run(listener, work);
}

/** Starts a process that we look after ourselves, so that no listener hears of it. */
export function ownSpawn(start: () => ChildProcess): ChildProcess {
  state.isOwn = true;
  try {
    return start();
  } finally {
    state.isOwn = false;
  }
}
