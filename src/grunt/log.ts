import { sharedContext } from '../core/build-context/shared.js';
import { write } from '../core/output/say.js';
import type { Grunt } from './api.js';

/** Writes a line to one of Grunt's logs, with secrets masked. */
export function logLine(grunt: Grunt, text: string, log: 'log' | 'verbose' = 'log'): void {
  // eslint-disable-next-line no-restricted-syntax -- write() has masked it
  write(sharedContext(), text, { to: { write: (masked) => grunt[log].writeln(masked) } });
}
