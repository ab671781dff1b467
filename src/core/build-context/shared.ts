import { sharedState } from '../../system/shared-state.js';
import type { Context } from '../context.js';
import { createContext, type ContextOptions } from './create.js';

/**
 * The process's one shared context, whichever copy of the package asks. The first call makes it, with `options`.
 * @internal
 */
export const sharedContext = (options?: ContextOptions): Context =>
  sharedState('context', () => createContext(options));
