import { defineCondition } from '../../core/define.js';
import { parseMysqlUrl, parsePostgresUrl, parseRedisUrl } from './database-url.js';

const CONNECTION_OPTIONS = {
  timeout: { type: 'duration', help: 'how long the whole check may take; 10 s by default, 0 for no limit' },
  ca: { type: 'string', help: 'with TLS, the only certificates to trust: PEM text or a file' },
  insecure: { type: 'boolean', default: false, help: 'whether to accept any certificate' },
} as const;

/**
 * True when PostgreSQL accepts connections, and not while it starts or stops. Like `pg_isready`, it sends no password.
 * @example postgres('postgres://localhost:5432/app?sslmode=require')
 */
export const postgres = defineCondition({
  name: 'postgres',
  subject: 'address',
  help: 'PostgreSQL accepts connections',
  options: {
    url: { type: 'string', required: true, parse: parsePostgresUrl, help: 'a postgres:// URL' },
    ...CONNECTION_OPTIONS,
  },
  short: ['url'],
  test: async (options, scope) =>
    (await import('./databases.probe.js')).tryDatabase('postgres', options, scope),
});

/**
 * True when MySQL or MariaDB greets a client. The URL's user and password are not sent.
 * @example mysql('mysql://localhost:3306')
 */
export const mysql = defineCondition({
  name: 'mysql',
  subject: 'address',
  help: 'MySQL or MariaDB greets a client',
  options: {
    url: { type: 'string', required: true, parse: parseMysqlUrl, help: 'a mysql:// URL' },
    ...CONNECTION_OPTIONS,
  },
  short: ['url'],
  test: async (options, scope) => (await import('./databases.probe.js')).tryDatabase('mysql', options, scope),
});

/**
 * True when Redis answers `PING`, after `AUTH` if the URL has a password, and not while it loads its data.
 * @example redis('redis://localhost:6379')
 */
export const redis = defineCondition({
  name: 'redis',
  subject: 'address',
  help: 'Redis answers PING',
  options: {
    url: { type: 'string', required: true, parse: parseRedisUrl, help: 'a redis:// or rediss:// URL' },
    ...CONNECTION_OPTIONS,
  },
  short: ['url'],
  test: async (options, scope) => (await import('./databases.probe.js')).tryDatabase('redis', options, scope),
});
