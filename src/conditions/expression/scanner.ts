import { maskAround } from '../../core/output/secrets.js';
import { ConditionError, type ErrorCode } from '../../system/condition-error.js';
import { unescapeOne } from '../../system/text/escapes.js';
import { keepEnd, printable } from '../../system/text/quote.js';

const EXCERPT = 60;

export const QUOTING_ADVICE = `If it had quotes, a shell has removed them: put the whole expression in "double quotes" and its strings in 'single' ones.`;

/** The operator that was probably meant by text that starts with `=`, `&`, `|`, `and` or `or`. */
function intendedOperator(text: string): string | undefined {
  if (/^[=&|](?![=&|])/.test(text)) return text.charAt(0).repeat(2);
  if (/^and\b/i.test(text)) return '&&';
  if (/^or\b/i.test(text)) return '||';
  return undefined;
}

/** Reads an expression's text from left to right. */
export class Scanner {
  position = 0;

  constructor(readonly source: string) {}

  /** Skips white space, and returns where the next token starts. */
  start(): number {
    while (/\s/.test(this.source.charAt(this.position))) this.position++;
    return this.position;
  }

  /** Takes the next token if it matches a sticky pattern. */
  match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.start();
    const token = pattern.exec(this.source)?.[0];
    this.position += token?.length ?? 0;
    return token;
  }

  take(token: string): boolean {
    const found = this.source.startsWith(token, this.start());
    if (found) this.position += token.length;
    return found;
  }

  /** An unknown escape keeps its backslash, so that `'\d+'` and `'src\lib'` mean what they seem to. */
  string(): string | undefined {
    const token = this.match(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/sy);
    if (token === undefined && /['"]/.test(this.source.charAt(this.position))) {
      throw this.error(
        `this string is not closed. cmd.exe splits at spaces inside 'single quotes', so put "double quotes" around the whole expression`,
      );
    }
    return token
      ?.slice(1, -1)
      .replace(/\\(u[\da-fA-F]{4}|[nrt'"\\])/g, (_, code: string) => unescapeOne(code));
  }

  /** An error with the expression below it, and a caret below the fault. */
  error(problem: string, at = this.start(), code: ErrorCode = 'SYNTAX'): ConditionError {
    const [head, tail] = maskAround(this.source, at);
    const before = printable(keepEnd(head, EXCERPT));
    const after = printable(tail.length > EXCERPT ? `${tail.slice(0, EXCERPT)}…` : tail);
    return new ConditionError(code, `${problem}\n  ${before}${after}\n  ${' '.repeat(before.length)}^`);
  }

  unexpected(wanted: string): ConditionError {
    const [, rest] = maskAround(this.source, this.start());
    const next = /^\w{1,20}|./su.exec(rest)?.[0];
    const found = next === undefined ? 'the expression ends' : `found ${printable(next)}`;
    const problem = `expected ${wanted}, but ${found}.`;

    const operator = intendedOperator(rest);
    if (operator) return this.error(`${problem} Did you mean ${operator}?`);
    const mayHaveLostQuotes = rest !== '' && !/['"]/.test(this.source) && /[(=]/.test(this.source);
    if (mayHaveLostQuotes) return this.error(`${problem} Text needs quotes. ${QUOTING_ADVICE}`);
    return this.error(problem);
  }
}
