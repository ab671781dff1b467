import { execFileSync } from 'node:child_process';

const ARGS =
  'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=run-if-test -keyout - -addext';
const pem = execFileSync(
  'openssl',
  [...ARGS.split(' '), 'subjectAltName=DNS:localhost,DNS:app.test,IP:127.0.0.1,IP:::1'],
  { encoding: 'utf8', stdio: 'pipe' },
);

/** A self-signed certificate for loopback and app.test, made for this run. */
export const TLS = { key: pem, cert: pem.slice(pem.indexOf('-----BEGIN CERTIFICATE')) };

/** Another self-signed certificate, with a key that `passphrase` opens. */
export function encryptedIdentity(passphrase) {
  const args = ARGS.replace('-nodes ', '').replace('run-if-test', 'run-if-client').split(' ');
  const both = execFileSync(
    'openssl',
    [...args, 'subjectAltName=DNS:client.test', '-passout', `pass:${passphrase}`],
    { encoding: 'utf8', stdio: 'pipe' },
  );
  const border = both.indexOf('-----BEGIN CERTIFICATE');
  return { key: both.slice(0, border), cert: both.slice(border), passphrase };
}
