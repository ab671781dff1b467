import { connect, type LookupFunction, type Socket, type TcpNetConnectOpts } from 'node:net';
import { abortable, after, onAbort } from '../timing.js';
import { Unreachable } from './failure.js';
import { isLocalhost, withoutBrackets } from './loopback.js';

const BOTH_FAMILIES = [
  { address: '127.0.0.1', family: 4 },
  { address: '::1', family: 6 },
];

// The resolver often knows only one of the two, and the server may have chosen the other.
const lookUpLocalhost: LookupFunction = (_host, _options, callback) =>
  process.nextTick(callback, null, BOTH_FAMILIES);

/** Socket options that try every address of `host`, in both IP families unless one is given. */
function addressOptions({ host, family }: TcpAddress): Partial<TcpNetConnectOpts> {
  if (family) return isLocalhost(host) ? { host: family === 4 ? '127.0.0.1' : '::1' } : { family };
  // Node drops an address after 250 ms by default, even if it has connected while this process was busy.
  // That is too soon for a distant server, and loopback always answers, so it needs no limit.
  return isLocalhost(host)
    ? { autoSelectFamily: true, autoSelectFamilyAttemptTimeout: 60_000, lookup: lookUpLocalhost }
    : { autoSelectFamily: true, autoSelectFamilyAttemptTimeout: 1000 };
}

/** Polling a closed local port can pick that same port as the source, and TCP then connects it to itself. */
const isSelfConnected = (socket: Socket): boolean =>
  socket.localPort !== undefined &&
  socket.localPort === socket.remotePort &&
  socket.localAddress === socket.remoteAddress;

/** Runs `work` with a signal that aborts with the caller's, after `timeout` ms (0: never), or when `work` ends. */
export async function withTimeout<T>(
  timeout: number,
  signal: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const timedOut = new AbortController();
  const cancel = after(timeout || Infinity, () => timedOut.abort(new Unreachable(timeout)));
  try {
    return await abortable(abortable(work(controller.signal), timedOut.signal), signal);
  } finally {
    cancel();
    controller.abort(null); // The default reason would capture a stack trace for every check.
  }
}

export interface TcpAddress {
  host: string;
  port: number;
  family?: 4 | 6;
}

export type Address = TcpAddress | { path: string };

/** How long a peer gets to close its side, and so the most that it can delay this process's exit. */
const LINGER_MS = 200;

/**
 * Closes a connection in the background, and drops whatever the peer still sends. To close it outright
 * would answer those bytes, such as a greeting, with a reset.
 */
export function hangUp(socket: Socket): void {
  if (socket.destroyed) return;
  if (socket.connecting) {
    socket.destroy();
    return;
  }
  // The extra turn reads what has arrived while this process was busy.
  const cancel = after(LINGER_MS, () => setImmediate(() => socket.destroy()));
  socket.on('close', cancel).end().resume();
}

export interface Connection {
  /** The outermost layer, which is the one to write to and to close. Starting TLS replaces it. */
  socket: Socket;
}

/** Resolves once connected, and hangs up when `signal` aborts. */
export function openConnection(address: Address, signal: AbortSignal): Promise<Connection> {
  return new Promise((resolve, reject) => {
    const socket = connect(
      'path' in address
        ? address
        : { host: withoutBrackets(address.host), port: address.port, ...addressOptions(address) },
    );
    const connection = { socket };
    onAbort(signal, () => hangUp(connection.socket));
    socket.on('error', reject).on('connect', () => {
      if (isSelfConnected(socket)) socket.destroy(new Unreachable('connection refused'));
      else resolve(connection);
    });
  });
}
