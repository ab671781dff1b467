import { invalid } from '../../core/options/faults.js';
import { decode, hostAndPort, parseServerUrl, schemeOf } from './server-url.js';

/** What a database's URL says. */
export interface DatabaseUrl {
  address: { host: string; port: number } | { path: string };
  /** Unset for a plain connection. Otherwise, how much of the certificate has to be right. */
  tls?: 'nothing' | 'authority' | 'host';
  caFile?: string;
  user?: string;
  password?: string;
  database?: string;
}

const TLS_MODES: [spellings: RegExp, tls: DatabaseUrl['tls']][] = [
  [/^(disabled?|allow|prefer(red)?|false|0)$/i, undefined],
  [/^(required?|no-verify)$/i, 'nothing'],
  [/^verify[-_]ca$/i, 'authority'],
  [/^(verify[-_](full|identity)|true|1|\{.*\})$/i, 'host'],
];

/** A parameter by any of its spellings: `ssl-mode`, `ssl_mode` or `sslMode`. */
function parameter(url: URL, name: string): string | undefined {
  const found = [...url.searchParams].findLast(([key]) => key.replace(/[-_]/g, '').toLowerCase() === name);
  return found?.[1] || undefined;
}

function tlsOf(url: URL): DatabaseUrl['tls'] {
  const mode = parameter(url, 'sslmode') ?? parameter(url, 'ssl') ?? 'disable';
  const known = TLS_MODES.find(([spellings]) => spellings.test(mode));
  if (!known)
    throw invalid("the URL's sslmode must be disable, allow, prefer, require, verify-ca or verify-full");
  return known[1];
}

function parseWithScheme(given: string, schemes: string[]): URL {
  const text = String(given);
  const wanted = `must be a URL that starts with ${schemes[0]}:// or ${schemes[1]}://`;
  if (!text.includes('://')) throw invalid(wanted);
  const url = parseServerUrl(text);
  if (!schemes.includes(schemeOf(url))) throw invalid(`${wanted}, not ${url.protocol}//`);
  return url;
}

export function parsePostgresUrl(text: string): DatabaseUrl {
  const url = parseWithScheme(text, ['postgres', 'postgresql']);
  const { host: urlHost, port } = hostAndPort(url, parameter(url, 'port'));
  const host = parameter(url, 'host') ?? urlHost;
  const isFolder = host.startsWith('/');
  const rootCertificate = parameter(url, 'sslrootcert');
  const tls = tlsOf(url);
  return {
    address: isFolder ? { path: `${host}/.s.PGSQL.${port}` } : { host, port },
    tls: isFolder ? undefined : tls, // PostgreSQL has no TLS on a Unix socket, and its clients ask for none.
    caFile: rootCertificate === 'system' ? undefined : rootCertificate,
    user: parameter(url, 'user') ?? decode(url.username),
    database: parameter(url, 'dbname') ?? decode(url.pathname.slice(1)),
  };
}

export function parseMysqlUrl(text: string): DatabaseUrl {
  const url = parseWithScheme(text, ['mysql', 'mariadb']);
  const path = parameter(url, 'socket') ?? parameter(url, 'socketpath') ?? parameter(url, 'unixsocket');
  return { address: path ? { path } : hostAndPort(url), tls: tlsOf(url), caFile: parameter(url, 'sslca') };
}

export function parseRedisUrl(text: string): DatabaseUrl {
  const url = parseWithScheme(text, ['redis', 'rediss', 'valkey', 'valkeys']);
  // Clients disagree on what a lone word is.
  if (url.username !== '' && !/\/\/[^/]*:[^/]*@/.test(text))
    throw invalid(
      'needs a colon before its password, as in redis://:PASSWORD@HOST or redis://USER:PASSWORD@HOST',
    );
  return {
    address: hostAndPort(url),
    tls: ['rediss', 'valkeys'].includes(schemeOf(url)) ? 'host' : tlsOf(url),
    user: decode(url.username),
    password: decode(url.password) || parameter(url, 'password'),
  };
}
