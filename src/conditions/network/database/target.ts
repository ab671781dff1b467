import { invalid } from '../../../core/options/faults.js';
import type { Login } from '../../../system/net/databases/answer.js';
import type { TlsSettings } from '../../../system/net/tls.js';
import { parsePort } from '../server-url.js';
import type { Server } from '../../../system/net/conversation.js';
import type { Setting, Settings } from './settings.js';
import { NEEDS_NO_TLS } from './url.js';

/** Whom to ask and how, once a URL's parameters and its client's variables have been applied. */
export interface Target {
  servers: Server[];
  /** Whether a variable or a service file had a say in the server, so that the URL does not show it. */
  isChosenElsewhere?: boolean;
  login: Omit<Login, 'tls'>;
  /** Unset for a plain connection. */
  verify?: TlsSettings['verify'];
  tls: TlsParameters;
  /** PostgreSQL's `target_session_attrs`. */
  role?: Setting;
  /** What bears on the server, the user or TLS, and has no effect on the check. */
  unused: Setting[];
}

export type TlsParameters = ReturnType<typeof takeTlsParameters>;

/** Each has the names that libpq, Prisma, mysql2, MySQL's own clients and redis-py give it. */
export const takeTlsParameters = (settings: Settings) => ({
  ca: settings.take('sslrootcert', 'sslca', 'sslcacerts'),
  cert: settings.take('sslcert', 'sslcertfile'),
  key: settings.take('sslkey', 'sslkeyfile'),
  pfx: settings.take('sslidentity'),
  passphrase: settings.take('sslpassword', 'sslpassphrase'),
  crl: settings.take('sslcrl'),
  crlFolder: settings.take('sslcrldir', 'sslcrlpath'),
  minVersion: settings.take('sslminprotocolversion', 'sslminversion'),
  maxVersion: settings.take('sslmaxprotocolversion', 'sslmaxversion'),
  sni: settings.take('sslsni'),
  accept: settings.take('sslaccept'),
});

const BEARS_ON_TLS = /ssl|tls|cert|^channelbinding$/;
const BEARS_ON_TARGET =
  /^(host|port|hostaddr|localaddress|username|requirepeer|gssencmode|targetservertype)$/;

/** Call it last. A setting that only turns something off needs no mention. */
export function unusedOf(settings: Settings, usesTls: boolean): Setting[] {
  if (!usesTls) settings.putBack(BEARS_ON_TLS);
  return settings.untaken(BEARS_ON_TLS, BEARS_ON_TARGET).filter(({ value }) => !NEEDS_NO_TLS.test(value));
}

/** A setting such as `tls={"ca":"…"}` turns TLS on, but only in a MySQL URL is the object read. */
export function unreadContentOf(setting: Setting | undefined): Setting[] {
  if (!setting || !/^\{\s*[^\s}]/.test(setting.value)) return [];
  return [{ ...setting, name: `the content of ${setting.name}={…}` }];
}

/** What a client's own way of checking no certificate comes to. */
export const ACCEPT_ANY: Setting = { name: 'sslaccept', value: 'accept_invalid_certs' };

export const itemsOf = (list: string | undefined): string[] =>
  (list ?? '').split(',').map((item) => item.trim());

/** The port of each of `count` hosts. One port serves them all. */
export function portsOf(list: Setting | undefined, count: number, usual: number): number[] {
  const ports = itemsOf(list?.value).map((port) => (port ? parsePort(port, list?.name) : usual));
  if (ports.length === 1) return Array<number>(count).fill(ports[0] ?? usual);
  if (ports.length !== count) throw invalid(`${list?.name} must list one port, or one for each host`);
  return ports;
}
