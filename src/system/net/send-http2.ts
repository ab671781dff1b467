import { connect, type ClientHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { Unreachable } from './failure.js';
import { MAX_HEAD } from './lenient-stream.js';
import type { Request, Response } from './messages.js';

/** HTTP/2 has no place for these. */
const HTTP1_HEADER = /^(host|connection|keep-alive|proxy-connection|transfer-encoding|upgrade)$/;

/** Node ends a stream that was cut off as it does a whole one. */
async function* wholeBody(stream: ClientHttp2Stream): AsyncGenerator<Buffer> {
  yield* stream as AsyncIterable<Buffer>;
  if (stream.rstCode) throw new Unreachable('connection reset');
}

/** Sends a request over a connection on which the server has chosen HTTP/2. The session ends with the socket. */
export function sendHttp2({ url, method, headers, signal }: Request, socket: Socket): Promise<Response> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    if (socket.destroyed) throw socket.errored ?? new Unreachable('connection reset');
    socket.on('error', reject);
    const session = connect(url.origin, {
      createConnection: () => socket,
      maxHeaderListPairs: 10_000,
      settings: { enablePush: false, maxHeaderListSize: MAX_HEAD },
    }).on('error', reject);
    const stream = session.request(
      {
        ':method': method,
        ':authority': headers.host ?? url.host,
        ':path': url.pathname + url.search,
        ...Object.fromEntries(Object.entries(headers).filter(([name]) => !HTTP1_HEADER.test(name))),
      },
      { endStream: true },
    );
    stream
      .on('response', (answer) =>
        resolve({ status: answer[':status'] ?? 0, headers: answer, body: Readable.from(wholeBody(stream)) }),
      )
      .on('error', reject)
      .on('close', () => reject(new Unreachable('connection reset')));
  });
}
