import { defineCondition } from '../../core/define.js';
import { invalid, missing } from '../../core/options/faults.js';
import { resolvePath } from '../../system/files/paths.js';
import { isLoopback } from '../../system/net/loopback.js';
import { hostAndPort, parseServerUrl } from './server-url.js';

export const DEFAULT_TIMEOUT_MS = 10_000;

const isUrl = (text: string): boolean => /^[a-z][\w+.:-]*:\/\//i.test(text);

function parseAddress(address: string | number): { host: string; port: number } {
  const text = String(address);
  if (isUrl(text)) return hostAndPort(parseServerUrl(text));
  if (text.includes('@'))
    throw invalid('an address with a user has to be a URL, as in SCHEME://USER@HOST:PORT');
  const [, host, port] = /^(?:([^\s/]*):)?(\d+)$/.exec(text) ?? [];
  if (Number(port) >= 1 && Number(port) <= 65535) return { host: host || 'localhost', port: Number(port) };
  const problem = `'${address}' is not PORT or HOST:PORT with a port from 1 to 65535`;
  if (/[\\/]/.test(text)) throw invalid(`${problem}; for a socket file use 'path'`);
  throw invalid(problem);
}

/**
 * True when something accepts a connection: on a TCP port, a Unix socket or a named pipe.
 * `localhost`, the default host, means both IPv4 and IPv6.
 * @example socket(5432)
 * @example socket('amqp://localhost', { staysOpen: 200 })
 */
export const socket = defineCondition({
  name: 'socket',
  subject: 'address',
  help: 'something listens on a port or socket file',
  options: {
    address: { type: 'string', parse: parseAddress, help: 'PORT, HOST:PORT or a URL' },
    server: { type: 'string', help: 'the host, to go with port' },
    port: { type: 'integer', range: [1, 65535], help: 'the port, to go with server' },
    path: { type: 'string', help: 'a Unix socket or named pipe' },
    timeout: { type: 'duration', help: 'how long to wait for the connection; 10 s by default' },
    staysOpen: { type: 'duration', help: 'how long the peer must then keep the connection open' },
  },
  short: ['address'],
  validate(has) {
    if ((['address', 'port', 'path'] as const).filter(has).length !== 1 || has('server') !== has('port')) {
      throw missing(
        "needs one of: an address such as socket(3000), 'server' with 'port', or 'path'",
        has('port') ? 'server' : 'port',
      );
    }
  },
  async test({ address, server = '', port = 0, path, timeout, staysOpen = 0 }, scope) {
    const target =
      path === undefined
        ? (address ?? { host: server, port })
        : { path: socketFile(scope.context.baseDir, path) };
    const { wait } = scope.evaluation;
    if ('host' in target && !isLoopback(target.host)) wait?.costly();
    if (timeout || staysOpen) wait?.allow((timeout ?? 0) + staysOpen);
    const { tryConnecting } = await import('./socket.probe.js');
    return tryConnecting(target, { timeout: timeout ?? DEFAULT_TIMEOUT_MS, staysOpen }, scope);
  },
});

/**
 * Named pipes and Linux's abstract sockets are names, not paths.
 * @internal
 */
export const socketFile = (baseDir: string, path: string): string =>
  /^(\\\\[.?]\\|\0)/.test(path) ? path : resolvePath(baseDir, path);
