import { ConditionError } from '../condition-error.js';
import { escapeRegExp } from './quote.js';

const ANT_PATTERNS = ['MM/dd/yyyy hh:mm a', 'MM/dd/yyyy hh:mm:ss a', 'yyyy-MM-dd'];
const MONTHS = 'janfebmaraprmayjunjulaugsepoctnovdec';

function fieldSource(token: string): string {
  if (/^(M{3,}|E+)$/.test(token)) return '[a-z]+';
  if (token === 'a') return '[ap]m';
  if (/^[ZX]/.test(token)) return 'z|[+-]\\d\\d(?::?\\d\\d)?';
  if (token.startsWith('y') && token.length !== 2) return '\\d{1,4}';
  if (token.startsWith('S')) return '\\d{1,3}';
  if (/^[yMdHhms]/.test(token)) return '\\d{1,2}';
  throw new ConditionError(
    'INVALID_OPTION',
    `the date pattern cannot use '${token}'; it knows y M d E H h m s S a Z X`,
    { option: 'pattern' },
  );
}

function parseWithPattern(text: string, pattern: string): number {
  const source = pattern.replace(/'([^']*)'|([a-z])\2*|./gis, (token, quoted?: string, letter?: string) => {
    if (letter) return `(?<${letter}>${fieldSource(token)})`;
    if (quoted === '') return "'";
    return escapeRegExp(quoted ?? token);
  });
  const fields = new RegExp(`^${source}$`, 'i').exec(text)?.groups;
  if (!fields) return NaN;
  const { y = '1970', M = '1', d = '1', H, h = '0', a = '', m = '0', s = '0', S = '0', Z, X } = fields;
  const month = /\d/.test(M) ? Number(M) : MONTHS.indexOf(M.slice(0, 3).toLowerCase()) / 3 + 1;
  const hour = H ?? (Number(h) % 12) + (/p/i.test(a) ? 12 : 0);
  const pad = (value: string | number, width = 2): string => String(value).padStart(width, '0');
  const zone = (Z ?? X ?? '')
    .toUpperCase()
    .replace(/^(.\d\d):?(\d\d)?$/, (_, hours: string, minutes = '00') => `${hours}:${minutes}`);
  const year = y.length === 2 ? `20${y}` : pad(y, 4);
  const date = `${year}-${pad(month)}-${pad(d)}`;
  const time = `${pad(hour)}:${pad(m)}:${pad(s)}.${pad(S, 3)}`;
  return Date.parse(`${date}T${time}${zone}`);
}

/** Milliseconds since 1970 for a date in a Java pattern or, without one, in ISO or Ant's form. Local time unless it has a zone. */
export function parseDate(text: string, pattern?: string): number {
  const times = (pattern ? [pattern] : ANT_PATTERNS).map((one) => parseWithPattern(text, one));
  const time =
    times.find((one) => !Number.isNaN(one)) ??
    (!pattern && /^\d{4}-\d\d-\d\d[T ]/.test(text) ? Date.parse(text) : NaN);
  if (!Number.isNaN(time)) return time;
  const expected = pattern ?? '2025-12-31T23:59:00Z or 12/31/2025 11:59 PM';
  throw new ConditionError('INVALID_OPTION', `'${text}' is not a date of the form ${expected}`, {
    option: 'dateTime',
  });
}
