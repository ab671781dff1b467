import { asBuilder, createCondition, type Builder, type Signature } from '../core/builder.js';
import type { Condition, Outcome, Scope, Test } from '../core/condition.js';
import { invalid } from '../core/options/faults.js';
import { requireTest } from '../core/settle.js';
import { ConditionError } from '../system/condition-error.js';

type Combine = (evaluate: (index: number) => Promise<boolean>, length: number) => Promise<boolean>;

const MAX_DEPTH = 1000;
/** A condition that is used twice counts twice, so a few lines of code can describe more than could be walked. */
const MAX_SIZE = 1_000_000;

interface Extent {
  depth: number;
  size: number;
}

const extents = new WeakMap<object, Extent>();

/** Notes how large a tree has grown, so that it is refused before anything has to walk it. */
function withinLimits(condition: Condition): Condition {
  const extent = { depth: 1, size: 1 };
  for (const child of condition.children) {
    const { depth, size } = (typeof child === 'object' && extents.get(child)) || { depth: 0, size: 1 };
    extent.depth = Math.max(extent.depth, depth + 1);
    extent.size += size;
  }
  if (extent.depth > MAX_DEPTH)
    throw new ConditionError(
      'LIMIT',
      `conditions are nested more than ${MAX_DEPTH} deep; and() and or() take any number side by side`,
    );
  if (extent.size > MAX_SIZE)
    throw new ConditionError('LIMIT', `the condition has more than ${MAX_SIZE} parts`);
  extents.set(condition, extent);
  return condition;
}

function defineOperator<Args extends Test[]>(
  name: string,
  help: string,
  operands: Signature['operands'],
  combine: Combine,
): Builder<Args> {
  async function check(this: Condition, scope: Scope): Promise<Outcome> {
    // Evaluation goes down without a pause, so a deep tree needs a fresh stack now and then.
    if ((extents.get(this)?.depth ?? 1) % 100 === 0) await Promise.resolve();
    return { result: await combine((index) => scope.child(index), this.children.length), observed: '' };
  }
  return asBuilder({ name, help, operands, options: {}, short: [] }, (...tests: Args) => {
    if (operands === 'one' && tests.length !== 1)
      throw invalid(`takes exactly one condition, not ${tests.length}`);
    return withinLimits(createCondition({ name, children: tests.map(requireTest), check }));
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
