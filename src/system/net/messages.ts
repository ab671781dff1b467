import type { Readable } from 'node:stream';

export interface Request {
  url: URL;
  method: string;
  /** Names in lower case. */
  headers: Record<string, string>;
  proxy?: URL;
  socketPath?: string;
  ca?: (string | Buffer)[];
  insecure?: boolean;
  /** Aborting closes the connection, whatever state it is in. Every request must be aborted in the end. */
  signal: AbortSignal;
}

export interface Response {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  body: Readable;
}
