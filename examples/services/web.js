import { createServer } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { greet } from './dist/greet.js';

const server = createServer(async (request, response) => {
  const db = connect(5499, '127.0.0.1');
  db.write('visit');
  response.end(greet(await text(db)));
});
server.listen(0, '127.0.0.1', () => console.log(`on http://localhost:${server.address().port}`));
