import { isIPv4, isIPv6, type Socket } from 'node:net';
import type { TcpAddress } from '../connect.js';
import { credentialsOf, proxyHeaders } from './credentials.js';
import { Unreachable } from '../failure.js';
import { MAX_HEAD } from './lenient-stream.js';

/** The proxy works, but did not reach this address. It may reach another. */
export class TargetUnreachable extends Unreachable {}

/** Takes exactly `size` bytes, and leaves the rest for whoever speaks through the tunnel. */
async function read(socket: Socket, size: number): Promise<Buffer> {
  for (;;) {
    const bytes = socket.read(size) as Buffer | null;
    if (bytes?.length === size) return bytes;
    if (bytes || socket.readableEnded || socket.destroyed) throw new Unreachable('the proxy hung up');
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        socket.off('readable', wake).off('close', wake);
        setImmediate(resolve); // A partial reply is readable at once, and the rest needs a turn to arrive.
      };
      socket.on('readable', wake).on('close', wake);
    });
  }
}

async function readStatus(socket: Socket): Promise<number> {
  let head = (await read(socket, 5)).toString('latin1');
  if (head !== 'HTTP/') throw new Unreachable('the answer is not HTTP');
  let tail = '';
  while (!/\n\r?\n$/.test(tail)) {
    if (head.length > MAX_HEAD) throw new Unreachable('the headers are too long');
    const character = (await read(socket, 1)).toString('latin1');
    head += character;
    tail = tail.slice(-2) + character;
  }
  return Number(/^\S+ +(\d\d\d)/.exec(head)?.[1]);
}

async function httpConnect(socket: Socket, proxy: URL, { host, port }: TcpAddress): Promise<void> {
  const authority = isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
  const headers = Object.entries({ host: authority, 'user-agent': 'run-if', ...proxyHeaders(proxy) });
  const lines = headers.map(([name, value]) => `${name}: ${value}\r\n`);
  socket.write(`CONNECT ${authority} HTTP/1.1\r\n${lines.join('')}\r\n`);
  let status = await readStatus(socket);
  while (status < 200) status = await readStatus(socket);
  if (!(status < 300)) throw new Unreachable(`CONNECT was answered with ${status}`);
}

const portBytes = (port: number): number[] => [port >> 8, port & 0xff];

const ipv4Bytes = (address: string): number[] => address.split('.').map(Number);

function ipv6Bytes(address: string): number[] {
  // A URL writes an embedded IPv4 address as two groups.
  const halves = new URL(`http://[${address}]`).hostname.slice(1, -1).split('::');
  const [left = [], right = []] = halves.map((half) => half.split(':').filter(Boolean));
  const groups = [...left, ...Array<string>(8 - left.length - right.length).fill('0'), ...right];
  return [...Buffer.from(groups.map((group) => group.padStart(4, '0')).join(''), 'hex')];
}

function withLength(text: string): number[] {
  const bytes = Buffer.from(text);
  if (bytes.length > 255) throw new Unreachable('SOCKS takes no name or password of over 255 bytes');
  return [bytes.length, ...bytes];
}

function socks5Address(host: string): number[] {
  if (isIPv4(host)) return [1, ...ipv4Bytes(host)];
  return isIPv6(host) ? [4, ...ipv6Bytes(host)] : [3, ...withLength(host)];
}

const SOCKS5_FAILURES: Record<number, string> = {
  2: 'connection not allowed',
  3: 'network unreachable',
  4: 'host unreachable',
  5: 'connection refused',
  6: 'connection timed out',
  8: 'address type not supported',
};

/** RFC 1928, with the user and password of RFC 1929. */
async function socks5LogIn(socket: Socket, proxy: URL): Promise<void> {
  const credentials = credentialsOf(proxy);
  socket.write(Buffer.from(credentials ? [5, 2, 0, 2] : [5, 1, 0]));
  const [version, method] = await read(socket, 2);
  if (version !== 5) throw new Unreachable('the answer is not SOCKS5');
  if (method === 0) return;
  if (!credentials) throw new Unreachable('SOCKS login required');
  if (method !== 2) throw new Unreachable('SOCKS login by password is not accepted');
  socket.write(Buffer.from([1, ...credentials.flatMap(withLength)]));
  const [, status] = await read(socket, 2);
  if (status !== 0) throw new Unreachable('SOCKS user or password refused');
}

async function socks5(socket: Socket, proxy: URL, { host, port }: TcpAddress): Promise<void> {
  await socks5LogIn(socket, proxy);
  socket.write(Buffer.from([5, 1, 0, ...socks5Address(host), ...portBytes(port)]));
  const [, status = 1] = await read(socket, 2);
  if (status !== 0)
    throw new TargetUnreachable(`SOCKS reported: ${SOCKS5_FAILURES[status] ?? `failure ${status}`}`);
  // The proxy's own address and port follow.
  const [, type] = await read(socket, 2);
  if (type === 3) await read(socket, (await read(socket, 1)).readUInt8() + 2);
  else await read(socket, type === 4 ? 18 : 6);
}

async function socks4(socket: Socket, proxy: URL, { host, port }: TcpAddress): Promise<void> {
  const user = [...Buffer.from(credentialsOf(proxy)?.[0] ?? ''), 0];
  // SOCKS4a: the address 0.0.0.1 says that a name follows.
  const target = isIPv4(host)
    ? [...ipv4Bytes(host), ...user]
    : [0, 0, 0, 1, ...user, ...Buffer.from(host), 0];
  socket.write(Buffer.from([4, 1, ...portBytes(port), ...target]));
  const [version, status] = await read(socket, 8);
  if (version !== 0) throw new Unreachable('the answer is not SOCKS4');
  if (status !== 90) throw new TargetUnreachable('SOCKS reported: request rejected or failed');
}

/** Asks the proxy at the other end of `socket` to pass everything that follows on to the target. */
export function openTunnel(socket: Socket, proxy: URL, target: TcpAddress): Promise<void> {
  if (proxy.protocol.startsWith('http')) return httpConnect(socket, proxy, target);
  return proxy.protocol.startsWith('socks4') ? socks4(socket, proxy, target) : socks5(socket, proxy, target);
}
