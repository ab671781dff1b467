import test from 'ava';
import { randomBytes, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import net from 'node:net';
import { createMask } from '../../../src/core/output/secrets.js';
import { createContext } from '../../../src/index.js';
import { project } from '../../helpers/files.js';
import { freePort, listen, serve } from '../../helpers/servers.js';
import {
  build,
  buildWithBin,
  FILES,
  RAN,
  redirectTo,
  RESTORED,
  startServer,
  TOKEN,
  WRITE,
} from './remote-builds.js';

test('two projects share through the server, and only one that may write does', async (t) => {
  const { url, bodies, requests } = await startServer(t);
  t.deepEqual(await buildWithBin(t, url), RAN);
  t.is(bodies.size, 0);
  t.deepEqual(await buildWithBin(t, `${url}/`, WRITE), RAN);
  const p = project(t, FILES);
  t.deepEqual(await buildWithBin(t, url, {}, p), RESTORED);
  for (const request of requests) {
    t.regex(request.url, /^\/v8\/artifacts\/[\da-f]{64}\?slug=a\+team$/);
    t.is(request.authorization, `Bearer ${TOKEN}`);
  }
  // What was downloaded is kept.
  requests.length = 0;
  p.remove('dist');
  t.deepEqual([await buildWithBin(t, url, {}, p), requests], [RESTORED, []]);
});

for (const [name, damage] of Object.entries({
  torn: (own, other) => Buffer.concat([own.subarray(0, 100), other.subarray(100)]),
  truncated: (own) => own.subarray(0, -4),
  'wrongly keyed': (_, other) => other,
  empty: () => Buffer.alloc(0),
  'login page': () => Buffer.from('<html>Sign in</html>'),
})) {
  test(`a bad body is a warning and a run: ${name}`, async (t) => {
    const { url, bodies } = await startServer(t);
    await build(t, url, WRITE);
    const [[key, own]] = bodies;
    await build(t, url, WRITE, project(t, { ...FILES, 'src/a': 'two' }));
    bodies.set(key, damage(own, [...bodies.values()][2]));
    const { ran, warnings } = await build(t, url, WRITE);
    t.deepEqual([ran, warnings.length], [true, 1]);
    t.regex(warnings[0], /^an entry of the shared cache cannot be used/);
    t.deepEqual(await build(t, url), RESTORED);
  });
}

test('with a secret, only what is signed with it is taken', async (t) => {
  const { url } = await startServer(t);
  const signed = { RUN_IF_CACHE_SECRET: 'known to the team' };
  const refused = {
    ran: true,
    warnings: ['an entry of the shared cache cannot be used: it is not signed with RUN_IF_CACHE_SECRET'],
  };
  await build(t, url, WRITE);
  t.deepEqual(await build(t, url, { ...signed, ...WRITE }), refused);
  t.deepEqual(await build(t, url, signed), RESTORED);
  t.deepEqual(await build(t, url, { RUN_IF_CACHE_SECRET: 'another' }), refused);
});

test("an entry that was built here is not lost to the server's lists", async (t) => {
  const { url } = await startServer(t);
  // The file `choice` is only seen to be read, and says what else is.
  const files = {
    ...FILES,
    'build.cjs': `const fs = require('fs'); fs.readFileSync(fs.readFileSync('cho' + 'ice', 'utf8')); ${FILES['build.cjs']}`,
    x: '1',
    y: '2',
  };
  const p = project(t, { ...files, choice: 'x' });
  t.deepEqual(await build(t, url, {}, p), RAN);
  t.deepEqual(await build(t, url, WRITE, project(t, { ...files, choice: 'y' })), RAN);
  p.write('choice', 'y');
  t.deepEqual(await build(t, url, {}, p), RESTORED);
  p.write('choice', 'x');
  t.deepEqual(await build(t, url, {}, p), RESTORED);
});

for (const [status, expected] of [
  [401, [/read from .*401; check RUN_IF_CACHE_TOKEN$/, /write to .*401/]],
  [404, [/write to .*404; check RUN_IF_CACHE_URL$/]],
  [500, [/read from .*500$/, /write to .*500$/]],
]) {
  test(`status ${status} warns once, and the entry is kept here`, async (t) => {
    const url = await serve(t, (_, response) => response.writeHead(status).end(TOKEN));
    const p = project(t, FILES);
    const { warnings } = await build(t, url, WRITE, p);
    t.is(warnings.length, expected.length);
    for (const [index, pattern] of expected.entries()) t.regex(warnings[index], pattern);
    p.remove('dist');
    t.deepEqual(await build(t, url, WRITE, p), RESTORED);
  });
}

test('a 413 is heard while the entry is still being sent', async (t) => {
  const url = await serve(t, ({ method }, response) =>
    response.writeHead(method === 'PUT' ? 413 : 404).end(),
  );
  const p = project(t, FILES);
  fs.writeFileSync(p.path('src/big'), randomBytes(8_000_000));
  t.deepEqual((await build(t, url, WRITE, p)).warnings, [
    `cannot write to the shared cache at ${url}: status 413; an entry is larger than the server takes`,
  ]);
});

test('a closed port, a broken connection and a redirect loop each warn once', async (t) => {
  const broken = await serve(t, (_, response) =>
    response.writeHead(200, { 'content-length': 100 }).write('half', () => response.destroy()),
  );
  for (const [url, reason, env] of [
    [`http://127.0.0.1:${await freePort()}`, 'connection refused', WRITE],
    [broken, 'connection reset', {}],
    [await serve(t, redirectTo('')), 'it redirects more than 5 times', WRITE],
  ])
    t.deepEqual((await build(t, url, env)).warnings, [`cannot use the shared cache at ${url}: ${reason}`]);
});

test('an endless download is cut off', async (t) => {
  const url = await serve(t, (_, response) => {
    const more = () => response.write(Buffer.alloc(1024 * 1024));
    response.on('drain', more);
    more();
  });
  const p = project(t, FILES);
  t.deepEqual((await build(t, url, { RUN_IF_CACHE_SIZE: '1MB' }, p)).warnings, [
    `cannot use the shared cache at ${url}: an entry is larger than 16 MiB; raise RUN_IF_CACHE_SIZE to take it`,
  ]);
  t.true(fs.readdirSync(p.path('node_modules/.cache/run-if/entries')).every((name) => name.endsWith('.tgz')));
});

test('the token follows a redirect on its own server, and no other', async (t) => {
  const other = await startServer(t);
  const seen = new Set();
  const url = await serve(t, (request, response) => {
    seen.add(request.headers.authorization);
    redirectTo(request.url.startsWith('/moved') ? other.url : '/moved')(request, response);
  });
  t.deepEqual([await build(t, url, WRITE), await build(t, url)], [RAN, RESTORED]);
  t.deepEqual(seen, new Set([`Bearer ${TOKEN}`]));
  t.deepEqual(new Set(other.requests.map(({ authorization }) => authorization)), new Set([undefined]));
});

test('a SOCKS proxy is used', async (t) => {
  const port = Number(new URL((await startServer(t)).url).port);
  const proxy = net.createServer((socket) =>
    socket
      .on('error', () => {})
      .once('data', () => {
        socket.write(Buffer.from([5, 0]));
        socket.once('data', () => {
          socket.write(Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]));
          socket.pipe(net.connect(port, '127.0.0.1').on('error', () => {})).pipe(socket);
        });
      }),
  );
  const env = {
    ...WRITE,
    all_proxy: `socks5h://127.0.0.1:${await listen(t, proxy)}`,
    no_proxy: '',
    NO_PROXY: '',
  };
  t.deepEqual(
    [await build(t, 'http://app.test', env), await build(t, 'http://app.test', env)],
    [RAN, RESTORED],
  );
});

test('credentials in the URL are sent, and not shown', async (t) => {
  const seen = new Set();
  const url = await serve(t, ({ headers }, response) => {
    seen.add(headers.authorization);
    response.writeHead(500).end();
  });
  const { warnings } = await build(t, url.replace('//', '//me:p%40ss@'), { RUN_IF_CACHE_TOKEN: '' });
  t.deepEqual(warnings, [`cannot read from the shared cache at ${url}: status 500`]);
  t.deepEqual(seen, new Set([`Basic ${btoa('me:p@ss')}`]));
});

test('the token, the secret and the password in the URL are masked', (t) => {
  const [token, secret, password] = [randomUUID(), randomUUID(), randomUUID()];
  const env = {
    RUN_IF_CACHE_TOKEN: token,
    RUN_IF_CACHE_SECRET: secret,
    RUN_IF_CACHE_URL: `https://me:${password}@app.test`,
  };
  t.is(createMask(createContext({ env }))(`${token} ${secret} ${password}`), '*** *** ***');
});

test('a bad setting is named', async (t) => {
  const { url, bodies } = await startServer(t);
  for (const [name, value] of [
    ['RUN_IF_CACHE_URL', url.replace('http://', '')],
    ['RUN_IF_CACHE_TOKEN', `Bearer ${TOKEN}`],
    ['RUN_IF_CACHE_WRITE', 'maybe'],
    ['RUN_IF_CACHE_TIMEOUT', '30'],
  ]) {
    const { warnings } = await build(t, url, { [name]: value });
    t.deepEqual(
      warnings.map((warning) => warning.includes(name)),
      [true],
    );
  }
  t.is(bodies.size, 0);
});
