import { connect, createServer } from 'node:net';

const PORT = 5499;
let visits = 0;

if (process.argv[2] === 'stop') connect(PORT, '127.0.0.1').end('stop');
else {
  const server = createServer((client) => {
    client.on('data', (command) => {
      if (String(command) === 'stop') server.close();
      else client.end(String(++visits));
    });
  });
  server.listen(PORT, '127.0.0.1', () => console.log('taking clients'));
}
