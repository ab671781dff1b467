// The log, and the means to listen to Node's functions. Whatever goes wrong here, the program goes on as it would have.
import type * as Fs from 'node:fs';
import type { PlatformPath } from 'node:path';

/** A line of the log is `[event, process id, text, time]` as JSON. */
export type Event =
  | 'read'
  | 'found'
  | 'missing'
  | 'list'
  /** A folder that is searched for scripts at any depth, by means that cannot be seen. */
  | 'walk'
  | 'write'
  /** Comes before the `write` of a path that is being deleted. */
  | 'remove'
  /** A variable that counts for a run-if inside the work. It may have wildcards. */
  | 'variable'
  /** The main script of a Node process. */
  | 'main'
  /** A program that it has started, and a line that it has given to a shell. */
  | 'start'
  | 'line'
  /** A program or line that it has started without the preload, and each script among its words. */
  | 'unseen'
  | 'unseen script'
  /** The id of a worker, from the thread that starts it and then from the worker itself. */
  | 'worker'
  | 'in worker'
  /** A native module, whose reads cannot be seen. */
  | 'addon'
  /** It runs a package's scripts, as package managers do. */
  | 'manager';

/** `node:path`, whose functions are taken off it before the program can mock them. They need no `this`. */
export type Paths = { [Name in Exclude<keyof PlatformPath, 'posix' | 'win32'>]: PlatformPath[Name] };

export interface Tools {
  load: (name: string) => unknown;
  /** Node's own functions, as they were before we or the program replaced any. */
  fs: typeof Fs;
  roots: string[];
  /** Returns false if the line could not be written yet. */
  log: (event: Event, text: string) => boolean;
  /** Has `listen` see, and perhaps change, the arguments of each call. If it returns a function, the result goes through that. */
  before: (owner: object, name: string, listen: (args: unknown[]) => unknown) => void;
}

export function createTools(load: (name: string) => unknown, setting: string): Tools {
  const observers = JSON.parse(setting) as [root: string, log: string][];
  const real = load('fs') as typeof Fs;
  const { openSync, writeSync, closeSync, constants } = real;
  const { statSync, readdirSync, readFileSync, existsSync, realpathSync } = real;
  const fs = { statSync, readdirSync, readFileSync, existsSync, realpathSync } as typeof Fs;
  const { stringify } = JSON;
  const { apply } = Reflect;
  const { pid } = process;
  const { now } = Date;
  const logged = new Set<string>();
  const logs = observers.map(([, file]) => ({ file, waiting: '' }));
  let isListening = false;

  function append(one: (typeof logs)[number], line: string): boolean {
    try {
      // Opened each time, since the program may close any descriptor. A log that is gone stays gone.
      const descriptor = openSync(one.file, constants.O_WRONLY | constants.O_APPEND);
      try {
        writeSync(descriptor, one.waiting + line);
        one.waiting = '';
      } finally {
        closeSync(descriptor);
      }
      return true;
    } catch (error) {
      // Without a log, either the run is over or the program has mocked the file system.
      if ((error as NodeJS.ErrnoException).code === 'EMFILE') one.waiting += line;
      return false;
    }
  }

  function log(event: Event, text: string): boolean {
    const key = `${event} ${text}`;
    if (logged.has(key)) return true;
    const line = `${stringify([event, pid, text, now()])}\n`;
    const isWritten = logs.map((one) => append(one, line)).every(Boolean);
    if (isWritten) logged.add(key);
    return isWritten;
  }

  function before(owner: object, name: string, listen: (args: unknown[]) => unknown): void {
    const original: unknown = Reflect.get(owner, name);
    if (typeof original !== 'function') return;
    function call(target: (...args: unknown[]) => unknown, self: unknown, args: unknown[]): unknown {
      let after: unknown;
      if (!isListening) {
        isListening = true;
        try {
          after = listen(args);
        } catch {
          // The call itself will say what is wrong with its arguments.
        }
        isListening = false;
      }
      const result: unknown = apply(target, self, args);
      return typeof after === 'function' ? apply(after, undefined, [result]) : result;
    }
    // A proxy keeps the function's name, length and properties.
    Reflect.set(owner, name, new Proxy(original as () => unknown, { apply: call }));
  }

  return { load, fs, roots: observers.map(([root]) => root), log, before };
}
