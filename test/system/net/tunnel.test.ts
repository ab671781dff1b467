import test from 'ava';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import http1 from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import net from 'node:net';
import { promisify } from 'node:util';
import { explain, http } from '../../../src/index.js';
import { listen, serve } from '../../helpers/servers.js';
import { TLS } from '../../helpers/tls.js';

const ask = (url, proxy) => explain(http(url, { proxy, ca: TLS.cert, timeout: 0, bodyContains: 'ok' }));
const answer = (_, response) => response.end('ok');

function relay(client, port) {
  const target = net.connect(port, '127.0.0.1').on('error', () => client.destroy());
  client.pipe(target).pipe(client);
}

/** A SOCKS proxy that notes whom it is asked for, and connects to that port on loopback. */
async function socksProxy(t, { login, status = 0 } = {}) {
  const asked = [];
  const server = net.createServer(async (client) => {
    const next = async () => (await once(client, 'data'))[0];
    const hello = await next();
    if (hello[0] === 4) {
      asked.push(hello.subarray(4).toString('hex'));
      client.write(Buffer.from([0, 90, 0, 0, 0, 0, 0, 0]));
      return relay(client, hello.readUInt16BE(2));
    }
    client.write(Buffer.from([5, login ? 2 : 0]));
    if (login) {
      if (!hello.subarray(2).includes(2)) return;
      if (String(await next()) !== login) return client.end(Buffer.from([1, 1]));
      client.write(Buffer.from([1, 0]));
    }
    const request = await next();
    asked.push(request.subarray(3, -2).toString('hex'));
    for (const byte of [5, status, 0, 3, 5, ...Buffer.from('proxy'), 0, 0])
      await new Promise((resolve) => client.write(Buffer.of(byte), resolve));
    if (status === 0) relay(client, request.readUInt16BE(request.length - 2));
  });
  return { asked, at: `127.0.0.1:${await listen(t, server)}` };
}

const NAME = Buffer.from('app.test').toString('hex');

for (const [scheme, host, address] of [
  ['socks5', '127.0.0.1', '017f000001'],
  ['socks5', '[::1]', `04${'1'.padStart(32, '0')}`],
  ['socks5h', 'app.test', `0308${NAME}`],
  ['socks4', '127.0.0.1', '7f00000100'],
  ['socks4a', 'app.test', `0000000100${NAME}00`],
]) {
  test(`${scheme} reaches ${host} with HTTP, HTTPS and HTTP/2`, async (t) => {
    const { asked, at } = await socksProxy(t);
    for (const [protocol, server] of [
      ['http', http1.createServer(answer)],
      ['https', https.createServer(TLS, answer)],
      ['https', http2.createSecureServer(TLS, answer)],
    ]) {
      const url = `${protocol}://${host}:${await listen(t, server)}`;
      const verdict = await ask(url, `${scheme}://${at}`);
      t.true(verdict.result, verdict.observed);
      if (process.env.COMPARE_WITH_CURL)
        await promisify(execFile)('curl', ['-qsfk', '--noproxy', '', '-x', `${scheme}://${at}`, url]);
    }
    t.deepEqual([...new Set(asked)], [address]);
  });
}

test('SOCKS logs in, and says why it failed', async (t) => {
  const url = await serve(t, answer);
  const { at } = await socksProxy(t, { login: '\x01\x02me\x0750%off@' });
  t.true((await ask(url, `socks5://me:50%off%40@${at}`)).result);
  t.regex((await ask(url, `socks5://me:no@${at}`)).observed, /^SOCKS user or password refused, through/);
  t.regex((await ask(url, `socks5://${at}`)).observed, /^SOCKS login required/);
  const refusing = await socksProxy(t, { status: 5 });
  const local = url.replace('127.0.0.1', 'localhost');
  t.regex((await ask(local, `socks5://${refusing.at}`)).observed, /^SOCKS reported: connection refused/);
  t.is(refusing.asked.length, 2);
  const rude = await listen(
    t,
    net.createServer((client) => client.once('data', () => client.end('\x05'))),
  );
  t.regex((await ask(url, `socks5://127.0.0.1:${rude}`)).observed, /^the proxy hung up/);
});

for (const [scheme, create] of [
  ['http', (handler) => http1.createServer(handler)],
  ['https', (handler) => https.createServer(TLS, handler)],
]) {
  test(`an ${scheme} proxy gets the credentials as they were written`, async (t) => {
    const seen = [];
    const note = ({ headers }) => seen.push(atob(headers['proxy-authorization']?.slice(6) ?? ''));
    const proxy = create((request, response) => answer(note(request), response));
    proxy.on('connect', (request, client) => {
      if (!request.headers['proxy-authorization']) return client.end('HTTP/1.1 407 No\r\n\r\n');
      note(request);
      client.write('HTTP/1.1 200 OK\n\n');
      relay(client, Number(request.url.split(':')[1]));
    });
    const at = `127.0.0.1:${await listen(t, proxy)}`;
    const secure = `https://127.0.0.1:${await listen(t, http2.createSecureServer(TLS, answer))}`;
    for (const who of ['token:', 'u:50%off'])
      for (const url of ['http://app.test', secure])
        t.true((await ask(url, `${scheme}://${who}@${at}`)).result);
    t.deepEqual(seen, ['token:', 'token:', 'u:50%off', 'u:50%off']);
    t.regex((await ask(secure, `${scheme}://${at}`)).observed, /^CONNECT was answered with 407/);
  });
}
