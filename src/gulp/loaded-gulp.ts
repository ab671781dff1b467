import { createRequire } from 'node:module';
import type { Done, GulpTask } from './task.js';

export type AsyncDone = (task: (done: Done) => unknown, done: Done) => void;

/** What gulp has noted about a task that it has registered or composed. */
interface Metadata {
  name: string;
  /** The function that a registered task wraps. */
  orig?: GulpTask;
  /** Whether this is a `series` or `parallel`. */
  branch?: boolean;
  /** Its place in `gulp --tasks`. A `task` is one that has been registered. */
  tree: { type: 'task' | 'function' };
}

interface LastRun {
  (task: object, resolution: number): number | undefined;
  capture(task: object, time: number): void;
  release(task: object): void;
}

/** The parts of one copy of gulp that it runs tasks with. */
export interface LoadedGulp {
  asyncDone: AsyncDone;
  lastRun: LastRun;
  metadata: WeakMap<object, Metadata>;
}

const METADATA_FILE = /[\\/]undertaker[\\/]lib[\\/]helpers[\\/]metadata\.js$/;

function partsBeside(metadataFile: string): LoadedGulp {
  // Each package is asked for by the one that depends on it, as pnpm and Yarn's Plug'n'Play demand.
  const fromUndertaker = createRequire(metadataFile);
  const fromBach = createRequire(fromUndertaker.resolve('bach'));
  return {
    asyncDone: fromBach('async-done') as AsyncDone,
    lastRun: fromUndertaker('last-run') as LastRun,
    metadata: fromUndertaker(metadataFile) as LoadedGulp['metadata'],
  };
}

/**
 * Every copy of gulp that this process has loaded. Dependencies of our own would not do: gulp keeps run times
 * and the task tree in maps that belong to its copies of those packages.
 */
export function loadedGulps(): LoadedGulp[] {
  return Object.keys(createRequire(import.meta.url).cache)
    .filter((path) => METADATA_FILE.test(path))
    .map(partsBeside);
}
