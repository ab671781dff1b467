import { ConditionError, messageOf } from '../../system/condition-error.js';
import { createMask } from '../output/secrets.js';

export const invalid = (message: string, option?: string): ConditionError =>
  new ConditionError('INVALID_OPTION', message, { option });
export const missing = (message: string, option?: string): ConditionError =>
  new ConditionError('MISSING_OPTION', message, { option });

/** Names the condition or step at fault in an error that does not name one yet. */
export function blame(error: unknown, condition: string): ConditionError {
  if (!(error instanceof ConditionError))
    return new ConditionError('TEST_FAILED', messageOf(error), { condition, cause: error });
  if (error.condition) return error;
  return new ConditionError(error.code, createMask()(error.message), {
    condition,
    option: error.option,
    cause: error.cause,
  });
}

/** Runs `work`, and blames what it throws on the condition or step with this name. */
export function blaming<T>(name: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw blame(error, name);
  }
}
