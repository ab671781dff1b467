import { parseDuration } from '../../system/text/units.js';
import { usage } from '../usage.js';
import { readFlags, type Translate } from './translation.js';
import { termsOf, waitOptions } from './wait-on-resources.js';
import { checkSettings, readConfig } from './wait-on-settings.js';

const FLAGS = {
  config: { type: 'string', short: 'c' },
  delay: { type: 'string', short: 'd' },
  header: { type: 'string', short: 'H', multiple: true },
  httpTimeout: { type: 'string' },
  interval: { type: 'string', short: 'i' },
  log: { type: 'boolean', short: 'l' },
  reverse: { type: 'boolean', short: 'r' },
  simultaneous: { type: 'string', short: 's' },
  'status-codes': { type: 'string' },
  tcpTimeout: { type: 'string' },
  timeout: { type: 'string', short: 't' },
  verbose: { type: 'boolean', short: 'v' },
  window: { type: 'string', short: 'w' },
} as const;

const DURATIONS = ['delay', 'httpTimeout', 'interval', 'tcpTimeout', 'timeout', 'window'];

function readValue(name: string, value: string | boolean): unknown {
  if (!DURATIONS.includes(name)) return value;
  const ms = parseDuration(String(value).replace(/^\./, '0.'));
  if (Number.isNaN(ms)) throw usage(`--${name} takes milliseconds or a duration such as 30s, not '${value}'`);
  return Math.floor(ms);
}

function readHeader(header: string): [name: string, value: string] {
  const [, name, value = ''] = /^\s*([^:\s]+)\s*:(.*)$/s.exec(header) ?? [];
  if (name === undefined) throw usage('--header takes "NAME: VALUE"');
  return [name, value.trim()];
}

function readStatusCodes(list: string): (status: number) => boolean {
  const ranges = list.split(',').map((entry) => {
    const [, from, to = from] = /^([1-5]\d\d)(?: *- *([1-5]\d\d))?$/.exec(entry.trim()) ?? [];
    if (!(Number(from) <= Number(to)))
      throw usage(`--status-codes takes codes and ranges such as 200-299,404, not '${entry}'`);
    return { from: Number(from), to: Number(to) };
  });
  return (status) => ranges.some(({ from, to }) => status >= from && status <= to);
}

export const waitOn: Translate = (args) => {
  const { values, positionals } = readFlags('wait-on', args, FLAGS);
  const { config, header = [], 'status-codes': codes, ...flags } = values;
  const given = config === undefined ? {} : { ...readConfig(config) };
  for (const [name, value] of Object.entries(flags)) given[name] = readValue(name, value);
  if (positionals.length > 0) given.resources = positionals;
  if (codes !== undefined) given.validateStatus = readStatusCodes(codes);

  const settings = checkSettings(given);
  settings.headers = { ...settings.headers, ...Object.fromEntries(header.map(readHeader)) };
  if (!settings.resources?.length) throw usage('wait-on needs a resource. See run-if wait-on --help');
  const terms = termsOf(settings.resources, settings);
  return [...waitOptions(terms, settings), ...terms];
};
