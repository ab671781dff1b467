import { isSecretName } from '../../core/output/secrets.js';
import { isRecord } from '../../core/values.js';
import { quote } from '../../system/text/quote.js';

type Path = readonly string[];

/** Our own words for a value: a whole object from a server could be huge, or hold secrets. */
function shown(value: unknown, path: Path): string {
  if (Array.isArray(value)) return value.length === 0 ? 'an empty list' : `a list of ${value.length}`;
  if (isRecord(value)) return 'an object';
  if (path.some(isSecretName)) return '***';
  if (typeof value !== 'string') return String(value);
  return value.length > 200 ? `a text of ${value.length} characters` : quote(value);
}

function differenceAt(path: Path, actual: unknown, expected: unknown): string | undefined {
  const place = path.length > 0 ? path.join('.') : 'the body';
  if (isRecord(expected) && isRecord(actual)) {
    for (const [key, value] of Object.entries(expected)) {
      const inner = [...path, key];
      if (!Object.hasOwn(actual, key)) return `${inner.join('.')} is missing`;
      const difference = differenceAt(inner, actual[key], value);
      if (difference) return difference;
    }
    return undefined;
  }
  if (Array.isArray(expected) && Array.isArray(actual)) {
    // Every list contains the empty one, but `errors: []` asks for more than that.
    if (expected.length === 0 && actual.length > 0) return `${place} is not empty`;
    const index = expected.findIndex((item) => actual.every((one) => differenceAt(path, one, item)));
    if (index < 0) return undefined;
    const item: unknown = expected[index];
    const isPlain = typeof item !== 'object' || item === null;
    return `${place} has nothing like ${isPlain ? shown(item, path) : `item ${index + 1} of the list asked for`}`;
  }
  return actual === expected ? undefined : `${place} is ${shown(actual, path)}, not ${shown(expected, path)}`;
}

/** Says where the JSON in `text` first fails to contain `expected`, if it does. */
export function jsonDifference(text: string, expected: unknown): string | undefined {
  let actual: unknown;
  try {
    actual = JSON.parse(text);
  } catch {
    return 'the body is not JSON';
  }
  return differenceAt([], actual, expected);
}
