import { isTemplate } from '../../core/expand.js';
import { invalid } from '../../core/options/faults.js';
import type { ParsedOptions } from '../../core/options/types.js';
import { valueText } from '../../core/text-form.js';
import { asList, isRecord } from '../../core/values.js';

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'TRACE'] as const;

function parseUrl(url: string | { href: string }): string {
  const text = typeof url === 'string' ? url : String((Object(url) as { href?: string }).href);
  if (/\|\s*https?(-get)?:\/\//i.test(text))
    throw invalid('this is several URLs joined by |. Give each its own http(…), or write %7C for a plain |');
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return text;
  // What stands before an @ may be a password, however broken the URL is.
  const shown = text.replace(/:[^/].*@/s, ':***@');
  const problem = `'${shown}' is not an http:// or https:// URL`;
  const lacksScheme = /^[\w.-]+(:\d+)?(\/|$)/.test(text);
  throw invalid(lacksScheme ? `${problem}. Did you mean 'http://${shown}'?` : problem);
}

type StatusRange = [from: number, to: number];

function parseStatus(status: number | string | readonly (number | string)[]): StatusRange[] {
  const items = asList(status).filter((item) => !isTemplate(item));
  return items
    .flatMap((item) => String(item).split(','))
    .map((item) => {
      const [, from, to = from] =
        /^(\d\d\d)(?:-(\d\d\d))?$/.exec(item.trim().replace(/^(\d)xx$/i, '$100-$199')) ?? [];
      if (!(Number(from) <= Number(to)))
        throw invalid(`'${item}' is not a status such as 204, 200-299 or 2xx`);
      return [Number(from), Number(to)];
    });
}

function parseHeaders(headers: Readonly<Record<string, string | number>>): Record<string, string> {
  if (!isRecord(headers)) throw invalid('must be an object of names and values');
  const entries = Object.entries(headers).map(([name, value]): [string, string] => {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) throw invalid(`${valueText(name)} is not a header name`);
    if (!/^(string|number)$/.test(typeof value) || /[^\t\x20-\x7e\x80-\xff]/.test(String(value))) {
      throw invalid(`the value of ${name} must be one line of Latin-1 text`);
    }
    return [name.toLowerCase(), String(value)];
  });
  return Object.fromEntries(entries);
}

function parseAuth(auth: string | { username: string; password: string }): string {
  if (typeof auth === 'string') return auth;
  if (isRecord(auth) && typeof auth.username === 'string' && typeof auth.password === 'string')
    return `${auth.username}:${auth.password}`;
  throw invalid("must be 'user:password' or { username, password }");
}

type Certificate = string | Uint8Array;

const isPemSource = (value: unknown): boolean => typeof value === 'string' || value instanceof Uint8Array;

function parsePem(pem: Certificate): Certificate {
  if (isPemSource(pem)) return pem;
  throw invalid('must be PEM text or the path of a PEM file');
}

function parsePassphrase(passphrase: string | number): string {
  if (typeof passphrase === 'string' || typeof passphrase === 'number') return String(passphrase);
  throw invalid('must be text');
}

function checkJson(value: unknown, path: string[]): void {
  if (Array.isArray(value) || isRecord(value)) {
    for (const [key, item] of Object.entries(value)) checkJson(item, [...path, key]);
    return;
  }
  const isJson = value === null || ['string', 'boolean'].includes(typeof value) || Number.isFinite(value);
  if (!isJson) throw invalid(`${path.join('.')} is ${valueText(value)}, which JSON cannot hold`);
}

function fromJsonText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function parseJson(json: object | string): object {
  const value = typeof json === 'string' ? fromJsonText(json) : json;
  if (!isRecord(value) && !Array.isArray(value))
    throw invalid("must be an object such as { status: 'up' }, a list, or the JSON text of one");
  checkJson(value, []);
  return value;
}

function parseCa(ca: Certificate | readonly Certificate[]): readonly Certificate[] {
  if (asList(ca).every(isPemSource)) return asList(ca);
  throw invalid('must be PEM text or the path of a PEM file, or a list of these');
}

function parseProxy(proxy: string | false): string | false | undefined {
  if (proxy === false || proxy === 'false') return false;
  return typeof proxy === 'string' ? proxy : undefined;
}

/** @internal */
export type HttpOptions = ParsedOptions<typeof HTTP_OPTIONS>;

export const HTTP_OPTIONS = {
  url: { type: 'string', required: true, parse: parseUrl, help: 'an http:// or https:// URL' },
  errorsBeginAt: { type: 'integer', default: 400, help: 'the lowest status that is false' },
  status: {
    type: 'string',
    parse: parseStatus,
    help: "the statuses that are true, such as 204 or '200-299,401'; replaces errorsBeginAt",
  },
  requestMethod: { type: 'string', default: 'GET', values: METHODS, help: 'the method' },
  followRedirects: { type: 'boolean', default: true, help: 'whether to follow up to 10 redirects' },
  timeout: {
    type: 'duration',
    aliases: ['readTimeout'],
    help: 'how long the whole check may take; 10 s by default, 0 for no limit',
  },
  headers: { type: 'any', parse: parseHeaders, help: 'request headers' },
  auth: {
    type: 'any',
    parse: parseAuth,
    help: "basic authentication: 'user:password' or { username, password }",
  },
  bodyContains: { type: 'string', help: 'text that the body must contain' },
  bodyMatches: { type: 'pattern', help: 'a regular expression that the body must match' },
  json: { type: 'any', parse: parseJson, help: 'an object that the JSON body must contain' },
  ca: { type: 'any', parse: parseCa, help: 'the certificates to trust: PEM text or files' },
  cert: { type: 'any', parse: parsePem, help: 'a client certificate: PEM text or a file' },
  key: { type: 'any', parse: parsePem, help: 'its private key, unless cert holds it: PEM text or a file' },
  passphrase: { type: 'any', parse: parsePassphrase, help: 'what opens an encrypted key' },
  insecure: { type: 'boolean', default: false, help: 'whether to accept any certificate' },
  proxy: { type: 'string', parse: parseProxy, help: 'a proxy URL, or false to ignore the proxy variables' },
  socketPath: { type: 'string', help: 'a Unix socket or named pipe to connect to' },
} as const;
