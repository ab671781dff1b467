// Options are read, expanded and shown by recursion, so their depth is checked before any of that.
import { ConditionError } from '../../system/condition-error.js';
import { isCondition } from '../condition.js';
import { isRecord } from '../values.js';

const MAX_DEPTH = 200;
/** A list or object that is used twice counts twice. */
const MAX_PARTS = 1_000_000;

/**
 * The level of a value's deepest list or object, when the value itself lies `above` levels down. Throws
 * beyond the limits, and so for a value that holds itself.
 */
export function checkDepth(value: unknown, option: string, above = 0): number {
  const refusal = (problem: string): ConditionError =>
    new ConditionError('LIMIT', `option '${option}' ${problem}`, { option });
  let parts = 0;
  let deepest = above;
  function visit(item: unknown, level: number): void {
    if (!Array.isArray(item) && (!isRecord(item) || isCondition(item))) return;
    parts++;
    deepest = Math.max(deepest, level);
    if (level > MAX_DEPTH) throw refusal(`is nested more than ${MAX_DEPTH} levels deep`);
    if (parts > MAX_PARTS) throw refusal(`has more than ${MAX_PARTS} lists and objects`);
    for (const inner of Array.isArray(item) ? item : Object.values(item)) visit(inner, level + 1);
  }
  visit(value, above + 1);
  return deepest;
}
