import { escapeOne, unescapeOne } from '../text/escapes.js';
import { isContinued, syntaxError, type Entry, type LineFormat } from './entry.js';

const trimStart = (line = ''): string => line.replace(/^[ \t\f]+/, '');

function keyLength(line: string): number {
  let length = 0;
  while (length < line.length && !'=: \t\f'.includes(line.charAt(length)))
    length += line[length] === '\\' ? 2 : 1;
  return length;
}

function parse(lines: readonly string[], file: string): Entry[] {
  const entries: Entry[] = [];
  for (let index = 0; index < lines.length; index++) {
    const firstLine = index;
    let part = trimStart(lines[index]);
    if (/^([#!]|$)/.test(part)) continue;
    let line = '';
    while (isContinued(part)) {
      line += part.slice(0, -1);
      index++;
      part = trimStart(lines[index]);
    }
    line = (line + part).replace(/^export +(?=[\w.-]+=)/, '');

    const unescape = (text: string): string =>
      // Piece by piece, since V8 holds all the matches of one `replace` in memory at once.
      text.replace(/(?:\\u[\da-fA-F]{4}|\\?.){1,4096}/gs, (piece) =>
        piece.replace(/\\(u[\da-fA-F]{4}|.)/gs, (_, code: string) => {
          if (code === 'u')
            throw syntaxError(file, firstLine, '\\u needs four hex digits; write a backslash as \\\\');
          return unescapeOne(code);
        }),
      );
    const length = keyLength(line);
    const value = line.slice(length).replace(/^[ \t\f]*[=:]?[ \t\f]*/, '');
    entries.push({
      name: unescape(line.slice(0, length)),
      value: unescape(value),
      firstLine,
      lastLine: index,
    });
  }
  return entries;
}

/** Java's `.properties`. It is written in ASCII, which every reader takes the same way. */
export const javaFormat: LineFormat = {
  parse,
  format: (name, value) =>
    `${name.replace(/[^!-~]|[\\=:#!]/g, escapeOne)}=${value.replace(/^ |[^ -~]|\\/g, escapeOne)}`,
};
