import { loadedGulps } from './loaded-gulp.js';
import { unwrap, type GulpTask } from './task.js';

/** A gulpfile may label the task after it has guarded it, or label the guard itself. */
function forward(guarded: object, key: string, get: () => unknown): void {
  const open = { configurable: true, enumerable: true };
  Object.defineProperty(guarded, key, {
    ...open,
    get,
    set: (value: unknown) => Object.defineProperty(guarded, key, { ...open, writable: true, value }),
  });
}

/** Has gulp log and list the guard as it would the task, with the tasks inside a `series` or `parallel`. */
export function labelAs(guarded: object, task: GulpTask): void {
  Object.defineProperty(guarded, 'name', { value: task.displayName || task.name });
  // gulp lists an export under its displayName, so with a registered task's the guard would replace that task.
  forward(guarded, 'displayName', () => unwrap(task).displayName);
  forward(guarded, 'description', () => task.description ?? unwrap(task).description);
  forward(guarded, 'flags', () => task.flags ?? unwrap(task).flags);
  for (const { metadata } of loadedGulps()) {
    const known = metadata.get(task);
    // Without `orig`, for which gulp would note a run even if the guard had skipped it.
    if (known && (known.branch || known.tree.type === 'task'))
      metadata.set(guarded, { ...known, orig: undefined });
  }
}
