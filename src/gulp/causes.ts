// Tells a `newer` which files have made the guarded tasks around it run.
import type { AsyncLocalStorage } from 'node:async_hooks';
import { resolve } from 'node:path';
import { isCondition, type Finding } from '../core/condition.js';
import type { Context } from '../core/context.js';
import { flatten } from '../core/settle.js';
import type { WorkScope } from '../runner/work/changed-list.js';

interface Running {
  files: () => string[];
  /** A watcher that the task has started outlives it. */
  isOver: boolean;
}

/** Made on first use, since it slows every promise down. */
let running: AsyncLocalStorage<readonly Running[]> | undefined;

const isImplicitChanged = ({ test }: Finding): boolean =>
  isCondition(test) && test.subject === 'guarded work' && test.options.implicit !== false;

/** Runs a task for which its guard has found `finding`. */
export async function withCauses<T>(
  finding: Finding,
  scope: WorkScope,
  { baseDir }: Context,
  work: () => Promise<T>,
): Promise<T> {
  const nodes = flatten(finding).filter(isImplicitChanged);
  if (nodes.length === 0) return work();
  running ??= new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)();
  const isPartial = nodes.every((node) => node.isPartial);
  const files = (): string[] => (isPartial ? scope.changed.map((name) => resolve(baseDir, name)) : []);
  const task = { files, isOver: false };
  try {
    return await running.run([...(running.getStore() ?? []), task], work);
  } finally {
    task.isOver = true;
  }
}

/** For each `changed` task that is running here, the absolute paths of its changed inputs. None if anything else has changed. */
export const currentCauses = (): string[][] =>
  (running?.getStore() ?? []).filter(({ isOver }) => !isOver).map(({ files }) => files());
