import { ConditionError } from '../system/condition-error.js';
import { quote } from '../system/text/quote.js';
import { isCondition, type Condition, type Test } from './condition.js';
import { isRecord, type Options } from './values.js';

/** Above the deepest options, and below what the stack holds. */
const MAX_DEPTH = 500;

/** Kept here, as the way down leads through each condition's own `toString`. */
let depth = 0;

const keyText = (key: string): string => (/^[a-z_$][\w$]*$/i.test(key) ? key : quote(key));

function recordText(record: Options): string {
  const entries = Object.entries(record).filter(([, value]) => value !== undefined);
  const pairs = entries.map(([key, value]) => `${keyText(key)}: ${valueText(value)}`);
  return `{${pairs.join(', ')}}`;
}

/** A value as it would be written in an expression. A function is shown by its name, or else its source. */
export function valueText(value: unknown): string {
  if (depth >= MAX_DEPTH) throw new ConditionError('LIMIT', 'a value is nested too deeply, or holds itself');
  depth++;
  try {
    return textOf(value);
  } finally {
    depth--;
  }
}

function textOf(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'function') return value.name || String(value).replace(/\s+/g, ' ');
  if (Array.isArray(value)) return `[${value.map(valueText).join(', ')}]`;
  if (value instanceof Date) return quote(String(value.toJSON()));
  if (value instanceof URL) return quote(value.href);
  if (value instanceof Uint8Array) return `<${value.length} bytes>`;
  return isRecord(value) && !isCondition(value) ? recordText(value) : String(value);
}

type Call = Pick<Condition, 'name' | 'options' | 'positional' | 'children'>;

const isOperator = ({ children, options }: Call): boolean =>
  children.length > 0 && Object.keys(options).length === 0;

/** Operators can lie deeper inside each other than recursion could follow. */
function operatorText(root: Call): string {
  const isLikeRoot = (test: Test): test is Condition =>
    isCondition(test) && isOperator(test) && test.toString === root.toString;
  let text = `${root.name}(`;
  const open = [{ children: root.children, index: 0 }];
  for (let call = open.at(-1); call; call = open.at(-1)) {
    const child = call.children[call.index];
    if (child === undefined) {
      text += ')';
      open.pop();
      continue;
    }
    if (call.index > 0) text += ', ';
    call.index++;
    if (isLikeRoot(child)) {
      text += `${child.name}(`;
      open.push({ children: child.children, index: 0 });
    } else text += valueText(child);
  }
  return text;
}

/** The call that builds a condition, in the form in which it was written. */
export function callText(call: Call): string {
  if (isOperator(call)) return operatorText(call);
  const { name, options, positional, children } = call;
  const named = Object.entries(options).filter(([key]) => !positional.includes(key));
  const args = [...children, ...positional.map((key) => options[key])];
  const last = children.length === 0 && args.at(-1);
  // A final object, unless it is a fileset, would be read back as the options.
  if (named.length > 0 || (isRecord(last) && !('dir' in last))) args.push(Object.fromEntries(named));
  return `${name}(${args.map(valueText).join(', ')})`;
}

function functionsIn(root: unknown): string[] {
  const sources: string[] = [];
  const pending = [root];
  while (pending.length > 0) {
    const value = pending.pop();
    if (typeof value === 'function') sources.push(String(value));
    else if (isCondition(value)) pending.push(value.children, value.options);
    else if (Array.isArray(value) || isRecord(value))
      for (const item of Object.values(value).reverse()) pending.push(item);
  }
  return sources;
}

/** Text that is equal for two values, such as tests, exactly when they are written the same. */
export const identityOf = (value: Test | Options): string =>
  [valueText(value), ...functionsIn(value)].join('\n');
