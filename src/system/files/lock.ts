import { mkdirSync, realpathSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf } from '../condition-error.js';
import { sleep } from '../timing.js';
import { fileFault, statIfExists } from './stat.js';
import { uninterrupted } from './write.js';

/** A lock is held for milliseconds, so one this old belongs to a process that was killed. */
const STALE_MS = 10_000;

function tryToTake(lock: string, path: string): boolean {
  try {
    mkdirSync(dirname(lock), { recursive: true });
    mkdirSync(lock);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST' && statIfExists(dirname(lock))?.isDirectory()) return false;
    throw fileFault(error, path, 'write');
  }
}

/** Runs `work` while no other run-if is changing the file. The lock is a folder, as making one is atomic everywhere. */
export async function withLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  const lock = `${statIfExists(path) ? realpathSync(path) : path}.run-if-lock`;
  const release = (): void => rmSync(lock, { recursive: true, force: true });
  return uninterrupted(async (signal) => {
    while (!tryToTake(lock, path)) {
      signal.throwIfAborted();
      if (Math.abs(Date.now() - (statIfExists(lock)?.mtimeMs ?? Date.now())) > STALE_MS) release();
      else await sleep(5 + Math.random() * 20);
    }
    try {
      return await work();
    } finally {
      release();
    }
  });
}
