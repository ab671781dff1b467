import { and, not } from '../../conditions/logic.js';
import type { Test } from '../../core/condition.js';
import type { Context } from '../../core/context.js';
import { parseOptions } from '../../core/options/check.js';
import { blaming, invalid } from '../../core/options/faults.js';
import { valueText } from '../../core/text-form.js';
import { asList } from '../../core/values.js';
import { callersOf } from '../../system/files/caller.js';
import { loadedSources } from '../../system/files/own-modules.js';
import type { Step } from '../steps/step.js';
import { toGuardTest } from '../work/guard-test.js';
import type { WorkScope } from '../work/work.js';

/** Work in JavaScript. A promise, stream or child process that it returns is waited for. */
export type TaskFunction = (context: Context, scope: WorkScope & { readonly signal: AbortSignal }) => unknown;

/** A function, a step, a shell line or `npm:SCRIPT`. */
export type Action = TaskFunction | string;

export type Dependency = Task | Step<unknown> | string;

export interface TaskOptions {
  /** For a task that is not exported under a name. */
  name?: string;
  description?: string;
  /** Tasks, or their names, that come first. */
  depends?: Dependency | readonly Dependency[];
  /** A test, or a property that must be set. Evaluated after the dependencies. */
  if?: Test | string;
  unless?: Test | string;
  /** One action, or several in order. */
  run?: Action | readonly Action[];
}

export interface Task {
  readonly kind: 'run-if task';
  readonly name: string | undefined;
  readonly description: string | undefined;
  /** @internal */
  readonly depends: readonly Dependency[];
  /** @internal */
  readonly test: Test | undefined;
  /** @internal */
  readonly actions: readonly Action[];
  /**
   * The files whose code defined the task, if it has a guard.
   * @internal
   */
  readonly callers: readonly string[];
}

/** @internal */
export const isRunnable = (value: unknown): value is Task | Step<unknown> =>
  typeof value === 'function'
    ? 'then' in value
    : (value as Partial<Task> | null | undefined)?.kind === 'run-if task';

const listOf =
  <T>(accepts: (item: unknown) => boolean, expected: string) =>
  (value: T | readonly T[]): readonly T[] => {
    for (const item of asList(value))
      if (!accepts(item)) throw invalid(`expected ${expected}, not ${valueText(item)}`);
    return asList(value);
  };

const isText = (value: unknown): boolean => typeof value === 'string' && value.trim() !== '';

const OPTIONS = {
  name: { type: 'string' },
  description: { type: 'string' },
  depends: {
    type: 'any',
    parse: listOf<Dependency>((item) => isText(item) || isRunnable(item), 'a task or its name'),
  },
  if: { type: 'any' },
  unless: { type: 'any' },
  run: {
    type: 'any',
    parse: listOf<Action>(
      (item) => isText(item) || typeof item === 'function',
      'a function, a step or a shell line',
    ),
  },
} as const;

/**
 * Defines a task for `run-if task` and `run`. As in Ant, its dependencies run first, each once; then `if`
 * and `unless` are evaluated; and a task that they skip does not stop those that depend on it.
 *
 * @example
 * export const build = task({ depends: 'generate', if: changed('src', 'dist'), run: 'tsc' });
 */
export function task(options: TaskOptions): Task {
  return blaming('task', () => {
    const { name, description, depends = [], run = [], ...guards } = parseOptions(OPTIONS, options);
    // `if: process.env.FLAG` must not mean "always" on the day that the variable is unset.
    if (Object.hasOwn(options, 'if') && options.if === undefined)
      throw invalid("option 'if' is undefined; for a variable use env(NAME)", 'if');
    const tests: Test[] = [];
    if (guards.if !== undefined) tests.push(toGuardTest(guards.if));
    if (guards.unless !== undefined) tests.push(not(toGuardTest(guards.unless)));
    const actions = asList(run);
    const callers = tests.length > 0 ? callersOf(task) : [];
    loadedSources(callers);
    return {
      kind: 'run-if task',
      name,
      description,
      depends: asList(depends),
      test: tests.length > 1 ? and(...tests) : tests[0],
      actions,
      callers,
    };
  });
}
