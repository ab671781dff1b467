import type { ChildProcess } from 'node:child_process';
import { finished } from 'node:stream';

type Listener = (value?: unknown) => void;

export interface Observable {
  subscribe(next: Listener, error: Listener, complete: Listener): unknown;
}

/** Some observables take three functions, as gulp gives, and others an observer. The first argument is both. */
export function subscribe(source: Observable, next: Listener, error: Listener, complete: Listener): void {
  const observer = Object.assign((value: unknown) => next(value), { next, error, complete });
  source.subscribe(observer, error, complete);
}

const hasMethod = (value: unknown, name: string): boolean =>
  typeof (value as Record<string, unknown> | null | undefined)?.[name] === 'function';

const isChild = (value: unknown): value is ChildProcess => hasMethod(value, 'on') && hasMethod(value, 'kill');

export const isStream = (value: unknown): value is NodeJS.ReadWriteStream =>
  hasMethod(value, 'on') && (hasMethod(value, 'pipe') || hasMethod(value, 'write'));

function streamEnd(stream: NodeJS.ReadWriteStream): Promise<void> {
  return new Promise((resolve, reject) => {
    // `src.pipe(process.stdout)` returns a stream that never ends.
    if ([process.stdout, process.stderr].includes(stream as never)) return resolve();
    // A stream that is already over sends no more events. Node knows that of its own, but not of gulp 5's.
    const { destroyed, _readableState: state } = stream as {
      destroyed?: boolean;
      _readableState?: { error?: Error | null };
    };
    if (destroyed && '_duplexState' in stream) return state?.error ? reject(state.error) : resolve();
    finished(stream, (error) => (error ? reject(error) : resolve()));
    // Nothing else reads the last stream of a pipeline, which would stall once its buffer was full.
    // gulp's `src()` ends only for a reader that it can see, so `resume` alone is not enough.
    if (hasMethod(stream, 'resume')) stream.on('data', () => {}).resume();
  });
}

function processEnd(child: ChildProcess): Promise<void> {
  return new Promise((resolve, reject) => {
    function settle(code: number | null, signal: string | null): void {
      if (code === 0) resolve();
      else if (signal) reject(new Error(`${child.spawnfile} was ended by ${signal}`));
      else reject(new Error(`${child.spawnfile} exited with ${code}`));
    }
    if (child.exitCode !== null || child.signalCode !== null) return settle(child.exitCode, child.signalCode);
    child.on('error', reject).on('exit', settle);
    child.stdout?.resume();
    child.stderr?.resume();
  });
}

/**
 * Waits for whatever a task returned: a promise, stream, child process or observable, or a promise of one.
 * Resolves to the value at the end of the promises. `onChild` hears of a child process as soon as there is one.
 */
export async function completion<T>(
  returned: T,
  onChild?: (child: ChildProcess) => void,
): Promise<Awaited<T>> {
  // What execa returns is both a promise and a child.
  if (isChild(returned)) onChild?.(returned);
  const value = hasMethod(returned, 'then') ? await returned : (returned as Awaited<T>);
  if (value !== returned && isChild(value)) onChild?.(value);
  if (isChild(value)) await processEnd(value);
  else if (isStream(value)) await streamEnd(value);
  else if (hasMethod(value, 'subscribe'))
    await new Promise((complete, error) => subscribe(value as Observable, () => {}, error, complete));
  return value;
}

/** Whether gulp would take a task's return value as the sign of its end, in place of the callback. */
export const signalsCompletion = (returned: unknown): boolean =>
  ['then', 'on', 'subscribe'].some((name) => hasMethod(returned, name));
