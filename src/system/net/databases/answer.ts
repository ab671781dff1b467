import { printable } from '../../text/quote.js';
import type { TlsSettings } from '../conversation.js';

export interface Login {
  user?: string;
  password?: string;
  database?: string;
  tls?: TlsSettings;
}

export interface Answer {
  isReady: boolean;
  said: string;
}

export const ready = (said: string): Answer => ({ isReady: true, said });
export const notReady = (said: string): Answer => ({ isReady: false, said });

const MAX_QUOTED = 200;

/** A server's own words, made fit for one line of a terminal. */
export function quoted(words: string): string {
  const line = printable(words.replace(/\s+/g, ' ').trim());
  return line.length > MAX_QUOTED ? `"${line.slice(0, MAX_QUOTED)}…"` : `"${line}"`;
}
