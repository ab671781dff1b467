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
