import type { Evaluation, Finding, Test } from '../../core/condition.js';
import { ConditionError } from '../../system/condition-error.js';
import { waitUntil } from './wait.js';

const LIMIT_MS = 2000;

/**
 * Evaluates parts that their test did not get to, side by side and briefly. One that cannot be answered, as it may
 * need what an earlier part would have found, gives undefined.
 */
export function lookOnce(parts: readonly Test[], evaluation: Evaluation): Promise<(Finding | undefined)[]> {
  return Promise.all(
    parts.map(async (part) => {
      try {
        return (await waitUntil(part, { maxWait: LIMIT_MS, once: true }, evaluation)).finding;
      } catch (error) {
        if (error instanceof ConditionError) return undefined;
        throw error;
      }
    }),
  );
}
