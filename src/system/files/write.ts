import { chmodSync, mkdirSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf } from '../condition-error.js';
import { deferSignals } from '../process/ending/signals.js';
import { nextTurn, sleep } from '../timing.js';
import { fileFault, lstatIfExists, statIfExists } from './stat.js';

export const uniqueSuffix = (): string => `${process.pid}_${Math.random().toString(36).slice(2)}`;

/** Windows refuses to replace a file for as long as a reader or a virus scanner has it open. */
async function replace(temporary: string, target: string): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      return renameSync(temporary, target);
    } catch (error) {
      if (process.platform !== 'win32' || tries === 20 || !/^E(PERM|BUSY|ACCES)$/.test(codeOf(error) ?? ''))
        throw error;
      await sleep(10 * tries);
    }
  }
}

/** Holds a signal off until `work` has removed its temporary files. */
export function uninterrupted<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  // Node hears of a signal only when its loop polls, which it is sure to have done after two turns.
  return deferSignals(undefined, (signal) => work(signal).finally(() => nextTurn().then(nextTurn)), {
    isCleanup: true,
  });
}

/** Writes a file so that readers see all of the old or all of the new. Keeps its mode and any link to it. */
export async function writeAtomically(path: string, contents: string | Uint8Array): Promise<void> {
  const there = lstatIfExists(path);
  const old = there?.isSymbolicLink() ? statIfExists(path) : there;
  const target = old && old !== there ? realpathSync(path) : path;
  const temporary = `${target}.${uniqueSuffix()}.tmp`;
  try {
    if (!there) mkdirSync(dirname(target), { recursive: true });
    await uninterrupted(async () => {
      try {
        writeFileSync(temporary, contents, { flag: 'wx', mode: old?.mode });
        if (old) chmodSync(temporary, old.mode);
        await replace(temporary, target);
      } catch (error) {
        rmSync(temporary, { force: true });
        throw error;
      }
    });
  } catch (error) {
    throw fileFault(error, path, 'write');
  }
}
