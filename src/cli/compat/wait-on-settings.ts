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

/** What a setting has to be, and a function that gives its value, or undefined if it is not that. */
type Kind<T> = [wanted: string, read: (value: unknown) => T | undefined];

const kind = <T>(wanted: string, accepts: (value: unknown) => boolean): Kind<T> => [
  wanted,
  (value) => (accepts(value) ? (value as T) : undefined),
];
const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';
const isPem = (value: unknown): boolean => isText(value) || value instanceof Uint8Array;
const isCredentials = (value: unknown): boolean =>
  isRecord(value) &&
  Object.entries(value).every(
    ([key, text]) => /^(user(name)?|pass(word)?)$/.test(key) && typeof text === 'string',
  );

const NUMBER: Kind<number> = [
  'a whole number',
  (value) => (/^(\d+|Infinity)$/.test(String(value)) ? Number(value) : undefined),
];
const SWITCH: Kind<boolean> = [
  'true or false',
  (value) => (/^(true|false)$/.test(String(value)) ? String(value) === 'true' : undefined),
];
const PEM = kind('PEM text, a buffer or a list of these', (value) => [value].flat().every(isPem));

const KINDS = {
  resources: kind<string[]>('a list of strings', (value) => Array.isArray(value) && value.every(isText)),
  delay: NUMBER,
  interval: NUMBER,
  timeout: NUMBER,
  window: NUMBER,
  httpTimeout: NUMBER,
  tcpTimeout: NUMBER,
  commandTimeout: NUMBER,
  /** An upper limit that always holds, since we ask each resource once at a time. */
  simultaneous: kind('1 or more', (value) => Number(value) >= 1),
  log: SWITCH,
  verbose: SWITCH,
  reverse: SWITCH,
  strictSSL: SWITCH,
  followRedirect: SWITCH,
  validateStatus: kind<(status: number) => unknown>('a function', (value) => typeof value === 'function'),
  headers: kind<Record<string, unknown>>('an object', isRecord),
  auth: kind<Credentials>('{ username, password }', isCredentials),
  proxy: kind<false | { host?: string; port?: number | string; protocol?: string; auth?: Credentials }>(
    'false or { host, port }',
    (value) => value === false || (isRecord(value) && isText(value.host)),
  ),
  ca: PEM,
  cert: PEM,
  key: PEM,
  passphrase: kind<string>('a string', isText),
};

export type Settings = { [Name in keyof typeof KINDS]?: ReturnType<(typeof KINDS)[Name][1]> };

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
