// The shared cache where a test has to wait, or needs new processes for their certificates.
import ava from 'ava';
import https from 'node:https';
import net from 'node:net';
import { changed, createContext, run, task } from '../../../src/index.js';
import { project } from '../../helpers/files.js';
import { startRunIf, until } from '../../helpers/processes.js';
import { listen, serve } from '../../helpers/servers.js';
import { TLS } from '../../helpers/tls.js';
import {
  artifacts,
  buildWithBin,
  FILES,
  LINE,
  RAN,
  redirectTo,
  RESTORED,
  startServer,
  warningsIn,
  WRITE,
} from './remote-builds.js';

// They have timeouts that a crowd of other tests would set off.
const test = ava.serial;

test('a long chain of redirects draws no warning from Node', async (t) => {
  t.is((await buildWithBin(t, await serve(t, redirectTo('')))).warnings.length, 1);
});

test('a silent server is waited for once, by many tasks and by the next process', async (t) => {
  let connections = 0;
  const url = `http://127.0.0.1:${await listen(
    t,
    net.createServer(() => connections++),
  )}`;
  const env = { RUN_IF_CACHE_URL: url, RUN_IF_CACHE_TIMEOUT: '1s', ...WRITE };
  const p = project(t, FILES);
  let said = '';
  const context = createContext({ baseDir: p.dir, env, output: { write: (text) => (said += text) } });
  for (const name of ['a', 'b', 'c']) {
    const when = changed('src', `out/${name}`, { cache: true });
    await run(task({ name, if: when, run: () => p.write(`out/${name}`) }), { context });
  }
  t.deepEqual(warningsIn(said), [
    `cannot use the shared cache at ${url}: no answer in 1 s; it is left alone for 2 min`,
  ]);
  t.deepEqual((await buildWithBin(t, url, env, p)).warnings, [
    `the shared cache at ${url} is left alone, as it gave no answer in the last 2 min`,
  ]);
  t.is(connections, 1);
});

test('a stall in a body or in the TLS handshake times out', async (t) => {
  const inBody = await serve(t, (_, response) => response.write('half'));
  const inHandshake = `https://127.0.0.1:${await listen(t, net.createServer())}`;
  for (const url of [inBody, inHandshake])
    t.regex(
      (await buildWithBin(t, url, { RUN_IF_CACHE_TIMEOUT: '300ms' })).warnings.join(),
      /no answer in 300 ms/,
    );
});

test('a long download says how far it is, and outlasts the timeout while it moves', async (t) => {
  let isSlow = true;
  const url = await serve(t, (_, response) => {
    if (!isSlow) return response.writeHead(404).end();
    const timer = setInterval(() => (isSlow ? response.write('x') : response.end()), 50);
    response.on('close', () => clearInterval(timer));
  });
  const env = { RUN_IF_CACHE_URL: url, RUN_IF_CACHE_TIMEOUT: '4s' };
  const { child, done } = startRunIf(project(t, FILES), LINE, { env });
  t.teardown(() => child.kill());
  let said = '';
  child.stderr.on('data', (text) => (said += text));
  await until(() => /run-if: downloading from the shared cache: \d+ bytes\n/.test(said));
  isSlow = false;
  t.notRegex((await done).stderr, /no answer/);
});

test('TLS is checked, and is not left for plain HTTP', async (t) => {
  const plain = await startServer(t);
  const secure = async (handle) => `https://127.0.0.1:${await listen(t, https.createServer(TLS, handle))}`;
  const trust = { NODE_EXTRA_CA_CERTS: project(t, { ca: TLS.cert }).path('ca'), ...WRITE };
  const url = await secure(artifacts().handle);
  t.deepEqual([await buildWithBin(t, url, trust), await buildWithBin(t, url, trust)], [RAN, RESTORED]);
  t.regex((await buildWithBin(t, url)).warnings.join(), /self-signed certificate: .* NODE_EXTRA_CA_CERTS$/);
  const { warnings } = await buildWithBin(t, await secure(redirectTo(plain.url)), trust);
  t.regex(warnings.join(), /it redirects to something other than https:\/\/$/);
  t.deepEqual(plain.requests, []);
});

test('a proxy is used, for plain HTTP and as a tunnel', async (t) => {
  const forwarding = await startServer(t);
  const port = await listen(t, https.createServer(TLS, artifacts().handle));
  const tunnel = net.createServer((socket) =>
    socket.once('data', () => {
      const target = net.connect(port, '127.0.0.1').on('error', () => {});
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket.pipe(target).pipe(socket);
    }),
  );
  const env = {
    ...WRITE,
    http_proxy: forwarding.url,
    https_proxy: `http://127.0.0.1:${await listen(t, tunnel)}`,
    no_proxy: '',
    NO_PROXY: '',
    NODE_EXTRA_CA_CERTS: project(t, { ca: TLS.cert }).path('ca'),
  };
  for (const url of ['http://app.test', 'https://app.test'])
    t.deepEqual([await buildWithBin(t, url, env), await buildWithBin(t, url, env)], [RAN, RESTORED]);
  t.regex(forwarding.requests[0].url, /^http:\/\/app\.test\/v8\//);
});
