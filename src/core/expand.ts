import { ConditionError } from '../system/condition-error.js';
import { escapeRegExp, quote } from '../system/text/quote.js';
import { isCondition } from './condition.js';
import type { Context } from './context.js';
import { isRecord, mapValues } from './values.js';

const notClosed = (where: string, option?: string): ConditionError =>
  new ConditionError('SYNTAX', `\${ is not closed in ${where}; write $$ for a plain $`, { option });

/** Splits `text` into literal parts and the values of its `${name}`s. An unset name stays as written and is added to `unset`. */
export function expandToParts(
  text: string,
  context: Context,
  unset?: Set<string>,
): (string | { value: string })[] {
  return text.split(/(\$\$|\$\{[^}]*\}?)/).map((part, index) => {
    if (index % 2 === 0) return part;
    if (part === '$$') return '$';
    if (!part.endsWith('}')) throw notClosed(quote(text));
    const name = part.slice(2, -1);
    const value = context.get(name);
    if (value === undefined) unset?.add(name);
    return value === undefined ? part : { value };
  });
}

export function expandText(text: string, context: Context, unset?: Set<string>): string {
  if (!text.includes('$')) return text;
  return expandToParts(text, context, unset)
    .map((part) => (typeof part === 'string' ? part : part.value))
    .join('');
}

/** Expands every string in a value, once. */
export function expand(value: unknown, context: Context, unset?: Set<string>): unknown {
  if (typeof value === 'string') return expandText(value, context, unset);
  if (Array.isArray(value)) return value.map((item) => expand(item, context, unset));
  return isRecord(value) && !isCondition(value)
    ? mapValues(value, (item) => expand(item, context, unset))
    : value;
}

/** Expands an option. An error names the option and not its text, which may be a password. */
export function expandOption(name: string, value: unknown, context: Context, unset?: Set<string>): unknown {
  try {
    return expand(value, context, unset);
  } catch (error) {
    const isUnclosed = error instanceof ConditionError && error.message.startsWith('${ is not closed');
    throw isUnclosed ? notClosed(`option '${name}'`, name) : error;
  }
}

/** Whether a value holds a `${property}` or a Grunt template, and so cannot be judged before evaluation. */
export const isTemplate = (value: unknown): boolean => typeof value === 'string' && /\$\{|<%/.test(value);

/** An observation, with a note for each `${name}` that was not set. */
export const withUnsetNotes = (observed: string, unset: Set<string>): string =>
  [observed, ...[...unset].map((name) => `\${${name}} is not set`)].filter(Boolean).join('; ');

/** An observation, with a note for each `${name}` in the templates whose value it does not show already. */
export function withValueNotes(observed: string, templates: readonly string[], context: Context): string {
  const names = templates.flatMap((text) =>
    [...text.matchAll(/\$\$|\$\{([^}]*)\}/g)].flatMap((match) => match[1] ?? []),
  );
  const notes = [...new Set(names)].flatMap((name) => {
    const value = context.get(name);
    if (value === undefined || value.length > 200) return [];
    const isShown = new RegExp(`(?<!\\w)${escapeRegExp(quote(value).slice(1, -1))}(?!\\w)`).test(observed);
    return isShown ? [] : `\${${name}} is ${quote(value)}`;
  });
  return [observed, ...notes].filter(Boolean).join('; ');
}
