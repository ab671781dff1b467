import { createServer } from 'node:http';

// Like many real servers, it listens some time before it is ready.
const readyAt = Date.now() + 500;

createServer((request, response) => {
  if (Date.now() < readyAt) response.writeHead(503).end();
  else response.end(request.url === '/health' ? 'ok' : 'Hello');
}).listen(4173, '127.0.0.1');
