import { X509Certificate } from 'node:crypto';
import { isIPv6 } from 'node:net';
import { checkServerIdentity, type PeerCertificate } from 'node:tls';
import { Client, ProxyAgent } from 'undici';
import { onAbort } from '../timing.js';
import { addressOptions } from './connect.js';
import type { Request, Response } from './messages.js';

/** Some Node 22 releases take an IPv6 address for a host name, and so refuse a certificate that is made out to it. */
const checkIdentity = (host: string, certificate: PeerCertificate): Error | undefined =>
  isIPv6(host) && new X509Certificate(certificate.raw).checkIP(host)
    ? undefined
    : checkServerIdentity(host, certificate);

export async function sendWithUndici({
  url,
  method,
  headers,
  proxy,
  socketPath,
  ca,
  insecure,
  signal,
}: Request): Promise<Response> {
  signal.throwIfAborted();
  // undici does not close a socket that is still connecting, so the socket gets the signal itself.
  const socketTo = (host: string) => ({
    ...addressOptions(host),
    ca,
    checkServerIdentity: checkIdentity,
    ...(insecure && { rejectUnauthorized: false }),
    signal,
    timeout: 0,
  });
  const toServer = { ...socketTo(url.hostname), allowH2: true };
  const dispatcher = proxy
    ? // Many proxies allow CONNECT to port 443 only, so plain HTTP is forwarded and not tunnelled.
      new ProxyAgent({
        uri: proxy.href,
        proxyTunnel: false,
        allowH2: true,
        requestTls: toServer,
        proxyTls: socketTo(proxy.hostname),
      })
    : new Client(url.origin, { allowH2: true, socketPath, connect: toServer });
  onAbort(signal, () => void dispatcher.destroy());
  const path = url.pathname + url.search;
  const response = await dispatcher.request({
    origin: url.origin,
    path,
    method,
    headers,
    headersTimeout: 0,
    bodyTimeout: 0,
  });
  return { status: response.statusCode, headers: response.headers, body: response.body };
}
