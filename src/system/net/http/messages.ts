import type { Readable } from 'node:stream';
import type { SecureContext } from 'node:tls';

export interface RequestTls {
  /** Whom to trust, and the client's certificate. */
  forServer?: SecureContext;
  /** Whom to trust. */
  forProxy?: SecureContext;
  verify: 'nothing' | 'host';
}

export interface Request {
  url: URL;
  method: string;
  /** Names in lower case. */
  headers: Record<string, string>;
  proxy?: URL;
  socketPath?: string;
  tls: RequestTls;
  /** Aborting closes the connection, whatever state it is in. Every request must be aborted in the end. */
  signal: AbortSignal;
}

export interface Response {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  body: Readable;
  /** The server's TCP port, if it is on this machine and was reached without a proxy. */
  localPort?: number;
}
