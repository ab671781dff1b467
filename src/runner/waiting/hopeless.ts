import { isCondition, type Evaluation, type Finding, type Test } from '../../core/condition.js';
import { plan, settle } from '../../core/settle.js';
import { isAbout, leavesOf, readsProperty } from './parts.js';

const isFixed = (test: Test): boolean => isAbout(test, 'fixed fact') && !readsProperty(test);

/** The finding that fixed facts alone give, with all else skipped. Undefined if they leave the answer open. */
async function decideByFacts(test: Test, evaluation: Evaluation): Promise<Finding | undefined> {
  if (isFixed(test)) return settle(plan(test), evaluation);
  if (!isCondition(test) || test.children.length === 0) return undefined;

  const finding: Finding = { ...plan(test), state: 'done' };
  const decisive = { and: false, or: true }[test.name];
  const answers: Finding[] = [];
  for (const [index, child] of test.children.entries()) {
    const answer = await decideByFacts(child, evaluation);
    if (answer && answer.result === decisive)
      return { ...finding, result: decisive, children: finding.children.with(index, answer) };
    if (answer) answers.push(answer);
  }
  if (answers.length < test.children.length) return undefined;
  const isOdd = answers.filter(({ result }) => result).length % 2 === 1;
  const result = test.name === 'xor' ? isOdd : !(decisive ?? isOdd);
  return { ...finding, result, children: answers };
}

/** Why no waiting can make the test true, if that is so. */
export async function findHopeless(test: Test, evaluation: Evaluation): Promise<Finding | undefined> {
  if (!leavesOf(test).some(isFixed)) return undefined;
  const finding = await decideByFacts(test, evaluation);
  return finding?.result === false ? finding : undefined;
}
