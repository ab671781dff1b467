export type Options = Record<string, unknown>;

/** Whether `value` is an object literal, from this realm or another. */
export function isRecord(value: unknown): value is Options {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export const asList = <T>(value: T | readonly T[]): readonly T[] =>
  Array.isArray(value) ? (value as T[]) : [value as T];

export function mapValues(record: Options, change: (value: unknown) => unknown): Options {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}

/** Ant's rule for truth. */
export const isTrueWord = (text: string): boolean => /^(true|yes|on)$/i.test(text);

/** How shells and CI systems say no. */
export const isFalseWord = (text: string): boolean => /^(false|no|off|0|)$/i.test(text);
