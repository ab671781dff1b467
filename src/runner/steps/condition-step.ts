import type { Finding, Test } from '../../core/condition.js';
import type { Context, PropertyValue } from '../../core/context.js';
import { assess, type EvaluateOptions } from '../../core/evaluate.js';
import { expandText } from '../../core/expand.js';
import { blaming, invalid } from '../../core/options/faults.js';
import { requireTest } from '../../core/settle.js';
import { identityOf, valueText } from '../../core/text-form.js';
import { createStep, type Step } from './step.js';

export interface ConditionOptions extends EvaluateOptions {
  /** The property's value when the test is true; `'true'` by default. */
  value?: PropertyValue;
  /** Its value when the test is false. Without this it stays unset. */
  else?: PropertyValue;
}

const OPTIONS = { value: { type: 'string', default: 'true' }, else: { type: 'string' } } as const;

/** The evaluation behind each property that a step decided, so that a guard on the property can say why. */
const decisions = new WeakMap<Context['store'], Map<string, Finding>>();

/** @internal */
export const decisionBehind = (property: string, context: Context): Finding | undefined =>
  decisions.get(context.store)?.get(property);

/**
 * A step that sets a property from a test, and resolves to the test's result. The first value of a property
 * wins, so `-D` overrides it; but when the same step runs again, it replaces or clears its own value.
 *
 * @example
 * export default series(condition('native', and(isset('release'), os('unix'))), when('native', compile));
 */
export function condition(property: string, test: Test, options: ConditionOptions = {}): Step<boolean> {
  blaming('condition', () => {
    if (typeof property !== 'string' || property === '')
      throw invalid(`the first argument must name a property, not ${valueText(property)}`, 'property');
    requireTest(test);
  });
  return createStep(
    { kind: 'condition', name: `condition:${property}`, options: OPTIONS, given: options },
    async (values, evaluation) => {
      const { context } = evaluation;
      const name = expandText(property, context);
      const finding = await assess(test, evaluation);
      context.store.claim(name, finding.result ? values.value : values.else, identityOf(test));
      const findings = decisions.get(context.store) ?? new Map<string, Finding>();
      findings.set(name, finding);
      decisions.set(context.store, findings);
      return finding.result;
    },
  );
}
