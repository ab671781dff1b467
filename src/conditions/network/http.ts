import { defineCondition } from '../../core/define.js';
import { invalid } from '../../core/options/faults.js';
import { HTTP_OPTIONS } from './http-options.js';

/**
 * True when a URL answers with a status below 400, or as `status` says, and the body is as asked. Without a
 * question about the body it decides at the headers. A server that cannot be reached is false, not an error.
 * @example http('http://localhost:3000/health', { json: { db: 'up' } })
 */
export const http = defineCondition({
  name: 'http',
  subject: 'address',
  help: 'a URL answers',
  options: HTTP_OPTIONS,
  short: ['url'],
  validate(has) {
    for (const option of ['key', 'passphrase'] as const)
      if (has(option) && !has('cert')) throw invalid(`option '${option}' needs 'cert'`, option);
  },
  test: async (options, scope) => (await import('./http.probe.js')).tryRequesting(options, scope),
});
