// Fits text to a terminal. Mask it first: a secret that is cut or wrapped can no longer be found.
import type { Output } from '../context.js';

export type Row = readonly [term: string, text: string];

/** The width to fit. A pipe, a log and a terminal of unknown size get whole lines. */
export const columnsOf = (output: Output): number => (output.isTTY === true && output.columns) || Infinity;

const DOUBLE_WIDTH =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\u2705\u2728\u274c\u{1f300}-\u{1faff}\u{20000}-\u{3fffd}]/u;

const widthOfChar = (char: string): number => (DOUBLE_WIDTH.test(char) ? 2 : 1);

/** How many columns text takes. */
export const widthOf = (text: string): number => [...text].reduce((sum, char) => sum + widthOfChar(char), 0);

export const widest = (texts: readonly string[]): number =>
  texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);

/** As much of the start of text as fits. */
function startOf(text: string, width: number): string {
  let used = 0;
  let kept = '';
  for (const char of text) {
    used += widthOfChar(char);
    if (used > width) break;
    kept += char;
  }
  return kept;
}

/** Cuts text down to a number of columns. */
export const fit = (text: string, width: number): string =>
  startOf(text, width) === text ? text : `${startOf(text, width - 1)}…`;

/** Breaks a line at spaces, and inside a word only if that is wider than a line. Later lines start with `indent`. */
export function wrap(line: string, width: number, indent = 0): string {
  const margin = ' '.repeat(Math.max(0, Math.min(indent, width - 10)));
  const lines: string[] = [];
  let rest = line;
  for (;;) {
    const start = startOf(rest, Math.max(width, 2));
    if (start === rest) return [...lines, rest].join('\n');
    const space = rest.lastIndexOf(' ', start.length);
    const end = space > margin.length && rest.slice(0, space).trim() !== '' ? space : start.length;
    lines.push(rest.slice(0, end).trimEnd());
    rest = rest.slice(end).trimStart();
    if (rest === '') return lines.join('\n');
    rest = margin + rest;
  }
}

const indentOf = (line: string): number => line.length - line.trimStart().length;

/** Wraps each line of a text. What is left of an indented line goes further in. */
export function wrapLines(text: string, width: number): string {
  if (width === Infinity) return text;
  const wrapLine = (line: string): string => wrap(line, width, line.startsWith(' ') ? indentOf(line) + 2 : 0);
  return text.split('\n').map(wrapLine).join('\n');
}

/** Text that is wrapped into fewer columns than this is hard to read. */
const NARROWEST = 30;

/**
 * Lays rows out in two columns, and loses nothing. Text that is too long is wrapped in its column or, in a narrow
 * terminal, goes below its term.
 */
export function layOut(rows: readonly Row[], width: number, gap = 2): string[] {
  const terms = rows.map(([term]) => term);
  const fitsWhole = widest(terms) + gap + widest(rows.map(([, text]) => text)) <= width;
  const aligned = fitsWhole ? terms : terms.filter((term) => widthOf(term) + gap + NARROWEST <= width);
  const column = widest(aligned) + gap;
  const hasColumns = fitsWhole || (width >= 2 * NARROWEST && aligned.length > 0);

  return rows.map(([term, text]) => {
    if (hasColumns && widthOf(term) + gap <= column)
      return wrap(`${term}${' '.repeat(column - widthOf(term))}${text}`.trimEnd(), width, column);
    const oneLine = `${term}${' '.repeat(gap)}${text}`.trimEnd();
    if (widthOf(oneLine) <= width) return oneLine;
    const indent = hasColumns ? column : indentOf(term) + 4;
    const head = wrap(term, width, indentOf(term) + 2);
    return text === '' ? head : `${head}\n${wrap(' '.repeat(indent) + text, width, indent)}`;
  });
}
