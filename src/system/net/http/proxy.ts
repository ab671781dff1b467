import { BlockList, isIP } from 'node:net';
import { ConditionError } from '../../condition-error.js';
import type { Environment } from '../../process/environment.js';
import type { Address } from '../connect.js';
import { isLoopback, withoutBrackets } from '../loopback.js';
import { proxyHeaders } from './credentials.js';
import type { Request } from './messages.js';

export function portOf({ port, protocol }: URL): number {
  if (port) return Number(port);
  if (protocol.startsWith('socks')) return 1080;
  return protocol === 'https:' ? 443 : 80;
}

/** Where a request goes when there is no proxy. */
export const serverAddress = ({ url, socketPath }: Request): Address =>
  socketPath ? { path: socketPath } : { host: url.hostname, port: portOf(url) };

/** The proxy, if it is to get the request itself. Many allow CONNECT to port 443 only, so plain HTTP is not tunnelled. */
export const forwardingProxy = ({ url, proxy }: Request): URL | undefined =>
  url.protocol === 'http:' && proxy?.protocol.startsWith('http') ? proxy : undefined;

/** The path and headers to send. A proxy that gets the request itself needs the whole URL, and its credentials. */
export function pathAndHeaders(request: Request): { path: string; headers: Request['headers'] } {
  const { url, headers } = request;
  const proxy = forwardingProxy(request);
  const path = url.pathname + url.search;
  return proxy
    ? { path: url.origin + path, headers: { ...proxyHeaders(proxy), ...headers } }
    : { path, headers };
}

function inSubnet(host: string, entry: string): boolean {
  const [network = '', bits] = entry.split('/');
  const family = isIP(network);
  if (!family || isIP(host) !== family || !(Number(bits) <= (family === 4 ? 32 : 128))) return false;
  const list = new BlockList();
  list.addSubnet(network, Number(bits), family === 4 ? 'ipv4' : 'ipv6');
  return list.check(host, family === 4 ? 'ipv4' : 'ipv6');
}

function isExempt(url: URL, noProxy: string): boolean {
  const host = withoutBrackets(url.hostname);
  const port = String(portOf(url));
  return noProxy
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)
    .some((entry) => {
      if (entry === '*' || entry === host) return true;
      if (/\/\d+$/.test(entry)) return inSubnet(host, entry);
      const [, name = '', onlyPort = port] = /^(?:\*?\.)?(.*?)(?::(\d+))?$/.exec(entry) ?? [];
      return onlyPort === port && (host === withoutBrackets(name) || host.endsWith(`.${name}`));
    });
}

function parseProxy(text: string, source: string): URL {
  const address = text.includes('://') ? text : `http://${text}`;
  if (URL.canParse(address) && /^(https?|socks(4a?|5h?)?):\/\/[^/]/i.test(address)) return new URL(address);
  // The value is left out, as it may hold a password.
  const problem = `${source} is not an http://, https://, socks4:// or socks5:// URL`;
  throw new ConditionError('INVALID_OPTION', problem, { option: 'proxy' });
}

/** The proxy for a URL: the one asked for (false: none), or the one that the usual variables name. */
export function proxyFor(url: URL, asked: string | false | undefined, env: Environment): URL | undefined {
  if (asked !== undefined) return asked === false ? undefined : parseProxy(asked, "option 'proxy'");
  if (isLoopback(url.hostname) || isExempt(url, `${env.no_proxy ?? ''},${env.NO_PROXY ?? ''}`))
    return undefined;
  const names = [`${url.protocol.slice(0, -1)}_proxy`, 'all_proxy'].flatMap((name) => [
    name,
    name.toUpperCase(),
  ]);
  const name = names.find((one) => env[one]);
  return name === undefined ? undefined : parseProxy(env[name] ?? '', name);
}
