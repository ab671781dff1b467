import { sharedContext } from '../core/build-context/shared.js';
import { write, writeJson } from '../core/output/say.js';
import { watchOutput } from '../system/process/fatal.js';

export type Row = readonly [term: string, text: string];

export function table(rows: readonly Row[]): string {
  const width = rows.reduce((most, [term]) => Math.max(most, term.length), 0);
  return rows.map(([term, text]) => `  ${term.padEnd(width)}  ${text}`.trimEnd()).join('\n');
}

/** Prints what was asked for, as opposed to a message about it, and returns the exit status for that. */
export function print(text: string): 0 {
  write(sharedContext(), text, { to: watchOutput(process.stdout), after: '\n' });
  return 0;
}

export function printJson(value: unknown): 0 {
  writeJson(sharedContext(), value, watchOutput(process.stdout));
  return 0;
}
