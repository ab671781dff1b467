import { request as httpRequest, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { onAbort } from '../../timing.js';
import { openConnection } from '../connect.js';
import { lenientStream, MAX_HEAD } from './lenient-stream.js';
import { isLoopback } from '../loopback.js';
import type { Request, Response } from './messages.js';
import { pathAndHeaders, serverAddress } from './proxy.js';

function sendHttp1(request: Request, socket: Socket): Promise<Response> {
  const { url, method, signal } = request;
  const { path, headers } = pathAndHeaders(request);
  const stream = lenientStream(socket);
  onAbort(signal, () => stream.destroy());
  return new Promise((resolve, reject) => {
    const options = {
      method,
      path,
      headers: { host: url.host, ...headers },
      createConnection: () => stream,
      // Strictness guards a connection that is shared or used again, and this one is neither.
      insecureHTTPParser: true,
      maxHeaderSize: 2 * MAX_HEAD,
    };
    const answer = (body: IncomingMessage): void =>
      resolve({ status: body.statusCode ?? 0, headers: body.headers, body });
    const outgoing = httpRequest(options, answer);
    outgoing.maxHeadersCount = 0;
    outgoing.on('upgrade', answer).on('error', reject).end();
  });
}

function localPortOf({ remoteAddress, localAddress, remotePort }: Socket): number | undefined {
  if (remoteAddress === undefined) return undefined;
  return isLoopback(remoteAddress) || remoteAddress === localAddress ? remotePort : undefined;
}

/** Sends one request and resolves at its headers. The code for TLS, proxies and HTTP/2 loads only when needed. */
export async function send(request: Request, protocols = ['h2', 'http/1.1']): Promise<Response> {
  const isPlain = request.url.protocol === 'http:' && !request.proxy;
  // The request is built only once there is a connection, which keeps polling a closed port cheap.
  const { socket } = isPlain
    ? await openConnection(serverAddress(request), request.signal)
    : await (await import('./route.js')).openRoute(request, protocols);
  const localPort = request.proxy ? undefined : localPortOf(socket);
  const isHttp2 = (socket as Partial<TLSSocket>).alpnProtocol === 'h2';
  const sendRequest = isHttp2 ? (await import('./send-undici.js')).sendHttp2 : sendHttp1;
  const response = await sendRequest(request, socket);
  if (!response) return send(request, ['http/1.1']);
  response.body.on('error', () => {}); // Closing the connection under an unread body is no fault.
  return { ...response, localPort };
}
