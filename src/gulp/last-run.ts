import { loadedGulps } from './loaded-gulp.js';

/** Sets what `gulp.lastRun(task)` answers. */
export function setLastRun(task: object, time: number | undefined): void {
  for (const { lastRun, metadata } of loadedGulps()) {
    const original = metadata.get(task)?.orig ?? task;
    if (time === undefined) lastRun.release(original);
    else lastRun.capture(original, time);
  }
}

/** Calls `action`, and undoes what it does to `gulp.lastRun(task)`. */
export function keepingLastRun(task: object, action: () => void): void {
  const before = loadedGulps().map(({ lastRun }) => ({ lastRun, time: lastRun(task, 1) }));
  action();
  for (const { lastRun, time } of before) {
    if (time === undefined) lastRun.release(task);
    else lastRun.capture(task, time);
  }
}
