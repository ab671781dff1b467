import type { Test } from '../../core/condition.js';
import type { Timing } from '../waiting/wait.js';

/** Servers that are started together, and what shows that they are ready. */
export interface Service {
  start: readonly string[];
  /** Without it they count as ready once they are started. */
  ready: Test | undefined;
  failIf?: Test;
  /** Runs in place of TERM. */
  stop?: string;
  reuse: boolean;
  grace?: number;
  timing: Timing;
  quiet: boolean;
}
