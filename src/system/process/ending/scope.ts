// A run or a service owns whatever is started inside it, however deep, and does not end before that has.
import { AsyncLocalStorage } from 'node:async_hooks';
import { ConditionError } from '../../condition-error.js';
import { sharedState } from '../../shared-state.js';
import { onAbort } from '../../timing.js';
import { fatalError } from './fatal.js';
import { announceCleanup } from './nested.js';
import { deferSignals, interruptionOf } from './signals.js';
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
  /** The scopes that the command ran in, up to the one that holds this. */
  origins?: Scope[];
  /** Set for what a function has started and not returned, which a success leaves alone. */
  endsOnlyOnFailure?: boolean;
}

interface Scope {
  signal: AbortSignal;
  parent: Scope | undefined;
  jobs: Set<Job>;
  /** Undefined where commands keep what they leave, and once the scope has ended. */
  leftovers?: Set<Leftover>;
  /** Set once an attempt with `keepsLeftovers` has succeeded. */
  keepsLeftovers?: boolean;
}

const scopes = sharedState('scopes', () => new AsyncLocalStorage<Scope>());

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

/** Gives a leftover to the nearest scope that takes them. Returns whether there is one. */
function hold(leftover: Leftover): boolean {
  const enclosing = enclosingScopes();
  const holder = enclosing.findIndex((scope) => scope.leftovers);
  leftover.origins = enclosing.slice(0, holder);
  enclosing[holder]?.leftovers?.add(leftover);
  return holder >= 0;
}

/**
 * Takes the tree of a command that has exited. What is left of it runs on until the scope ends.
 * Resolves to whether a scope has taken it.
 */
export async function leaveToScope(leftover: Leftover): Promise<boolean> {
  const hasHolder = enclosingScopes().some((scope) => scope.leftovers);
  if (hasHolder && leftover.tree.isAlive()) return hold(leftover);
  leftover.tree.release();
  await leftover.close?.();
  return false;
}

/** Has a tree ended if an enclosing scope fails. Returns a function that leaves it to itself. */
export function endOnFailure(tree: ProcessTree): () => void {
  const enclosing = enclosingScopes();
  const leftover = { tree, endsOnlyOnFailure: true };
  if (!hold(leftover)) tree.release();
  return () => {
    for (const { leftovers } of enclosing) leftovers?.delete(leftover);
    tree.release();
  };
}

/** Resolves to the commands of which something had to be ended, and those of which something stays. */
async function settleLeftovers(
  leftovers: Iterable<Leftover>,
  hasSucceeded: boolean,
): Promise<{ ended: Set<string>; kept: Set<string> }> {
  const ended = new Set<string>();
  const kept = new Set<string>();
  async function settle(leftover: Leftover): Promise<void> {
    const { tree, close, origins = [] } = leftover;
    if (hasSucceeded && leftover.endsOnlyOnFailure) {
      if (!hold(leftover)) tree.release();
      return;
    }
    if (hasSucceeded && !(await tree.ended(SETTLE_MS))) {
      if (origins.some((scope) => scope.keepsLeftovers)) {
        // A run inside another run leaves the decision to that one.
        if (!(await leaveToScope({ tree, close }))) kept.add(tree.name);
        return;
      }
      tree.spareDetached();
    }
    if (tree.isAlive()) {
      ended.add(tree.name);
      await tree.end();
    }
    tree.release();
    await close?.();
  }
  await Promise.all([...leftovers].map(settle));
  return { ended, kept };
}

export interface ScopeOptions<T> {
  signal: AbortSignal | undefined;
  /** Hears that what commands left running has been ended. Without it, they keep that. */
  report?: (message: string) => void;
  /** Hears what stays because of `keepsLeftovers`. */
  reportKept?: (message: string) => void;
  /** After a success, a process that has detached on purpose is left alone. By default any result is one. */
  isSuccess?: (result: T) => boolean;
}

async function runScope<T>(
  signal: AbortSignal,
  { report, reportKept, isSuccess = () => true }: ScopeOptions<T>,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const leftovers = new Set<Leftover>();
  const scope: Scope = { signal, parent: scopes.getStore(), jobs: new Set(), leftovers: report && leftovers };
  let hasSucceeded = false;
  try {
    const result = await scopes.run(scope, work, signal);
    hasSucceeded = isSuccess(result) && !signal.aborted;
    return result;
  } finally {
    await endJobs(scope);
    scope.leftovers = undefined;
    const { ended, kept } = await settleLeftovers(leftovers, hasSucceeded);
    if (ended.size > 0) report?.(`ended what was left running by: ${[...ended].join(', ')}`);
    if (kept.size > 0) reportKept?.(`left running in the background: ${[...kept].join(', ')}`);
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
    deferSignals(
      options.signal ? AbortSignal.any([options.signal, enclosing]) : enclosing,
      async (signal) => {
        let endNotice: (() => void) | undefined;
        const stopListening = onAbort(signal, () => {
          if (interruptionOf(signal)) endNotice = announceCleanup();
        });
        try {
          return await runScope(signal, options, work);
        } finally {
          stopListening();
          endNotice?.();
        }
      },
    ),
  );
}

/** One try at a part of a scope's work, with a signal of its own. What it starts goes on, unless it is ended. */
interface Attempt {
  run<T>(work: () => Promise<T>): Promise<T>;
  /** Ends all that it has started. Resolves to the commands that had left something running. */
  end(): Promise<string[]>;
}

/** With `keepsLeftovers`, what its commands leave running outlives the scope, if both succeed. */
export function newAttempt(signal: AbortSignal, { keepsLeftovers = false } = {}): Attempt {
  const part: Scope = { signal, parent: scopes.getStore(), jobs: new Set() };
  return {
    async run(work) {
      const result = await scopes.run(part, work);
      part.keepsLeftovers = keepsLeftovers;
      return result;
    },
    async end() {
      await endJobs(part);
      const held = enclosingScopes().find((scope) => scope.leftovers)?.leftovers;
      const own = [...(held ?? [])].filter(({ origins }) => origins?.includes(part));
      for (const leftover of own) held?.delete(leftover);
      const { ended } = await settleLeftovers(own, false);
      return [...ended];
    },
  };
}
