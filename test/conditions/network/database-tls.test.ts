import net from 'node:net';
import test from 'ava';
import { mysql, postgres, redis } from '../../../src/index.js';
import { project } from '../../helpers/files.js';
import { freePort, listen } from '../../helpers/servers.js';
import { TLS } from '../../helpers/tls.js';

const WANTS_PASSWORD = Buffer.from('R\0\0\0\x08\0\0\0\x03');

test("requiressl counts as its source's sslmode", async (t) => {
  const withoutTls = net.createServer((client) =>
    client
      .on('error', () => {})
      .on('data', ({ length }) => client.write(length === 8 ? 'N' : WANTS_PASSWORD)),
  );
  const url = `postgres://127.0.0.1:${await listen(t, withoutTls)}`;
  for (const [query, env, isReady] of [
    ['requiressl=1', { PGSSLMODE: 'prefer' }, false],
    ['requiressl=1', { PGSSLMODE: 'disable' }, false],
    ['requiressl=0', { PGSSLMODE: 'require' }, true],
    ['', { PGREQUIRESSL: '1' }, false],
    ['', { PGREQUIRESSL: '1', PGSSLMODE: 'prefer' }, true],
    ['sslmode=prefer', { PGREQUIRESSL: '1' }, true],
  ]) {
    const found = await project(t, {}, { env }).evaluate(postgres(`${url}?${query}`));
    t.is(found, isReady, `${query} ${JSON.stringify(env)}`);
  }
});

test('each TLS setting that has no effect gets a warning, and no other does', async (t) => {
  const at = `127.0.0.1:${await freePort()}`;
  const url = (scheme, query) => `${scheme}://${at}?${query}`;
  const pg = (query, options = {}) => postgres(url('postgres', query), options);
  const my = (query) => mysql(url('mysql', query));
  for (const [condition, names, env = {}] of [
    [pg('sslmode=disable&channel_binding=require'), 'channel_binding'],
    [pg('sslmode=disable&requiressl=1&sslnegotiation=direct'), 'requiressl sslnegotiation'],
    [pg('sslmode=prefer&sslrootcert=c.pem'), 'sslrootcert'],
    [pg('sslmode=require&ssl=true'), 'ssl'],
    [pg('sslmode=require&host=%2Fno-such-folder'), 'sslmode'],
    [
      pg('channel_binding=required&ssl_min_protocol_version=TLSv1.3'),
      'channel_binding ssl_min_protocol_version',
    ],
    [pg('sslmode=require&sslcert=c.pem&sslcrl=c.pem'), 'sslcert sslcrl'],
    [pg('sslmode=require&sslkey=k.pem&sslpassword=hunter22'), 'sslkey sslpassword'],
    [pg('sslmode=require', { ca: 'c.pem', insecure: true }), "'ca'"],
    [pg(''), 'PGSSLROOTCERT', { PGSSLROOTCERT: 'c.pem' }],
    [my('ssl-mode=DISABLED&ssl-ca=c.pem'), 'ssl-ca'],
    [my('ssl={"rejectUnauthorized":false,"ca":"c.pem"}'), 'ssl.ca'],
    [my('sslaccept=accept_invalid_certs&sslcert=c.pem'), 'sslcert'],
    [redis(url('redis', 'ssl_ca_certs=c.pem&ssl_cert_reqs=required')), 'ssl_ca_certs ssl_cert_reqs'],
    [redis(url('rediss', 'ssl_ca_certs=c.pem&ssl_cert_reqs=none')), 'ssl_ca_certs'],
    [redis(url('rediss', 'sslmode=require&tls=false')), 'sslmode tls'],
    [redis(url('redis', 'tls={"passphrase":"hunter22"}')), 'tls={…}'],
    [redis(url('rediss', 'ssl={rejectUnauthorized:false}')), 'ssl={…}'],
    [pg('ssl={"rejectUnauthorized":false}'), 'ssl={…}'],
    [redis(url('redis', 'tls={}')), ''],
    [pg('sslmode=disable&channel_binding=prefer'), '', { PGSSLMODE: 'require' }],
    [pg('sslmode=require&channel_binding=require&sslrootcert=c.pem&sslcert=c.pem&sslkey=k.pem'), ''],
    [my('sslaccept=strict&sslcert=c.pem'), ''],
    [my('ssl={"rejectUnauthorized":false}'), ''],
    [redis(url('rediss', 'ssl_ca_certs=c.pem&ssl_cert_reqs=required')), ''],
  ]) {
    const p = project(t, { 'c.pem': TLS.cert, 'k.pem': TLS.key }, { env });
    await p.evaluate(condition);
    const warned = [...p.printed().matchAll(/(\S+) has no effect/g)].map(([, name]) => name);
    t.is(warned.join(' '), names, JSON.stringify(condition.options));
    t.notRegex(p.printed(), /hunter22/);
  }
});
