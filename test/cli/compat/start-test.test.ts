import test from 'ava';
import https from 'node:https';
import { startTest } from '../../../src/cli/compat/start-test.js';
import { onWindows, project } from '../../helpers/files.js';
import { compat, pasted } from '../../helpers/old-tools.js';
import { isAlive, runIf, until } from '../../helpers/processes.js';
import { freePort, listen, serve } from '../../helpers/servers.js';
import { TLS } from '../../helpers/tls.js';

const FILES = {
  'server.js': `const fs = require('fs'), [port, status = 200] = process.argv.slice(2);
    fs.writeFileSync('pid', String(process.pid));
    require('http').createServer((_, response) => response.writeHead(+status).end())
      .listen(port, '127.0.0.1', () => fs.appendFileSync('log', port + ' '));`,
  'test.js': `require('fs').appendFileSync('log', 'tested'); process.exitCode = +process.argv[2] || 0;`,
};
const env = { WAIT_ON_INTERVAL: '50', WAIT_ON_TIMEOUT: '60000' };

compat('a port alone runs the scripts start and test, and ends the server', async (t, run) => {
  const port = await freePort();
  const scripts = { start: `node server.js ${port}`, test: 'node test.js' };
  const p = project(t, { ...FILES, 'package.json': { scripts } });
  t.is((await run(p, ['server-test', `:${port}`], { env })).status, 0);
  t.is(p.read('log'), `${port} tested`);
  await until(() => !isAlive(Number(p.read('pid'))));
});

const twoServers = async (t, run) => {
  const [a, b] = [await freePort(), await freePort()];
  const p = project(t, FILES);
  const args = [
    `node server.js ${a} 403`,
    `${a}`,
    `node server.js ${b} 403`,
    `${a}|http-get://127.0.0.1:${b}`,
  ];
  const { status } = await run(p, ['start-test', '--expect', '403', ...args, 'node test.js'], { env });
  t.is(status, 0);
  t.is(p.read('log'), `${a} ${b} tested`);
};
compat('two servers start one after the other, with --expect', twoServers);
(onWindows ? test.skip : test)('the line that --explain prints does the same', (t) => twoServers(t, pasted));

compat('a failing test, a dead server and a timeout all give 1', async (t, run) => {
  const p = project(t, FILES);
  const status = async (start, more = {}) => {
    const port = await freePort();
    const args = ['start-server-and-test', start(port), `127.0.0.1:${port}`, "'node", 'test.js', "7'"];
    return (await run(p, args, { env: { ...env, ...more } })).status;
  };
  t.is(await status(() => 'exit 3'), 1);
  t.is(await status((port) => `node server.js ${port} 204`, { WAIT_ON_TIMEOUT: '700' }), 1);
  t.false(p.exists('log') && p.read('log').includes('tested'));
  t.is(await status((port) => `node server.js ${port}`), 1);
  t.regex(p.read('log'), /tested$/);
});

const IDLE = 'node -e "setInterval(() => {}, 1000)"';

compat('certificates are checked unless START_SERVER_AND_TEST_INSECURE is set', async (t, run) => {
  const p = project(t, FILES);
  const port = await listen(
    t,
    https.createServer(TLS, (_, response) => response.end()),
  );
  const args = ['start-test', IDLE, `https://127.0.0.1:${port}`, 'node test.js'];
  t.is((await run(p, args, { env: { ...env, WAIT_ON_TIMEOUT: '500' } })).status, 1);
  t.is((await run(p, args, { env: { ...env, START_SERVER_AND_TEST_INSECURE: '1' } })).status, 0);
  t.is(p.read('log'), 'tested');
});

compat('requests go through the proxy', async (t, run) => {
  const { port } = new URL(await serve(t, (_, response) => response.end()));
  const flags = ['--proxy-host', '127.0.0.1', '--proxy-port', port];
  const args = ['start-test', ...flags, IDLE, `${await freePort()}`, 'node test.js'];
  t.is((await run(project(t, FILES), args, { env })).status, 0);
});

test('the proxy gets its user and password, and they are not printed', async (t) => {
  const proxy = await serve(t, ({ headers }, response) =>
    response.writeHead(headers['proxy-authorization'] === `Basic ${btoa('u:a$@SECRET')}` ? 200 : 407).end(),
  );
  const flags = `--proxy-host 127.0.0.1 --proxy-port ${new URL(proxy).port} --proxy-user u --proxy-password a$@SECRET`;
  const args = ['start-test', '--explain', ...flags.split(' '), IDLE, `${await freePort()}`, 'node test.js'];
  const { status, stderr } = await runIf(project(t, FILES), args, { env });
  t.is(status, 0);
  t.notRegex(stderr, /SECRET/);
});

test('the short forms mean the long one', (t) => {
  const long = startTest(['start', 'http://127.0.0.1:8080', 'test']);
  for (const line of [
    'http://127.0.0.1:8080 test',
    '127.0.0.1:8080 test',
    ':8080 test',
    '8080',
    'start 8080',
  ])
    t.deepEqual(startTest(line.split(' ')), long, line);
  t.deepEqual(startTest(['--expected', '403', '8080']), startTest(['--expect=403', '8080']));
  for (const line of ['serve', 'serve e2e', 'a 1 b 2', '--proxy-host a 8080', '--expect ok 8080'])
    t.throws(() => startTest(line.split(' ')), { code: 'USAGE' }, line);
});
