import { readFileSync } from 'node:fs';
import type { Context } from '../../core/context.js';
import { invalid } from '../../core/options/faults.js';
import { codeOf, messageOf } from '../../system/condition-error.js';
import type { RequestTls } from '../../system/net/http/messages.js';
import { secureContext } from '../../system/net/tls.js';
import type { HttpOptions } from './http-options.js';
import { readPem } from './pem.js';

/** Node drops these as soon as it is given a `ca`. */
function extraAuthorities({ NODE_EXTRA_CA_CERTS: file }: Context['env']): string[] {
  try {
    return file ? [readFileSync(file, 'utf8')] : [];
  } catch {
    return []; // Node has warned of it at startup, and goes on too.
  }
}

function identityFault(error: unknown, { key, passphrase }: HttpOptions, keyText: string): Error {
  const code = codeOf(error) ?? '';
  if (code.includes('MISMATCH')) return invalid("option 'key' does not belong to the certificate", 'key');
  if (!keyText.includes('PRIVATE KEY-----')) {
    const problem = key === undefined ? "is needed, as 'cert' holds no" : 'holds no';
    return invalid(`option 'key' ${problem} private key`, 'key');
  }
  if (keyText.includes('ENCRYPTED') && !code.startsWith('ERR_OSSL_PEM_')) {
    const problem = passphrase === undefined ? 'is needed to open' : 'does not open';
    return invalid(`option 'passphrase' ${problem} the key`, 'passphrase');
  }
  return invalid(`options 'cert' and 'key' cannot be used: ${messageOf(error)}`, 'cert');
}

/** Reads the certificates and the key. One that cannot be used is an error, whether or not the server is up. */
export function readSecureContexts(
  options: HttpOptions,
  { baseDir, env }: Context,
): Omit<RequestTls, 'verify'> {
  const { passphrase = '' } = options;
  const ca = options.ca && [
    ...options.ca.map((one) => readPem('ca', one, baseDir)),
    ...extraAuthorities(env),
  ];
  const forProxy = secureContext({ ca });
  if (options.cert === undefined) return { forProxy, forServer: forProxy };
  const cert = readPem('cert', options.cert, baseDir);
  const key = options.key === undefined ? cert : readPem('key', options.key, baseDir);
  try {
    return { forProxy, forServer: secureContext({ ca, cert, key, passphrase }) };
  } catch (error) {
    throw identityFault(error, options, key);
  }
}
