import { otherCases } from './letter-case.js';
import { allBut, readNamedClass } from './named-classes.js';
import { NotJava, type Reader } from './reader.js';

const CONTROLS: Record<string, number> = { a: 7, e: 27, f: 12, n: 10, r: 13, t: 9 };
const VERTICAL_TAB = 11;
const HEX = /[\da-f]/i;

export const codeOf = (char: string): number => char.codePointAt(0) ?? 0;

function spell(code: number): string {
  const char = String.fromCodePoint(code);
  return /[a-z\d]/i.test(char) ? char : `\\u{${code.toString(16)}}`;
}

/** The source that matches one character, in each letter case that counts as the same. */
export function literal(code: number, reader: Reader): string {
  const others = otherCases(reader, code);
  return others.length === 0 ? spell(code) : `[${[code, ...others].map(spell).join('')}]`;
}

function readHex(reader: Reader, length?: number): number {
  const digits = reader.takeWhile(HEX, length);
  const code = parseInt(digits, 16);
  if (digits.length < (length ?? 1) || code > 0x10ffff) throw new NotJava('a hexadecimal escape is wrong');
  return code;
}

function readOctal(reader: Reader): number {
  const digits = reader.takeWhile(/[0-7]/, /[0-3]/.test(reader.peek()) ? 3 : 2);
  if (digits === '') throw new NotJava('an octal escape has no digits');
  return parseInt(digits, 8);
}

/** Two `\u` escapes that make a surrogate pair are one character. */
function readUtf16(reader: Reader): number {
  const first = readHex(reader, 4);
  const end = reader.position;
  const pair = reader.accept('\\u') ? codeOf(String.fromCharCode(first, readHex(reader, 4))) : first;
  if (pair === first) reader.position = end;
  return pair;
}

/** The character that a backslash and `char` start. */
export function readEscapedCode(char: string, reader: Reader): number {
  if (char === '0') return readOctal(reader);
  if (char === 'c') return codeOf(reader.take()) ^ 64;
  if (char === 'u') return readUtf16(reader);
  if (char === 'x') {
    if (!reader.accept('{')) return readHex(reader, 2);
    const code = readHex(reader);
    reader.expect('}');
    return code;
  }
  if (char === 'N' && reader.accept('{')) {
    reader.refuse(`the character name \\N{${reader.takeWhile(/[^}]/)}}`);
    reader.expect('}');
    return 0;
  }
  if (!/[a-z\d]/i.test(char)) return codeOf(char);
  const control = CONTROLS[char];
  if (control === undefined) throw new NotJava(`\\${char} is unknown`);
  return control;
}

function readRangeEnd(reader: Reader): number {
  const char = reader.take();
  if (char !== '\\') return codeOf(char);
  const escaped = reader.takeRaw();
  return escaped === 'v' ? VERTICAL_TAB : readEscapedCode(escaped, reader);
}

/** A character, a range or a named class. */
function readMember(reader: Reader): string {
  const start = reader.position;
  if (reader.take() === '\\') {
    const letter = reader.takeRaw();
    const startsRange = letter === 'v' && reader.peekRaw() === '-';
    const named = startsRange ? undefined : readNamedClass(letter, reader);
    if (named !== undefined) return named;
  }
  reader.position = start;
  const first = readRangeEnd(reader);
  if (reader.peek() !== '-' || /[[\]]/.test(reader.peekRaw(1))) return literal(first, reader);
  reader.take();
  const last = readRangeEnd(reader);
  if (last < first) throw new NotJava('a range runs backwards');
  return `${spell(first)}-${spell(last)}${otherCases(reader, first, last).map(spell).join('')}`;
}

/** The members up to the next `&&` or the end of the class. */
function readOperand(reader: Reader, isFirst: boolean): string {
  let members = '';
  let hasPlain = false;
  const startsNested = reader.peek() === '[';
  // A `]` that comes first is a member.
  while (reader.peek() !== ']' || (isFirst && members === '')) {
    const start = reader.position;
    if (reader.accept('&&')) {
      reader.position = start;
      if (!isFirst && startsNested && hasPlain)
        reader.refuse('a mix of classes and characters between two &&');
      break;
    }
    if (reader.peek() === '&') {
      if (!isFirst && !hasPlain) reader.refuse('a lone & after &&');
      if (reader.has('x') && /[\s#]/.test(reader.peekRaw(1))) reader.refuse('a space after & under (?x)');
    }
    const isNested = reader.accept('[');
    members += isNested ? readClass(reader) : readMember(reader);
    hasPlain ||= !isNested;
  }
  return members;
}

/** What follows a `[`, with its unions and intersections, as a class for JavaScript's `v` flag. */
export function readClass(reader: Reader): string {
  const isNegated = reader.peekRaw() === '^';
  if (isNegated) reader.takeRaw();
  const operands = [readOperand(reader, true)];
  while (reader.accept('&&')) operands.push(readOperand(reader, false));
  reader.expect(']');
  if (operands.every((members) => members === '')) throw new NotJava('a class is empty');
  if (operands.includes('')) reader.refuse('&& with nothing on one side');
  const inside = operands.length === 1 ? operands : operands.map((members) => `[${members}]`);
  return isNegated ? allBut(inside.join('&&')) : `[${inside.join('&&')}]`;
}
