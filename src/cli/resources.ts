import { fileURLToPath } from 'node:url';
import { available, http, mysql, postgres, redis, socket } from '../conditions/built-ins.js';
import type { Condition } from '../core/condition.js';

/**
 * The condition for a database's URL or one of wait-on's resource strings, if `word` is one.
 * As in wait-on, plain `http://` sends HEAD.
 */
export function parseResource(word: string): Condition | undefined {
  if (/^postgres(ql)?(\+\w+)?:\/\//i.test(word)) return postgres(word);
  if (/^(mysql|mariadb)(\+\w+)?:\/\//i.test(word)) return mysql(word);
  if (/^(redis|valkey)s?:\/\//i.test(word)) return redis(word);

  const [, scheme, rest = ''] = /^(tcp|socket|file|https?(?:-get)?):(.*)$/s.exec(word) ?? [];
  if (scheme === undefined) return undefined;
  if (scheme === 'tcp' && rest.includes('@')) return socket(word);
  if (scheme === 'tcp') return socket(rest.replace(/^\/\/|\/$/g, ''));
  if (scheme === 'socket') return socket({ path: rest });
  if (scheme === 'file') return available(rest.startsWith('///') ? fileURLToPath(word) : rest);

  const protocol = scheme.replace('-get', '');
  const requestMethod = scheme === protocol ? 'HEAD' : undefined;
  const [, socketPath, path = ''] = /^\/\/unix:(.+?):(\/.*|https?:.*)$/s.exec(rest) ?? [];
  if (socketPath === undefined) return http(`${protocol}:${rest}`, { requestMethod });
  const url = path.startsWith('/') ? `${protocol}://localhost${path}` : path;
  return http(url, { socketPath, requestMethod });
}
