// wait-on's options, as a config file or its flags give them.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { isRecord } from '../../core/values.js';
import { codeOf, messageOf } from '../../system/condition-error.js';
import { suggest } from '../../system/text/spelling.js';
import { usage } from '../usage.js';

export interface Credentials {
  username?: string;
  password?: string;
  user?: string;
  pass?: string;
}

export interface Settings {
  resources?: string[];
  delay?: number;
  interval?: number;
  timeout?: number;
  window?: number;
  httpTimeout?: number;
  tcpTimeout?: number;
  commandTimeout?: number;
  /** An upper limit that always holds, since we ask each resource once at a time. */
  simultaneous?: number;
  log?: boolean;
  verbose?: boolean;
  reverse?: boolean;
  strictSSL?: boolean;
  followRedirect?: boolean;
  validateStatus?: (status: number) => unknown;
  headers?: Record<string, unknown>;
  auth?: Credentials;
  proxy?: false | { host?: string; port?: number | string; protocol?: string; auth?: Credentials };
  ca?: unknown;
  cert?: unknown;
  key?: unknown;
  passphrase?: string;
}

/** What a setting has to be, and a function that gives its value, or undefined if it is not that. */
type Kind = [wanted: string, read: (value: unknown) => unknown];

const kind = (wanted: string, accepts: (value: unknown) => boolean): Kind => [
  wanted,
  (value) => (accepts(value) ? value : undefined),
];
const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';
const isPem = (value: unknown): boolean => isText(value) || value instanceof Uint8Array;
const isCredentials = (value: unknown): boolean =>
  isRecord(value) &&
  Object.entries(value).every(
    ([key, text]) => /^(user(name)?|pass(word)?)$/.test(key) && typeof text === 'string',
  );

const NUMBER: Kind = [
  'a whole number',
  (value) => (/^(\d+|Infinity)$/.test(String(value)) ? Number(value) : undefined),
];
const SWITCH: Kind = [
  'true or false',
  (value) => (/^(true|false)$/.test(String(value)) ? String(value) === 'true' : undefined),
];
const PEM = kind('PEM text, a buffer or a list of these', (value) => [value].flat().every(isPem));

const KINDS: Record<keyof Settings, Kind> = {
  resources: kind('a list of strings', (value) => Array.isArray(value) && value.every(isText)),
  delay: NUMBER,
  interval: NUMBER,
  timeout: NUMBER,
  window: NUMBER,
  httpTimeout: NUMBER,
  tcpTimeout: NUMBER,
  commandTimeout: NUMBER,
  simultaneous: kind('1 or more', (value) => Number(value) >= 1),
  log: SWITCH,
  verbose: SWITCH,
  reverse: SWITCH,
  strictSSL: SWITCH,
  followRedirect: SWITCH,
  validateStatus: kind('a function', (value) => typeof value === 'function'),
  headers: kind('an object', isRecord),
  auth: kind('{ username, password }', isCredentials),
  proxy: kind(
    'false or { host, port }',
    (value) => value === false || (isRecord(value) && isText(value.host)),
  ),
  ca: PEM,
  cert: PEM,
  key: PEM,
  passphrase: kind('a string', isText),
};

/** No error quotes a value, as that may be a secret. */
export function checkSettings(given: Record<string, unknown>): Settings {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  const checked = entries.map(([name, value]): [string, unknown] => {
    if (!Object.hasOwn(KINDS, name))
      throw usage(`wait-on has no setting '${name}'. ${suggest(name, Object.keys(KINDS))}`);
    const [wanted, read] = KINDS[name as keyof Settings];
    const setting = read(value);
    if (setting === undefined) throw usage(`wait-on's ${name} must be ${wanted}`);
    return [name, setting];
  });
  return Object.fromEntries(checked);
}

/** As wait-on does, this leaves it to `require` to find and read the file. */
export function readConfig(file: string): Record<string, unknown> {
  const path = resolve(file);
  let exported: unknown;
  try {
    exported = createRequire(path)(path);
  } catch (error) {
    const [firstLine = ''] = messageOf(error).split('\n');
    if (codeOf(error) === 'MODULE_NOT_FOUND' && firstLine.includes(path))
      throw usage(`the config file ${file} does not exist`);
    // JSON.parse quotes the text around a fault, which may be a password.
    throw usage(`cannot load ${file}: ${/\.json: /.test(firstLine) ? 'it is not valid JSON' : firstLine}`);
  }
  const { default: config = exported } = Object(exported) as { default?: unknown };
  if (!isRecord(config)) throw usage(`${file} has to export an object of wait-on's settings`);
  return config;
}
