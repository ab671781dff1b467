// libpq's rules, and those of pg and Prisma for what libpq does not know.
import { isIP } from 'node:net';
import type { Context } from '../../../core/context.js';
import { invalid } from '../../../core/options/faults.js';
import type { Server } from '../../../system/net/conversation.js';
import { readService } from './postgres-service.js';
import { layerOf, Settings, type Layer, type Setting } from './settings.js';
import {
  itemsOf,
  portsOf,
  takeTlsParameters,
  unreadContentOf,
  unusedOf,
  type Target,
  type TlsParameters,
} from './target.js';
import { NO_TLS, verificationOf, type DatabaseUrl } from './url.js';

/** The keys that have a variable: `PG` and the key in capitals, but for PGDATABASE. */
const WITH_VARIABLE =
  `host hostaddr port user dbname options service targetsessionattrs requirepeer gssencmode
  channelbinding requiressl sslmode sslnegotiation sslrootcert sslcert sslkey sslcertmode sslcrl sslcrldir sslsni
  sslminprotocolversion sslmaxprotocolversion`.split(/\s+/);

const variableOf = (key: string): string => (key === 'dbname' ? 'PGDATABASE' : `PG${key.toUpperCase()}`);

/** The URL's parameters and its other parts, then its service if it has one, then the variables. */
function layersOf({ hosts, ports, user, database, parameters }: DatabaseUrl, context: Context): Layer[] {
  const parts = layerOf(
    Object.entries({ host: hosts, port: ports, user, dbname: database }),
    (key) => `the URL's ${key}`,
  );
  const variables = layerOf(
    WITH_VARIABLE.map((key) => [key, context.env[variableOf(key)]]),
    variableOf,
  );
  const service = parameters.get('service') ?? variables.get('service');
  if (!service) return [parameters, parts, variables];
  const isNeeded = parameters.has('service') || !(hosts || parameters.has('host'));
  return [parameters, parts, readService(service, isNeeded, context), variables];
}

function serversOf(settings: Settings): Server[] {
  const [host, hostaddr] = [settings.take('host'), settings.take('hostaddr')];
  const [names, addresses] = [itemsOf(host?.value), itemsOf(hostaddr?.value)];
  if (host && hostaddr && names.length !== addresses.length)
    throw invalid(`${hostaddr.name} must list one address for each host`);
  if (addresses.some((address) => address && !isIP(address)))
    throw invalid(`${hostaddr?.name} must be an IP address`);
  return portsOf(settings.take('port'), Math.max(names.length, addresses.length), 5432).map((port, at) => {
    const [name, address] = [names[at], addresses[at]];
    if (address) return { host: address, port, name: name || undefined };
    // An @ starts a name in Linux's abstract namespace.
    if (name && /^[/@]/.test(name)) return { path: `${name.replace(/^@/, '\0')}/.s.PGSQL.${port}` };
    return { host: name || 'localhost', port };
  });
}

type Encryption = Pick<Target, 'verify'> & Pick<Target['login'], 'negotiation'>;

/** libpq reads `requiressl` as the `sslmode` of its source, so that the URL's wins over PGSSLMODE. */
function modeOf(settings: Settings): Setting | undefined {
  const mode = settings.take('sslmode', 'ssl', 'requiressl');
  if (!mode || mode !== settings.peek('requiressl')) return mode;
  return { ...mode, value: /^(1|true)/i.test(mode.value) ? 'require' : 'prefer' };
}

function encryptionOf(settings: Settings, tls: TlsParameters, { parameters }: DatabaseUrl): Encryption {
  const mode = modeOf(settings);
  const isDirect = settings.takeIf('sslnegotiation', /^(direct|postgres)$/)?.value === 'direct';
  const isBound = settings.takeIf('channelbinding', /^require$/) !== undefined;
  const negotiation = isDirect ? 'direct' : 'required';
  const verify = verificationOf(mode);
  if (verify) return { verify, negotiation };
  if (mode && NO_TLS.test(mode.value)) return {};
  if (isDirect || tls.ca?.value === 'system') return { verify: 'host', negotiation };
  if (isBound) return { verify: 'nothing', negotiation };
  // Certificates without a mode: pg then needs TLS, while libpq and Prisma use it if it is offered.
  const hasCertificates =
    !mode && ['sslrootcert', 'sslcert', 'sslidentity'].some((key) => parameters.has(key));
  return hasCertificates || tls.accept?.value === 'strict'
    ? { verify: 'nothing', negotiation: 'optional' }
    : {};
}

export function postgresTarget(url: DatabaseUrl, context: Context): Target {
  const layers = layersOf(url, context);
  const settings = new Settings(...layers);
  const inUrl = new Settings(...layers.slice(0, 2));
  const tls = takeTlsParameters(settings);
  const { verify, negotiation } = encryptionOf(settings, tls, url);
  if (tls.ca?.value === 'system') tls.ca = undefined;
  if (settings.peek('sslcertmode')?.value === 'disable') tls.cert = tls.key = tls.passphrase = undefined;
  const [user, database, options] = ['user', 'dbname', 'options'].map((key) => settings.take(key)?.value);
  const servers = serversOf(settings);
  const usesTls = verify !== undefined && servers.some((server) => 'host' in server);
  const unread = usesTls ? unreadContentOf(modeOf(settings)) : [];
  return {
    servers,
    isChosenElsewhere: ['host', 'hostaddr', 'port'].some((key) => settings.peek(key) !== inUrl.peek(key)),
    login: { user, database, options, negotiation },
    verify,
    tls,
    role: settings.take('targetsessionattrs'),
    unused: [...unusedOf(settings, usesTls), ...unread],
  };
}
