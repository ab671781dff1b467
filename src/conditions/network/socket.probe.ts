import type { Socket } from 'node:net';
import type { Outcome, Scope } from '../../core/condition.js';
import { openConnection, withTimeout, type Address } from '../../system/net/connect.js';
import { describeFailure } from '../../system/net/failure.js';
import { isLoopback } from '../../system/net/loopback.js';
import { formatDuration } from '../../system/text/units.js';
import { after, onAbort } from '../../system/timing.js';

export const localPortOf = (address: Address): number | undefined =>
  'host' in address && isLoopback(address.host) ? address.port : undefined;

function peerName(address: Address, { remoteAddress, remoteFamily }: Socket): string {
  if ('path' in address) return address.path;
  const host = remoteFamily === 'IPv6' ? `[${remoteAddress}]` : (remoteAddress ?? address.host);
  return `${host}:${address.port}`;
}

function isOpenAfter(ms: number, socket: Socket, signal: AbortSignal): Promise<boolean> {
  return new Promise((resolve) => {
    // The extra turn notices a hang-up that came while this process was busy.
    const cancel = after(ms, () => setImmediate(() => resolve(socket.readable)));
    onAbort(signal, cancel);
    socket.on('close', () => resolve(false)).resume();
  });
}

export async function tryConnecting(
  address: Address,
  { timeout, staysOpen }: { timeout: number; staysOpen: number },
  { signal }: Scope,
): Promise<Outcome> {
  try {
    return await withTimeout(0, signal, async (done) => {
      const { socket } = await withTimeout(timeout, done, () => openConnection(address, done));
      const connected = `connected to ${peerName(address, socket)}`;
      if (staysOpen > 0 && !(await isOpenAfter(staysOpen, socket, done)))
        return {
          result: false,
          observed: `${connected}, but it hung up within ${formatDuration(staysOpen)}`,
        };
      return { result: true, observed: connected, localPort: localPortOf(address) };
    });
  } catch (error) {
    signal?.throwIfAborted();
    return { result: false, observed: describeFailure(error) };
  }
}
