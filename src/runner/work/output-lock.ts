// Work with the same declared outputs runs one at a time, in this process and across processes.
import { AsyncLocalStorage } from 'node:async_hooks';
import { once, setMaxListeners } from 'node:events';
import { realpathSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import type { Evaluation } from '../../core/condition.js';
import { createReporter } from '../../core/output/reporter.js';
import { say } from '../../core/output/say.js';
import { messageOf } from '../../system/condition-error.js';
import { ancestors, displayPath } from '../../system/files/paths.js';
import { statIfExists } from '../../system/files/stat.js';
import { uniqueSuffix } from '../../system/files/write.js';
import { insideLock } from '../../system/process/ancestors.js';
import { acquireLock } from '../../system/process/mutex.js';
import { sharedState } from '../../system/shared-state.js';
import { after, onAbort } from '../../system/timing.js';
import type { Work } from '../../fingerprint/work.js';

/** Other work may never end, as a watcher does not. */
const MAX_WAIT_FOR_OTHER_WORK_MS = 30_000;

export interface OutputLock {
  /** Whether other work had to end first. */
  waited: boolean;
  /** Whether this work or another has stopped waiting, so that both may have written the outputs. */
  isShared(): boolean;
  /** Runs the work, so that guarded work inside it does not wait for it. */
  run<T>(work: () => T): T;
  release(): void;
}

/** The keys of the locks around the running code. */
const enclosingKeys = sharedState('turns', () => new AsyncLocalStorage<readonly Set<string>[]>());

/** One name for an output, through whichever links it is reached. */
function lockName(output: string): string {
  const folder = ancestors(dirname(output)).find((dir) => statIfExists(dir));
  return folder === undefined ? output : join(realpathSync(folder), relative(folder, output));
}

/**
 * Each output has three locks: among this process's work, among the runs of this work, and among all work.
 * They are taken in one order everywhere, so that two runs never each hold what the other wants.
 */
function locksFor(outputs: readonly string[], workId: string) {
  const byName = new Map(outputs.map((output) => [lockName(output), output]));
  const sorted = [...byName].sort(([a], [b]) => (a < b ? -1 : 1));
  return [`\0in ${process.pid}`, `\0by ${workId}`, ''].flatMap((among) =>
    sorted.map(([name, output]) => ({ name: name + among, output, hasDeadline: among === '' })),
  );
}

/** Waits until no other work is writing these outputs. */
export async function lockOutputs(
  outputs: readonly string[],
  work: Work,
  { context, signal, reporter = createReporter(context) }: Evaluation,
): Promise<OutputLock> {
  const outer = enclosingKeys.getStore() ?? [];
  const id = uniqueSuffix();
  const keys = new Set<string>();
  const [released, bypass] = [new AbortController(), new AbortController()];
  let isShared = false;
  let cancelDeadline: (() => void) | undefined;
  const lock: OutputLock = {
    waited: false,
    isShared: () => isShared,
    run: (run) => enclosingKeys.run([...outer, keys], () => insideLock(id, run)),
    release() {
      keys.clear();
      released.abort();
    },
  };
  const request = {
    id,
    inside: new Set(outer.flatMap((held) => [...held])),
    signal: signal ? AbortSignal.any([signal, released.signal]) : released.signal,
    bypass: bypass.signal,
    onBypass() {
      isShared = true;
    },
  };

  function stopWaiting(output: string): void {
    say(context, `warning: another run has been writing ${output} for 30 s, so ${work.name} runs beside it`);
    isShared = true;
    bypass.abort();
  }

  async function takeAll(): Promise<void> {
    for (const wanted of locksFor(outputs, `${context.baseDir} ${work.id}`)) {
      const onWait = (): void => {
        const output = displayPath(context.baseDir, wanted.output);
        if (!lock.waited) reporter.tell(`${work.name} is waiting for another run that writes ${output}`);
        lock.waited = true;
        if (wanted.hasDeadline)
          cancelDeadline ??= after(MAX_WAIT_FOR_OTHER_WORK_MS, () => stopWaiting(output));
      };
      const { key, release } = await acquireLock(wanted.name, { ...request, onWait });
      keys.add(key);
      onAbort(released.signal, release);
    }
  }

  setMaxListeners(0, released.signal);
  try {
    await Promise.race([takeAll(), once(bypass.signal, 'abort')]);
  } catch (error) {
    lock.release();
    signal?.throwIfAborted();
    say(
      context,
      `warning: cannot keep other runs from writing the outputs of ${work.name}: ${messageOf(error)}`,
    );
  } finally {
    cancelDeadline?.();
  }
  return lock;
}
