import { request as plainRequest, type IncomingMessage } from 'node:http';
import { openSocket } from './connect.js';
import type { Request, Response } from './messages.js';

async function sendPlain({ url, method, headers, socketPath, signal }: Request): Promise<Response> {
  // The request is built only once there is a connection, which keeps polling a closed port cheap.
  const socket = await openSocket(
    socketPath ? { path: socketPath } : { host: url.hostname, port: Number(url.port || 80) },
    signal,
  );
  return new Promise((resolve, reject) => {
    const options = {
      method,
      path: url.pathname + url.search,
      headers: { host: url.host, ...headers },
      createConnection: () => socket,
    };
    const answer = (body: IncomingMessage): void =>
      resolve({ status: body.statusCode ?? 0, headers: body.headers, body });
    plainRequest(options, answer).on('upgrade', answer).on('error', reject).end();
  });
}

/**
 * Sends one request and resolves at its headers. undici speaks TLS, HTTP/2 and to proxies, but
 * loading it takes several times as long as a whole plain check, so that goes through node:http.
 */
export async function send(request: Request): Promise<Response> {
  const isPlain = request.url.protocol === 'http:' && !request.proxy;
  const sendRequest = isPlain ? sendPlain : (await import('./send-undici.js')).sendWithUndici;
  const response = await sendRequest(request);
  response.body.on('error', () => {}); // Closing the connection under an unread body is no fault.
  return response;
}
