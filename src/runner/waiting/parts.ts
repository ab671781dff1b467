// What can be told about a test from its shape.
import { isCondition, type Condition, type Subject, type Test } from '../../core/condition.js';
import { valueText } from '../../core/text-form.js';

/** The conditions and functions at the ends of a test. */
export const leavesOf = (test: Test): Test[] =>
  isCondition(test) && test.children.length > 0 ? test.children.flatMap(leavesOf) : [test];

export const isAbout = (test: Test, ...subjects: Subject[]): test is Condition =>
  isCondition(test) && test.subject !== undefined && subjects.includes(test.subject);

/** The leaves that help the test by being true, unlike one under `not`. */
export function wantedTrue(test: Test, isWanted = true): Test[] {
  if (!isCondition(test) || test.children.length === 0) return isWanted ? [test] : [];
  if (test.name === 'xor') return [];
  return test.children.flatMap((child) => wantedTrue(child, isWanted !== (test.name === 'not')));
}

/** Whether it needs a property, which may be set later, as opposed to a variable. */
export const readsProperty = (condition: Condition): boolean =>
  /\$\{(?!env\.|os\.)/.test(valueText(condition.options) + condition.toString());
