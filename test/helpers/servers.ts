import { once } from 'node:events';
import { createServer } from 'node:http';
import net from 'node:net';

/** Starts a server on loopback until the test ends, and resolves to its port. */
export async function listen(t, server, ...where) {
  const sockets = new Set();
  server.on('connection', (socket) =>
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket))),
  );
  await once(server.listen(...(where.length > 0 ? where : [0, '127.0.0.1'])), 'listening');
  t.teardown(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return server.address().port;
}

export const serve = async (t, handler) => `http://127.0.0.1:${await listen(t, createServer(handler))}`;

let next = 10_000 + ((process.pid * 211) % 20_000);

async function canListen(port, host) {
  const server = net.createServer();
  return new Promise((resolve) =>
    server.on('error', () => resolve(false)).listen(port, host, () => server.close(() => resolve(true))),
  );
}

/** A port that nothing listens on. It lies below those that port 0 hands out, so no other test will get it. */
export async function freePort() {
  const port = next++;
  return (await canListen(port, '127.0.0.1')) ? port : freePort();
}

export const hasIPv6 = () => canListen(0, '::1');
