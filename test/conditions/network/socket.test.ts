import test from 'ava';
import { once } from 'node:events';
import net from 'node:net';
import { hostAndPort, parseServerUrl } from '../../../src/conditions/network/server-url.js';
import { explain, socket } from '../../../src/index.js';
import { project, refusal } from '../../helpers/files.js';
import { runIf } from '../../helpers/processes.js';
import { listen } from '../../helpers/servers.js';

test('a URL gives its host, and its port or that of its scheme', (t) => {
  for (const [url, host, port] of [
    ['https://app.test/a:b@c', 'app.test', 443],
    ['amqp://app@site:hunter22@localhost', 'localhost', 5672],
    ['amqp://guest:guest@app.test', 'app.test', 5672],
    ['mongodb://[::1]/app', '[::1]', 27017],
    ['postgresql+asyncpg://app:p%2Fw@app.test/app', 'app.test', 5432],
    ['jdbc:mysql://app.test:3307/app', 'app.test', 3307],
    ['sqlserver://app.test:1434;database=app', 'app.test', 1434],
    ['redis://:pw@:6380', 'localhost', 6380],
    ['anything://app.test:9', 'app.test', 9],
  ])
    t.deepEqual(hostAndPort(parseServerUrl(url)), { host, port }, url);
});

test('a URL that names no one server is refused, and is not quoted', (t) => {
  for (const [url, message] of [
    ['anything://app:hunter22@localhost', /needs a port/],
    ['amqp://app:hunter22@localhost:0', /from 1 to 65535/],
    ['amqp://app:12/hunter22@localhost', /%2F/],
    ['amqp://app:hunter 22@localhost', /%20/],
    ['mongodb://app:hunter22@a.localhost,b.localhost/app', /one host/],
    ['mongodb+srv://app:hunter22@localhost', /DNS record/],
    ['app:hunter22@localhost:1', /has to be a URL/],
  ])
    t.notRegex(t.throws(() => socket(url), refusal('INVALID_OPTION', message)).message, /hunter/);
});

test('socket connects to the address in a URL', async (t) => {
  const port = await listen(t, net.createServer());
  t.like(await explain(socket(`amqp://app:pw@127.0.0.1:${port}/x`)), {
    result: true,
    observed: `connected to 127.0.0.1:${port}`,
  });
});

test('staysOpen is false for a peer that hangs up, in any way', async (t) => {
  for (const hangUp of [(c) => c.destroy(), (c) => c.end('sorry\n'), (c) => c.resetAndDestroy()]) {
    const port = await listen(t, net.createServer(hangUp));
    const { result, observed } = await explain(socket(`127.0.0.1:${port}`, { staysOpen: '1m' }));
    t.false(result);
    t.regex(observed, /hung up within|connection reset/);
  }
});

test('staysOpen is true for a peer that stays, whether or not it speaks', async (t) => {
  for (const stay of [() => {}, (c) => c.write('hello\n')]) {
    const port = await listen(t, net.createServer(stay));
    t.true((await explain(socket(`127.0.0.1:${port}`, { staysOpen: 50 }))).result);
  }
});

test('the bin closes without a reset when the server has greeted', async (t) => {
  const closings = [];
  const server = net.createServer((client) => {
    closings.push(once(client.resume(), 'close'));
    client.write('hello\n');
  });
  const address = `tcp:127.0.0.1:${await listen(t, server)}`;
  t.like(await runIf(project(t), [address, address, address]), { status: 0 });
  t.deepEqual(await Promise.all(closings), [[false], [false], [false]]);
});

test('a peer that never closes its side does not keep the bin alive', async (t) => {
  const port = await listen(t, net.createServer({ allowHalfOpen: true }));
  t.like(await runIf(project(t), [`tcp:127.0.0.1:${port}`]), { status: 0 });
});
