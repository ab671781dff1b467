import { ConditionError } from '../condition-error.js';
import { escapeOne, unescapeOne } from '../text/escapes.js';
import { isContinued, syntaxError, type Entry, type LineFormat } from './entry.js';

const NAME = /^[\w\xc0-\u1fff\u3040-\ud7ff.-]+$/;
const ASSIGNMENT = /^\s*(?:export\s+)?([\w\xc0-\u1fff\u3040-\ud7ff.-]+)\s*=/;

type Value = Pick<Entry, 'value' | 'lastLine'>;

function closingQuote(text: string, quote: string): number {
  for (let i = 0; i < text.length; i++) {
    if (text[i] === quote) return i;
    if (quote === '"' && text[i] === '\\') i++; // Skips the escaped character.
  }
  return -1;
}

function readQuoted(start: string, lines: readonly string[], firstLine: number, file: string): Value {
  const quote = start.charAt(0);
  for (let lastLine = firstLine; lastLine < lines.length; lastLine++) {
    const text = lastLine === firstLine ? start.slice(1) : (lines[lastLine] ?? '');
    const end = closingQuote(text, quote);
    if (end === -1) continue;
    const before = lastLine === firstLine ? [] : [start.slice(1), ...lines.slice(firstLine + 1, lastLine)];
    const raw = [...before, text.slice(0, end)].join('\n');
    if (!/^\s*(#|$)/.test(text.slice(end + 1)))
      throw syntaxError(file, lastLine, `there is text after the closing ${quote}`);
    const unescape = (_: string, code: string): string => (code === '\n' ? '' : unescapeOne(code));
    return {
      value: quote === '"' ? raw.replace(/\\(u[\da-fA-F]{4}|[nrt"\\$`\n])/g, unescape) : raw,
      lastLine,
    };
  }
  throw syntaxError(file, firstLine, `the ${quote} is never closed`);
}

function readBare(start: string, lines: readonly string[], firstLine: number): Value {
  let value = '';
  let part = start;
  let lastLine = firstLine;
  // `DIR=C:\tmp\` is a Windows path and no continuation, unless the next line is of no other use.
  while (
    isContinued(part) &&
    /^\s*[^\s#]/.test(lines[lastLine + 1] ?? '') &&
    !ASSIGNMENT.test(lines[lastLine + 1] ?? '')
  ) {
    value += part.slice(0, -1);
    lastLine++;
    part = lines[lastLine] ?? '';
  }
  return { value: (value + part).replace(/\s#.*/s, '').trim(), lastLine };
}

function parse(lines: readonly string[], file: string): Entry[] {
  const entries: Entry[] = [];
  for (let firstLine = 0; firstLine < lines.length; firstLine++) {
    const line = lines[firstLine] ?? '';
    if (/^\s*(#|$|export\s+\w+\s*$)/.test(line)) continue;
    const [head, name] = ASSIGNMENT.exec(line) ?? [];
    if (head === undefined || name === undefined) throw syntaxError(file, firstLine, 'expected NAME=VALUE');
    const rest = line.slice(head.length);
    const value = /^\s*['"`]/.test(rest)
      ? readQuoted(rest.trimStart(), lines, firstLine, file)
      : readBare(rest, lines, firstLine);
    entries.push({ name, firstLine, ...value });
    firstLine = value.lastLine;
  }
  return entries;
}

function format(name: string, value: string, asciiOnly: boolean): string {
  if (!NAME.test(name) || (asciiOnly && /[^ -~]/.test(name))) {
    throw new ConditionError(
      'INVALID_OPTION',
      `this .env file cannot hold the name '${name}'; use a .properties or .json file`,
    );
  }
  if (/^[\w@%+:,./-]*$/.test(value)) return `${name}=${value}`;
  const unsafe = asciiOnly ? /[^ -~]/g : /[^ -~\xa0-\ud7ff\ue000-\ufffc\u{10000}-\u{10ffff}]/gu;
  if (!value.includes("'") && value.search(unsafe) === -1) return `${name}='${value}'`;
  const escaped = value
    .replace(/["\\$`]/g, escapeOne)
    .replace(unsafe, (char) => (char === '\f' ? '\\u000c' : escapeOne(char)));
  return `${name}="${escaped}"`;
}

/** `.env` files. Nothing in a value is expanded. */
export const dotenvFormat: LineFormat = { parse, format };
