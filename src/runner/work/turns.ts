// Work with the same declared outputs runs one at a time, in this process and across processes.
import { AsyncLocalStorage } from 'node:async_hooks';
import { realpathSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import type { Evaluation } from '../../core/condition.js';
import { say } from '../../core/output/say.js';
import { messageOf } from '../../system/condition-error.js';
import { ancestors, displayPath } from '../../system/files/paths.js';
import { statIfExists } from '../../system/files/stat.js';
import { acquireLock, type Release } from '../../system/process/mutex.js';

export interface Turn {
  /** Whether other work had to end first. */
  waited: boolean;
  /** Runs the work, so that guarded work inside it does not wait for it. */
  run<T>(work: () => T): T;
  release(): void;
}

const ENCLOSING = Symbol.for('run-if.turns');

/** The keys of the locks around the running code, whichever copy of the package took them. */
function enclosingKeys(): AsyncLocalStorage<readonly Set<string>[]> {
  const shared = globalThis as { [ENCLOSING]?: AsyncLocalStorage<readonly Set<string>[]> };
  shared[ENCLOSING] ??= new AsyncLocalStorage();
  return shared[ENCLOSING];
}

/** One name for an output, through whichever links it is reached. */
function lockName(output: string): string {
  const folder = ancestors(dirname(output)).find((dir) => statIfExists(dir));
  return folder === undefined ? output : join(realpathSync(folder), relative(folder, output));
}

/** Waits until no other work is writing these outputs. */
export async function takeTurn(
  outputs: readonly string[],
  name: string,
  { context, signal }: Evaluation,
  quiet: boolean,
): Promise<Turn> {
  const outer = enclosingKeys().getStore() ?? [];
  const inside = new Set(outer.flatMap((keys) => [...keys]));
  const keys = new Set<string>();
  const releases: Release[] = [];
  const turn: Turn = {
    waited: false,
    run: (work) => enclosingKeys().run([...outer, keys], work),
    release() {
      keys.clear();
      for (const release of releases.splice(0)) release();
    },
  };

  try {
    const names = new Map(outputs.map((output) => [lockName(output), output]));
    // In one order everywhere, so that two runs never each hold what the other wants.
    for (const lock of [...names.keys()].sort()) {
      const onWait = (): void => {
        const output = displayPath(context.baseDir, names.get(lock) ?? lock);
        if (!turn.waited && !quiet) say(context, `${name} is waiting for another run that writes ${output}`);
        turn.waited = true;
      };
      const { key, release } = await acquireLock(lock, { inside, signal, onWait });
      keys.add(key);
      releases.push(release);
    }
  } catch (error) {
    turn.release();
    signal?.throwIfAborted();
    say(context, `warning: cannot keep other runs from writing the outputs of ${name}: ${messageOf(error)}`);
  }
  return turn;
}
