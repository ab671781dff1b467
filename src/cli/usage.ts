import { ConditionError } from '../system/condition-error.js';

export const usage = (message: string): ConditionError => new ConditionError('USAGE', message);

/** Splits `NAME=VALUE` at the first `=`. */
export function splitAssignment(text: string): [name: string, value?: string] {
  const at = text.indexOf('=');
  return at === -1 ? [text] : [text.slice(0, at), text.slice(at + 1)];
}
