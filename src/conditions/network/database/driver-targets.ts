// The rules of mysql2, Prisma and ioredis, which read no variables.
import { invalid } from '../../../core/options/faults.js';
import { isRecord } from '../../../core/values.js';
import type { Server } from '../../../system/net/conversation.js';
import { layerOf, Settings, type Layer, type Setting } from './settings.js';
import {
  ACCEPT_ANY,
  itemsOf,
  portsOf,
  takeTlsParameters,
  unreadContentOf,
  unusedOf,
  type Target,
} from './target.js';
import { NO_TLS, verificationOf, type DatabaseUrl } from './url.js';

/** A parameter gives only what the URL itself leaves out. */
function serversOf(url: DatabaseUrl, settings: Settings, usualPort: number): Server[] {
  const hosts = itemsOf(url.hosts || settings.take('host')?.value);
  const ports = url.ports ? { name: "the URL's port", value: url.ports } : settings.take('port');
  return portsOf(ports, hosts.length, usualPort).map((port, at) => {
    const host = hosts[at] || 'localhost';
    return host.startsWith('/') ? { path: host } : { host, port };
  });
}

function parseObject({ name, value }: Setting): Record<string, unknown> {
  try {
    const parsed: unknown = JSON.parse(value);
    if (isRecord(parsed)) return parsed;
  } catch {
    // The parser's message would quote the text, which may hold a key.
  }
  throw invalid(`${name} is not valid JSON`);
}

/** mysql2's `ssl={…}` as settings of their own: `ca` becomes `sslca`. */
function sslObjectOf({ parameters }: DatabaseUrl): Layer | undefined {
  const ssl = parameters.get('ssl');
  if (!ssl?.value.startsWith('{') || parameters.has('sslmode')) return undefined;
  const { rejectUnauthorized, verifyIdentity, ...rest } = parseObject(ssl);
  const checked = verifyIdentity ? 'verify-full' : 'verify-ca';
  const fields = { ...rest, mode: rejectUnauthorized === false ? 'no-verify' : checked };
  const entries = Object.entries(fields).map(
    ([key, value]) => [`ssl${key}`, [value].flat().join('\n')] as const,
  );
  return layerOf(entries, (key) => `${ssl.name}.${key.slice(3)}`);
}

export function mysqlTarget(url: DatabaseUrl): Target {
  const object = sslObjectOf(url);
  const settings = new Settings(object ?? new Map(), url.parameters);
  const socket = settings.take('socket', 'socketpath', 'unixsocket');
  const mode = settings.take('sslmode', 'ssl');
  const tls = takeTlsParameters(settings);
  const impliesTls = !mode && (tls.accept ?? tls.ca ?? tls.cert ?? tls.pfx) !== undefined;
  const verify = impliesTls ? 'nothing' : verificationOf(mode);
  // An authority makes other clients check the certificate, but not mysql2 once it is told not to.
  if (object && verify === 'nothing') tls.accept = ACCEPT_ANY;
  return {
    // Prisma takes the path in parentheses too.
    servers: socket ? [{ path: socket.value.replace(/^\((.*)\)$/, '$1') }] : serversOf(url, settings, 3306),
    login: {},
    verify,
    tls,
    unused: unusedOf(settings, verify !== undefined),
  };
}

export function redisTarget(url: DatabaseUrl): Target {
  const settings = new Settings(url.parameters);
  const sentinels = settings.take('sentinels');
  if (sentinels) throw invalid(`${sentinels.name} is not supported: give the URL of the server itself`);
  const path = settings.take('path')?.value;
  const family = ([4, 6] as const).find((one) => one === Number(settings.take('family')?.value));
  const servers = path ? [{ path }] : serversOf(url, settings, 6379).map((server) => ({ ...server, family }));
  const password = url.password || settings.take('password')?.value;
  const user = url.user || url.password || !password ? url.user : settings.take('username')?.value;

  const mode = settings.take('sslmode', 'ssl');
  const flag = settings.take('tls');
  const isOff = NO_TLS.test(flag?.value ?? 'false');
  const tls = takeTlsParameters(settings);
  const verify = !isOff || ['rediss', 'valkeys'].includes(url.scheme) ? 'host' : verificationOf(mode);
  if (settings.takeIf('sslcertreqs', /^(cert_)?none$/i)) tls.accept = ACCEPT_ANY;
  if (verify === 'host') settings.takeIf('sslcertreqs', /^(cert_)?(required|optional)$/i);
  const unused = unusedOf(settings, verify !== undefined);
  if (mode && verificationOf(mode) !== verify) unused.push(mode);
  if (flag && isOff && verify) unused.push(flag);
  unused.push(...unreadContentOf(mode), ...unreadContentOf(flag));
  return { servers, login: { user, password }, verify, tls, unused };
}
