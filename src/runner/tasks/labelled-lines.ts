/** A line longer than this is broken, so that output without line ends cannot fill the memory. */
const MAX_LINE = 1024 * 1024;

/** Passes a command's output on in whole lines, each behind a label, so that parallel tasks never mix within one. */
export function labelledLines(
  label: string,
  write: (text: string) => unknown,
): { add(chunk: Buffer): void; end(): void } {
  const decoder = new TextDecoder();
  let unfinished = '';
  function emit(lines: string[]): void {
    if (lines.length > 0) write(lines.map((line) => `[${label}] ${line}\n`).join(''));
  }
  return {
    add(chunk) {
      const lines = decoder.decode(chunk, { stream: true }).split('\n');
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop() ?? '';
      if (unfinished.length > MAX_LINE) {
        lines.push(unfinished);
        unfinished = '';
      }
      emit(lines);
    },
    end: () => emit([unfinished + decoder.decode()].filter(Boolean)),
  };
}
