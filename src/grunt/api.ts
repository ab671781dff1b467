import { sharedContext } from '../core/build-context/shared.js';
import { write } from '../core/output/say.js';
import { maskInPlace } from '../core/output/secrets.js';
import type { Options } from '../core/values.js';

/** The parts of Grunt that the tasks use. */
export interface Grunt {
  registerTask(name: string, description: string, run: (this: RunningTask) => void): void;
  registerMultiTask(name: string, description: string, run: (this: RunningTask) => void): void;
  task: {
    run(name: string | string[]): void;
    exists(name: string): boolean;
    parseArgs(args: unknown): string[];
    clearQueue(...args: unknown[]): unknown;
    normalizeMultiTaskFiles(data: unknown, target: string): Mapping[];
    // Nothing public says what kind a task is, or which file defines it.
    _tasks: Record<string, RegisteredTask>;
    _taskPlusArgs(spec: string): { task: RegisteredTask | undefined; args: string[] };
  };
  config: { data: Options; get(path: string[]): unknown; getRaw(path: string[]): unknown };
  /** Grunt 1.0 and older have no `keys`. */
  option: { (name: string): unknown; keys?(): string[]; flags(): string[] };
  file: {
    expand(options: Options, patterns: string[]): string[];
    isMatch(patterns: string[], paths: string[]): boolean;
    isFile(path: string): boolean;
  };
  util: { kindOf: (value: unknown) => string };
  fail: { warn: Complain; fatal: Complain; errorcount: number; warncount: number };
  warn: Complain;
  fatal: Complain;
  log: Log;
  verbose: Log;
}

interface Log {
  writeln(text: string): void;
  header(text: string): void;
}

type Complain = (...args: unknown[]) => unknown;

export interface RegisteredTask {
  name: string;
  multi?: boolean;
  meta?: { filepath?: string };
  fn: (this: unknown, ...args: unknown[]) => unknown;
}

/** One entry of a multi-task's `this.files`. */
export interface Mapping {
  src?: string[];
  dest?: unknown;
  /** The entry as it was written, before its patterns were expanded. */
  orig: Options & { src?: string[] };
}

export type Done = (error?: Error) => void;

/** Grunt takes any value but an Error or false for success. It prints the error, so ours are masked. */
export function asError(error: unknown): Error {
  maskInPlace(error, sharedContext());
  return error instanceof Error ? error : new Error(String(error));
}

export interface RunningTask {
  name: string;
  target: string;
  nameArgs: string;
  args: string[];
  data: unknown;
  async(): Done;
}

/** Writes a line to one of Grunt's logs, with secrets masked. */
export function logLine(grunt: Grunt, text: string, log: 'log' | 'verbose' = 'log'): void {
  // eslint-disable-next-line no-restricted-syntax -- write() has masked it
  write(sharedContext(), text, { to: { write: (masked) => grunt[log].writeln(masked) } });
}
