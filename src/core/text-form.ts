import { quote } from '../system/text/quote.js';
import { isCondition, type Condition, type Test } from './condition.js';
import { isRecord, type Options } from './values.js';

const keyText = (key: string): string => (/^[a-z_$][\w$]*$/i.test(key) ? key : quote(key));

function recordText(record: Options): string {
  const entries = Object.entries(record).filter(([, value]) => value !== undefined);
  const pairs = entries.map(([key, value]) => `${keyText(key)}: ${valueText(value)}`);
  return `{${pairs.join(', ')}}`;
}

/** A value as it would be written in an expression. A function is shown by its name, or else its source. */
export function valueText(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'function') return value.name || String(value).replace(/\s+/g, ' ');
  if (Array.isArray(value)) return `[${value.map(valueText).join(', ')}]`;
  if (value instanceof Date) return quote(String(value.toJSON()));
  if (value instanceof URL) return quote(value.href);
  if (value instanceof Uint8Array) return `<${value.length} bytes>`;
  return isRecord(value) && !isCondition(value) ? recordText(value) : String(value);
}

/** The call that builds a condition, in the form in which it was written. */
export function callText({
  name,
  options,
  positional,
  children,
}: Pick<Condition, 'name' | 'options' | 'positional' | 'children'>): string {
  const named = Object.entries(options).filter(([key]) => !positional.includes(key));
  const args = [...children, ...positional.map((key) => options[key])];
  const last = children.length === 0 && args.at(-1);
  // A final object, unless it is a fileset, would be read back as the options.
  if (named.length > 0 || (isRecord(last) && !('dir' in last))) args.push(Object.fromEntries(named));
  return `${name}(${args.map(valueText).join(', ')})`;
}

function functionsIn(value: unknown): string[] {
  if (typeof value === 'function') return [String(value)];
  if (isCondition(value)) return functionsIn([value.options, value.children]);
  return Array.isArray(value) || isRecord(value) ? Object.values(value).flatMap(functionsIn) : [];
}

/** Text that is equal for two values, such as tests, exactly when they are written the same. */
export const identityOf = (value: Test | Options): string =>
  [valueText(value), ...functionsIn(value)].join('\n');
