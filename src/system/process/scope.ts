// A run or a service owns whatever is started inside it, however deep, and does not end before that has.
import { AsyncLocalStorage } from 'node:async_hooks';
import { ConditionError } from '../condition-error.js';
import { fatalError } from './fatal.js';
import { deferSignals } from './signals.js';
import type { ProcessTree } from './tree.js';

/** Long enough for `setsid x &` at the very end of a run to have detached. */
const SETTLE_MS = 250;

interface Job {
  controller: AbortController;
  done: Promise<unknown>;
}

/** What a command has left running. */
interface Leftover {
  tree: ProcessTree;
  /** Called once the tree has been ended, or left alone, to finish with its output. */
  close?: () => Promise<void>;
}

interface Scope {
  signal: AbortSignal;
  parent: Scope | undefined;
  jobs: Set<Job>;
  /** Undefined where commands keep what they leave, and once the scope has ended. */
  leftovers?: Leftover[];
}

/** The bin and a config's import are two copies of this module. */
const SCOPES = Symbol.for('run-if.scopes');
const scopes = ((globalThis as { [SCOPES]?: AsyncLocalStorage<Scope> })[SCOPES] ??=
  new AsyncLocalStorage<Scope>());

function enclosingScopes(): Scope[] {
  const all = [];
  for (let scope = scopes.getStore(); scope; scope = scope.parent) all.push(scope);
  return all;
}

/** Does work that the enclosing scopes abort, and wait for, when they end. */
export async function asJob<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const owners = enclosingScopes();
  const controller = new AbortController();
  const done = work(owners[0] ? AbortSignal.any([owners[0].signal, controller.signal]) : controller.signal);
  const job = { controller, done };
  for (const { jobs } of owners) jobs.add(job);
  try {
    return await done;
  } finally {
    for (const { jobs } of owners) jobs.delete(job);
  }
}

async function endJobs({ jobs, signal }: Scope): Promise<void> {
  while (jobs.size > 0) {
    const reason: unknown = signal.aborted
      ? signal.reason
      : new ConditionError('USAGE', 'the work that started this has ended without waiting for it');
    for (const { controller } of jobs) controller.abort(reason);
    await Promise.allSettled([...jobs].map(({ done }) => done));
  }
}

/** Takes the tree of a command that has exited. What is left of it runs on until the scope ends. */
export async function leaveToScope(leftover: Leftover): Promise<void> {
  const leftovers = enclosingScopes().find((scope) => scope.leftovers)?.leftovers;
  if (leftovers && leftover.tree.isAlive()) {
    leftovers.push(leftover);
    return;
  }
  leftover.tree.release();
  await leftover.close?.();
}

/** Resolves to the commands of which something had to be ended. */
async function endLeftovers(leftovers: readonly Leftover[], hasSucceeded: boolean): Promise<string[]> {
  const names = await Promise.all(
    leftovers.map(async ({ tree, close }) => {
      if (hasSucceeded && !(await tree.ended(SETTLE_MS))) tree.spareDetached();
      const wasAlive = tree.isAlive();
      if (wasAlive) await tree.end();
      tree.release();
      await close?.();
      return wasAlive ? [tree.name] : [];
    }),
  );
  return [...new Set(names.flat())];
}

export interface ScopeOptions<T> {
  signal: AbortSignal | undefined;
  /** Hears that what commands left running has been ended. Without it, they keep that. */
  report?: (message: string) => void;
  /** After a success, a process that has detached on purpose is left alone. By default any result is one. */
  isSuccess?: (result: T) => boolean;
}

async function runScope<T>(
  signal: AbortSignal,
  { report, isSuccess = () => true }: ScopeOptions<T>,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const leftovers: Leftover[] = [];
  const scope: Scope = { signal, parent: scopes.getStore(), jobs: new Set(), leftovers: report && leftovers };
  let hasSucceeded = false;
  try {
    const result = await scopes.run(scope, work, signal);
    hasSucceeded = isSuccess(result) && !signal.aborted;
    return result;
  } finally {
    await endJobs(scope);
    scope.leftovers = undefined;
    const names = await endLeftovers(leftovers, hasSucceeded);
    if (names.length > 0) report?.(`ended what was left running by: ${names.join(', ')}`);
  }
}

/**
 * Does work that starts processes. Its signal aborts on every ending of this process or of an enclosing scope,
 * and it settles only when all that was started inside it has ended.
 */
export function withScope<T>(
  options: ScopeOptions<T>,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  // Inside a scope, a `finally` may still start things.
  const tooLate = scopes.getStore() ? undefined : fatalError();
  if (tooLate) return Promise.reject(tooLate);
  return asJob((enclosing) =>
    deferSignals(options.signal ? AbortSignal.any([options.signal, enclosing]) : enclosing, (signal) =>
      runScope(signal, options, work),
    ),
  );
}

/** Does a part of a scope's work, with a signal of its own. If it fails, its jobs are ended; otherwise they go on. */
export async function withInnerScope<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  const scope: Scope = { signal, parent: scopes.getStore(), jobs: new Set() };
  try {
    const result = await scopes.run(scope, work);
    signal.throwIfAborted();
    return result;
  } catch (error) {
    await endJobs(scope);
    throw error;
  }
}
