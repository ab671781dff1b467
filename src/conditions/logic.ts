import type { Condition, Outcome, Scope, Test } from '../core/condition.js';
import { asBuilder, createCondition, type Builder, type Signature } from '../core/define.js';
import { invalid } from '../core/options/faults.js';
import { requireTest } from '../core/settle.js';

type Combine = (evaluate: (index: number) => Promise<boolean>, length: number) => Promise<boolean>;

function defineOperator<Args extends Test[]>(
  name: string,
  help: string,
  operands: Signature['operands'],
  combine: Combine,
): Builder<Args> {
  async function check(this: Condition, scope: Scope): Promise<Outcome> {
    return { result: await combine((index) => scope.child(index), this.children.length), observed: '' };
  }
  return asBuilder({ name, help, operands, options: {}, short: [] }, (...tests: Args) => {
    if (operands === 'one' && tests.length !== 1)
      throw invalid(`takes exactly one condition, not ${tests.length}`);
    return createCondition({ name, children: tests.map(requireTest), check });
  });
}

const stopAt =
  (decisive: boolean): Combine =>
  async (evaluate, length) => {
    for (let index = 0; index < length; index++) if ((await evaluate(index)) === decisive) return decisive;
    return !decisive;
  };

/**
 * True when its condition is false. An error stays an error.
 * @example not(ci())
 */
export const not = defineOperator<[test: Test]>(
  'not',
  'its condition is false',
  'one',
  async (evaluate) => !(await evaluate(0)),
);

/**
 * True when all its conditions are, or it has none. Goes in order and stops at the first false one.
 * @example and(isset('release'), os({ family: 'unix' }))
 */
export const and = defineOperator<Test[]>('and', 'all of its conditions are true', 'many', stopAt(false));

/**
 * True when one of its conditions is. Goes in order and stops at the first true one.
 * @example or(ci(), isset('release'))
 */
export const or = defineOperator<Test[]>('or', 'one of its conditions is true', 'many', stopAt(true));

/**
 * True when an odd number of its conditions are. Evaluates them all.
 * @example xor(isset('debug'), isset('release'))
 */
export const xor = defineOperator<Test[]>(
  'xor',
  'an odd number of its conditions are true',
  'many',
  async (evaluate, length) => {
    let odd = false;
    for (let index = 0; index < length; index++) if (await evaluate(index)) odd = !odd;
    return odd;
  },
);
