import { isAscii, isUtf8 } from 'node:buffer';
import { readFileSync, type Stats } from 'node:fs';
import { ConditionError } from '../condition-error.js';
import { fileFault, statIfExists } from '../files/stat.js';

export const MAX_TEXT_FILE = 16 * 1024 * 1024;

export const tooLarge = (path: string): ConditionError =>
  new ConditionError('LIMIT', `${path} is over the limit of 16 MiB`);

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';

/** The byte order of UTF-16 text, known by its mark or by the zero half of its ASCII characters. */
export function detectUtf16(bytes: Uint8Array): Encoding | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const sample = bytes.subarray(0, 512);
  const zerosAt = (parity: number): number =>
    sample.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (odd > sample.length / 4 && even < odd / 4) return 'utf-16le';
  if (even > sample.length / 4 && odd < even / 4) return 'utf-16be';
  return undefined;
}

function canDecode(label: string): boolean {
  try {
    new TextDecoder(label);
    return true;
  } catch {
    return false;
  }
}

/** The name by which a decoder knows an encoding. Java also spells names with `_`, as in `ISO8859_1`. */
export function checkEncoding(name: string): string {
  const label = [name, String(name).replaceAll('_', '-')].find(canDecode);
  if (label === undefined) throw new ConditionError('INVALID_OPTION', `unknown encoding '${name}'`);
  return label;
}

/** "UTF-16" leaves the byte order to the text. Where that shows none, it is Java's. */
export const withByteOrder = (encoding: string, bytes: Uint8Array): string =>
  /^utf-16$/i.test(encoding) ? (detectUtf16(bytes) ?? 'utf-16be') : encoding;

const hasUtf8Mark = (bytes: Uint8Array): boolean =>
  bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;

/** UTF-8 beside bytes that are not, or four different high bytes in a row: no Latin-1 text looks like either. */
const NOT_LATIN_1 =
  /[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}|([\x80-\xff])(?!\1)([\x80-\xff])(?!\2)[\x80-\xff]{2}/;

/** Refuses a guess at Latin-1 that would garble a value. Comments, and lines without a value, can hold anything. */
function requireLatin1(bytes: Uint8Array, file: string): void {
  const lines = splitLines(Buffer.from(bytes).toString('latin1'));
  const index = lines.findIndex(
    (line) => /^\s*[^\s#!][^=:]*[=:]/.test(line) && NOT_LATIN_1.test(line.slice(line.search(/[=:]/))),
  );
  if (index === -1) return;
  throw new ConditionError(
    'UNREADABLE',
    `${file}:${index + 1}: this is in another code page than Latin-1, or in a mix of encodings; save the file as UTF-8`,
  );
}

/** Text without its byte-order mark. A character that matches `damage` is an error, which says what was `expected`. */
function decode(bytes: Uint8Array, encoding: string, damage: RegExp, file: string, expected: string): string {
  const decoder = new TextDecoder(encoding);
  // Without `stream`, some Node versions decode windows-1252 as ISO-8859-1 and lose € and curly quotes.
  const text = decoder.decode(bytes, { stream: true }) + decoder.decode();
  const bad = text.search(damage);
  if (bad === -1) return text;
  const line = splitLines(text.slice(0, bad)).length;
  throw new ConditionError('UNREADABLE', `${file}:${line}: this is not ${expected} text`);
}

/** Text in UTF-8, UTF-16 or Latin-1. `file` names it in errors. */
export function decodeByGuess(bytes: Uint8Array, file: string, strict: boolean): string {
  // Most files are this, and setting up a decoder takes longer than reading them.
  if (isAscii(bytes) && !bytes.includes(0)) return Buffer.from(bytes).toString('latin1');
  const encoding = detectUtf16(bytes) ?? (hasUtf8Mark(bytes) || isUtf8(bytes) ? 'utf-8' : 'windows-1252');
  if (encoding === 'windows-1252' && strict) requireLatin1(bytes, file);
  const damaged = encoding.startsWith('utf-16') || (encoding === 'utf-8' && !isUtf8(bytes));
  return decode(bytes, encoding, damaged ? /[\0\ufffd]/ : /\0/, file, 'UTF-8, UTF-16 or Latin-1');
}

export const splitLines = (text: string): string[] => text.split(/\r\n|\r|\n/);

interface ReadOptions {
  /** Refuses what looks like another code page than Latin-1. */
  strict?: boolean;
  /** Takes the place of a guess. */
  encoding?: string;
  /** Saves looking at the file again. */
  stats?: Stats;
}

/** A whole property, pattern or checksum file as text, or undefined if it does not exist. */
export function readTextFile(path: string, options: ReadOptions = {}): string | undefined {
  const { strict = false, encoding, stats = statIfExists(path) } = options;
  if (!stats) return undefined;
  if (!stats.isFile()) throw new ConditionError('UNREADABLE', `${path} is not a regular file`);
  if (stats.size > MAX_TEXT_FILE) throw tooLarge(path);
  try {
    const bytes = readFileSync(path);
    if (encoding === undefined) return decodeByGuess(bytes, path, strict);
    return decode(bytes, withByteOrder(encoding, bytes), /[\0\ufffd]/, path, encoding);
  } catch (error) {
    throw fileFault(error, path);
  }
}
