import type { Context } from '../context.js';
import { createContext, type ContextOptions } from './create.js';

const SHARED = Symbol.for('run-if.context');

/**
 * The process's one shared context, whichever copy of the package asks. The first call makes it, with `options`.
 * @internal
 */
export function sharedContext(options?: ContextOptions): Context {
  const globals = globalThis as { [SHARED]?: Context };
  globals[SHARED] ??= createContext(options);
  return globals[SHARED];
}
