import test from 'ava';
import http2 from 'node:http2';
import https from 'node:https';
import { explain, http } from '../../../src/index.js';
import { project, refusal } from '../../helpers/files.js';
import { runIf } from '../../helpers/processes.js';
import { freePort, listen, serve } from '../../helpers/servers.js';
import { encryptedIdentity, TLS } from '../../helpers/tls.js';

const CLIENT = encryptedIdentity('open sesame');
const ca = TLS.cert;
const answer = (_, response) => response.end();

for (const [name, create] of Object.entries({
  HTTPS: https.createServer,
  'HTTP/2': http2.createSecureServer,
})) {
  test(`${name}: a client certificate is sent, from text or files`, async (t) => {
    const server = create({ ...TLS, ca: CLIENT.cert, requestCert: true, rejectUnauthorized: true }, answer);
    const url = `https://127.0.0.1:${await listen(t, server)}`;
    const { cert, key, passphrase } = CLIENT;
    const p = project(t, { 'c.pem': cert, 'k.pem': key, 'both.pem': cert + key });
    for (const given of [
      { cert, key: Buffer.from(key) },
      { cert: 'c.pem', key: 'k.pem' },
      { cert: 'both.pem' },
    ])
      t.true(await p.evaluate(http(url, { ca, timeout: 0, passphrase, ...given })));
    t.false(await p.evaluate(http(url, { ca })));
    t.false(await p.evaluate(http(url, { ca, ...TLS })));
  });
}

test('a key that cannot be used is an error, even while the server is down', async (t) => {
  const url = `https://127.0.0.1:${await freePort()}`;
  for (const [options, message] of [
    [{ ...CLIENT, passphrase: 'wrong' }, /'passphrase' does not open the key/],
    [{ cert: CLIENT.cert, key: CLIENT.key }, /'passphrase' is needed/],
    [{ cert: CLIENT.cert }, /'key' is needed/],
    [{ cert: CLIENT.cert, key: TLS.key }, /does not belong/],
    [{ cert: CLIENT.cert, key: 'bm90IGEgcGF0aA' }, /^(?!.*bm90).*does not exist/s],
  ])
    await t.throwsAsync(explain(http(url, options)), refusal('INVALID_OPTION', message));
  t.throws(() => http(url, { key: 'k.pem' }), refusal('INVALID_OPTION', /needs 'cert'/));
});

test('a verdict shows neither key nor passphrase', async (t) => {
  const url = `https://127.0.0.1:${await freePort()}`;
  const numeric = encryptedIdentity(987654321);
  for (const [options, key] of [
    [CLIENT, CLIENT.key],
    [{ cert: numeric.cert + numeric.key, passphrase: numeric.passphrase }, numeric.key],
  ]) {
    const shown = JSON.stringify(await explain(http(url, options)));
    t.regex(shown, /passphrase/);
    for (const secret of [key.split('\n')[1], String(options.passphrase)]) t.false(shown.includes(secret));
  }
});

test('a client certificate gets a warning when a true answer has come without TLS', async (t) => {
  const secure = `https://127.0.0.1:${await listen(t, https.createServer(TLS, answer))}`;
  const plain = await serve(t, ({ url }, response) => {
    if (url === '/moved') response.writeHead(302, { location: secure });
    if (url === '/starting') response.writeHead(503);
    response.end();
  });
  for (const [url, options, result, names] of [
    [plain, { ca, ...CLIENT }, true, 'cert'],
    [`${plain}/moved`, { ...CLIENT, followRedirects: false }, true, 'cert'],
    [plain, { ca, ...CLIENT, proxy: secure }, true, 'cert'],
    [`${plain}/moved`, { ca, ...CLIENT }, true, ''],
    [secure, { ca, ...CLIENT }, true, ''],
    [`${plain}/starting`, CLIENT, false, ''],
    [plain, { ca, insecure: true }, true, ''],
  ]) {
    const p = project(t);
    t.is(await p.evaluate(http(url, { timeout: 0, ...options })), result);
    const warned = [...p.printed().matchAll(/option '(\w+)' has no effect/g)].map(([, name]) => name);
    t.is(warned.join(' '), names, `${url} ${Object.keys(options)}`);
  }
});

test('ca adds to NODE_EXTRA_CA_CERTS', async (t) => {
  const url = `https://127.0.0.1:${await listen(t, https.createServer(TLS, answer))}`;
  const p = project(t, { 'server.pem': ca, 'other.pem': CLIENT.cert });
  const run = async (extra, own) =>
    (
      await runIf(p, [`http('${url}', {ca: '${own}', timeout: 0})`], {
        env: { NODE_EXTRA_CA_CERTS: p.path(extra) },
      })
    ).status;
  t.deepEqual(
    await Promise.all([
      run('server.pem', 'other.pem'),
      run('other.pem', 'server.pem'),
      run('other.pem', 'other.pem'),
    ]),
    [0, 0, 1],
  );
});
