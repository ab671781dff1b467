import dns from 'node:dns';
import { isIP } from 'node:net';
import { promisify } from 'node:util';
import { openConnection, type Address, type Connection } from '../connect.js';
import { isLocalhost, withoutBrackets } from '../loopback.js';
import { startTls } from '../tls.js';
import type { Request } from './messages.js';
import { forwardingProxy, portOf, serverAddress } from './proxy.js';
import { openTunnel, TargetUnreachable } from './tunnel.js';

function open(address: Address, signal: AbortSignal): Promise<Connection> {
  signal.throwIfAborted();
  return openConnection(address, signal);
}

/** What to ask the proxy for. As in curl, socks4:// and socks5:// get addresses, and the others the name. */
async function targetsFor(host: string, { protocol }: URL): Promise<string[]> {
  if (isIP(host) || !/^socks[45]:$/.test(protocol)) return [host];
  const family = protocol === 'socks4:' ? 4 : 0;
  if (isLocalhost(host)) return family ? ['127.0.0.1'] : ['127.0.0.1', '::1'];
  const found = await promisify(dns.lookup)(host, { all: true, family });
  return found.map(({ address }) => address);
}

async function throughProxy(request: Request, proxy: URL): Promise<Connection> {
  const { url, tls, signal } = request;
  let failure: unknown;
  for (const host of await targetsFor(withoutBrackets(url.hostname), proxy)) {
    const connection = await open({ host: proxy.hostname, port: portOf(proxy) }, signal);
    if (proxy.protocol === 'https:')
      await startTls(connection, proxy.hostname, { verify: tls.verify, secureContext: tls.forProxy });
    try {
      if (!forwardingProxy(request)) await openTunnel(connection.socket, proxy, { host, port: portOf(url) });
      return connection;
    } catch (error) {
      if (!(error instanceof TargetUnreachable)) throw error;
      failure ??= error;
    }
  }
  throw failure;
}

/** The name that the certificate must have: that in a `Host` header, or else the URL's. */
function serverName({ url, headers }: Request): string {
  const named = headers.host?.replace(/:\d+$/, '');
  return named && !isIP(withoutBrackets(named)) ? named : url.hostname;
}

/** Opens a connection that needs TLS, a proxy or both. It is closed when the request's signal aborts. */
export async function openRoute(request: Request, protocols: string[]): Promise<Connection> {
  const { url, proxy, tls, signal } = request;
  const connection = proxy ? await throughProxy(request, proxy) : await open(serverAddress(request), signal);
  const settings = { verify: tls.verify, secureContext: tls.forServer, protocols };
  if (url.protocol === 'https:') await startTls(connection, serverName(request), settings);
  return connection;
}
