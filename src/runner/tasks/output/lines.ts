import type { Sink } from '../../work/command-output.js';

/** A line longer than this is broken, so that output without line ends cannot fill the memory. */
const MAX_LINE = 1024 * 1024;

/** Passes a command's output on in whole lines, each behind a prefix, so that parallel tasks never mix within one. */
export function wholeLines(prefix: string, write: (text: string) => Promise<void> | undefined): Sink {
  const decoder = new TextDecoder();
  let unfinished = '';
  const emit = (lines: string[]): Promise<void> | undefined =>
    lines.length > 0 ? write(lines.map((line) => `${prefix}${line}\n`).join('')) : undefined;
  return {
    add(chunk) {
      const lines = decoder.decode(chunk, { stream: true }).split('\n');
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop() ?? '';
      if (unfinished.length > MAX_LINE) {
        lines.push(unfinished);
        unfinished = '';
      }
      return emit(lines);
    },
    end() {
      void emit([unfinished + decoder.decode()].filter(Boolean));
      unfinished = '';
    },
  };
}
