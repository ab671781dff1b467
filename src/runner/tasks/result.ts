import type { Verdict } from '../../core/verdict.js';

export interface TaskResult {
  name: string;
  /** `stopped` and `not run` follow from another task's failure, or from a signal. */
  status: 'ran' | 'would run' | 'skipped' | 'failed' | 'stopped' | 'not run';
  /** The error's message, or what the guard found. */
  reason?: string;
  verdict?: Verdict;
  /** In milliseconds. */
  duration: number;
}

/** @internal */
export class RunError extends Error {
  override readonly name = 'RunError';
  constructor(
    readonly results: TaskResult[],
    readonly exitCode: number,
    cause: unknown,
  ) {
    const failures = results
      .filter(({ status }) => status === 'failed')
      .map(({ name, reason }) => `${name} failed: ${reason}`);
    super(failures.join('\n') || 'the run was stopped', { cause });
  }
}
