import type { Grunt, Mapping, RegisteredTask } from './api.js';

/** Replaces a member of an object, and returns a function that puts it back. */
export function override<T, K extends keyof T>(
  holder: T,
  key: K,
  make: (original: T[K]) => T[K],
): () => void {
  const original = holder[key];
  const replacement = make(original);
  holder[key] = replacement;
  return () => {
    if (holder[key] === replacement) holder[key] = original;
  };
}

/**
 * Makes a multi-task get these as `this.files`, until the returned function is called. The config stays as it is,
 * so templates that refer to the target keep their values.
 */
export function supplyFiles(
  grunt: Grunt,
  task: RegisteredTask,
  files: () => Mapping[] | undefined,
): () => void {
  return override(
    task,
    'fn',
    (run) =>
      function (...args) {
        const mappings = files();
        if (!mappings) return run.apply(this, args);
        // Grunt makes the first call. Any other is the task's own.
        const restore = override(grunt.task, 'normalizeMultiTaskFiles', () => () => {
          restore();
          return mappings;
        });
        try {
          return run.apply(this, args);
        } finally {
          restore();
        }
      },
  );
}
