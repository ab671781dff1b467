import test from 'ava';
import http from 'node:http';
import https from 'node:https';
import { onWindows, project } from '../../helpers/files.js';
import { compat, pasted } from '../../helpers/old-tools.js';
import { runLine } from '../../helpers/lines.js';
import { runIf, startRunIf } from '../../helpers/processes.js';
import { freePort, listen, serve } from '../../helpers/servers.js';
import { encryptedIdentity, TLS } from '../../helpers/tls.js';

const waitOn = async (run, p, ...args) => (await run(p, ['wait-on', ...args])).status;
const answer = (status) => (_, response) => response.writeHead(status).end();

compat('takes every form of resource, and prints nothing', async (t, run) => {
  const p = project(t, { 'a [1] ${x}.txt': '', 'dir/b': '' });
  const seen = new Set();
  const record = (request, response) => {
    seen.add(`${request.method} ${request.url}`);
    response.end();
  };
  const port = await listen(t, http.createServer(record));
  const secure = await listen(t, https.createServer(TLS, record));
  const resources = [
    ...['a [1] ${x}.txt', 'file:dir/b', 'dir', `tcp:${port}`, `tcp:127.0.0.1:${port}`, 'command:node -v'],
    ...[`http://127.0.0.1:${port}/a$$`, `http-get://127.0.0.1:${port}/b`],
    ...[`https://127.0.0.1:${secure}/c`, `https-get://127.0.0.1:${secure}/d`],
  ];
  const expected = ['GET /b', 'GET /d', 'HEAD /a$$', 'HEAD /c'];
  if (!onWindows) {
    const path = p.path('s');
    await listen(t, http.createServer(record), path);
    resources.push(`socket:${path}`, `http://unix:${path}:/e`, `http-get://unix:${path}:http://localhost/f`);
    expected.push('HEAD /e', 'GET /f');
  }
  const result = await run(p, [
    'wait-on',
    '-w',
    '0',
    '-i',
    '20',
    '-s',
    '1',
    '--tcpTimeout',
    '9s',
    ...resources,
  ]);
  t.deepEqual(result, { status: 0, stdout: '', stderr: '' });
  t.deepEqual([...seen].sort(), expected.sort());
});

compat('only 2xx is ready, unless --status-codes says otherwise', async (t, run) => {
  const p = project(t);
  const url = await serve(t, answer(304));
  t.is(await waitOn(run, p, '-t', '0.4s', url), 1);
  t.is(await waitOn(run, p, '--status-codes', '200-299,304', url), 0);
});

compat('resources are asked side by side, and stay ready once seen', async (t, run) => {
  let asked = 0;
  const once = await serve(t, (_, response) => response.writeHead(asked++ === 0 ? 200 : 500).end());
  const later = await serve(t, (_, response) => response.writeHead(asked > 0 ? 200 : 500).end());
  t.is(await waitOn(run, project(t), '-t', '30s', later, once), 0);
});

compat('--reverse waits until each resource has gone', async (t, run) => {
  const p = project(t, { here: '' });
  const closed = `tcp:127.0.0.1:${await freePort()}`;
  t.is(await waitOn(run, p, '-r', 'gone', 'her*', closed), 0);
  t.is(await waitOn(run, p, '--reverse', '--timeout=300', 'here', closed), 1);
});

compat('even an old file has to be watched for the window, and the delay counts', async (t, run) => {
  const p = project(t);
  p.write('old', 'x', 1000);
  t.is(await waitOn(run, p, '-t', '300', 'old'), 1);
  t.is(await waitOn(run, p, '-t', '300', '-d', '5000', 'command:node -v'), 1);
  t.is(await waitOn(run, p, '-d', '50', 'command:node -v'), 0);
});

compat('a config gives resources, auth, headers and validateStatus, and flags win', async (t, run) => {
  let headers;
  const url = await serve(t, (request, response) => {
    headers = request.headers;
    response.writeHead(302, { location: '/again' }).end();
  });
  const p = project(t, {
    'config.js': `module.exports = { resources: ['${url}'], timeout: 1, followRedirect: false,
      auth: { username: 'u', password: 'p$$\${x}' }, headers: { 'x-a': 'config', 'x-b': 2 },
      validateStatus: (status) => status === 302 };`,
  });
  t.is(await waitOn(run, p, '-c', 'config', '-t', '30s', '-H', 'x-a: flag: 1'), 0);
  t.like(headers, { authorization: `Basic ${btoa('u:p$$${x}')}`, 'x-a': 'flag: 1', 'x-b': '2' });
});

compat('a JSON config gives certificates', async (t, run) => {
  const client = encryptedIdentity('open sesame');
  const server = https.createServer({ ...TLS, ca: client.cert, requestCert: true }, answer(200));
  const url = `https://127.0.0.1:${await listen(t, server)}`;
  const p = project(t, {
    'good.json': { ...client, ca: TLS.cert, strictSSL: true },
    'untrusted.json': { ...client, strictSSL: true },
  });
  t.is(await waitOn(run, p, '-c', 'good.json', '-t', '30s', url), 0);
  t.is(await waitOn(run, p, '-c', 'untrusted.json', '-t', '400', url), 1);
});

compat('misuse exits with 1', async (t, run) => {
  const p = project(t, { 'typo.json': { timeuot: 1 } });
  const lines = [
    [`tcp://127.0.0.1:${await freePort()}`],
    ['-c', 'none', 'a'],
    ['-c', 'typo.json', 'a'],
    ['--status-codes', '9', 'a'],
  ];
  for (const args of lines) t.is(await waitOn(run, p, ...args), 1, args.join(' '));
});

test('an unknown flag, or no resource, is refused', async (t) => {
  const p = project(t);
  t.regex((await runLine(p, ['wait-on', '--timout', '1', 'a'])).stderr, /Unknown option '--timout'/);
  t.is(await waitOn(runIf, p), 1);
});

test('secrets from a config are never printed', async (t) => {
  const url = await serve(t, answer(500));
  const identity = encryptedIdentity('SECRET phrase');
  const p = project(t, {
    'c.json': {
      ...identity,
      auth: { user: 'u', pass: `a'"SECRET` },
      headers: { Authorization: 'Bearer SECRET', 'X-Api-Key': 'SECRET' },
      proxy: {
        host: '127.0.0.1',
        port: Number(new URL(url).port),
        auth: { username: 'u', password: "/'@SECRET" },
      },
    },
    'broken.json': '{"passphrase": SECRET}',
    'header.json': { headers: { authorization: 'SECRET\n' } },
  });
  for (const config of ['c.json', 'broken.json', 'header.json']) {
    const { status, stderr } = await runIf(p, ['wait-on', '--explain', '-v', '-t', '200', '-c', config, url]);
    t.is(status, 1);
    t.notRegex(stderr, /SECRET/);
    t.false(stderr.includes(identity.key.split('\n')[1]));
  }
});

(onWindows ? test.skip : test)('the line that --explain prints does the same', async (t) => {
  const odd = 'a "b" $HOME `c` \\ !d \'e\'';
  const p = project(t, { [odd]: '' });
  const url = await serve(t, (request, response) =>
    response.writeHead(request.headers['x-a'] === odd ? 418 : 200).end(),
  );
  const line = ['wait-on', '--status-codes', '418', '-w', '0', url, odd];
  t.is((await pasted(p, [...line, '-t', '30s', '-H', `x-a: ${odd}`])).status, 0);
  t.is((await pasted(p, [...line, '-t', '300'])).status, 1);
});

(onWindows ? test.skip : test)('a signal ends a wait that has no deadline', async (t) => {
  const run = startRunIf(project(t), ['wait-on', '--explain', '-l', 'a', 'b']);
  await run.sees('waiting');
  run.child.kill('SIGTERM');
  const { status, stderr } = await run.done;
  t.is(status, 143);
  t.regex(stderr, /--timeout infinity/);
});

test('their flags given to plain run-if get our spelling', async (t) => {
  const p = project(t);
  for (const [flag, hint] of [
    ['--reverse', /--not before.*run-if wait-on/],
    ['-t', /--timeout DURATION/],
    ['--expect', /status: 403.*run-if start-server-and-test/],
  ]) {
    const { status, stderr } = await runLine(p, [flag, '--ci']);
    t.is(status, 2);
    t.regex(stderr, hint);
  }
});

test('--window and --each are refused where they would do nothing', async (t) => {
  const p = project(t);
  t.regex(
    (await runLine(p, ['--window', '1s', 'file:a', '--until', '--ci'])).stderr,
    /goes only with a file:/,
  );
  t.regex((await runLine(p, ['--each', '--any', 'file:a', 'file:b'])).stderr, /does not go with --any/);
});
