import { basename } from 'node:path';
import { ConditionError } from '../condition-error.js';
import { readTextFile, splitLines } from '../text/decode.js';
import { dotenvFormat } from './dotenv.js';
import type { LineFormat } from './entry.js';
import { javaFormat } from './java.js';
import { parseJson } from './json.js';

/** A property file's format, going by its name. */
export function formatOf(path: string): LineFormat | 'json' {
  const name = basename(path).toLowerCase();
  if (name.endsWith('.json')) return 'json';
  return /\.env(\.|$)/.test(name) && !name.endsWith('.properties') ? dotenvFormat : javaFormat;
}

/** The properties in a file. Of two with one name, the later counts. */
export function readProperties(path: string): Map<string, string> {
  const text = readTextFile(path, { strict: true });
  if (text === undefined) throw new ConditionError('NOT_FOUND', `the property file ${path} does not exist`);
  const format = formatOf(path);
  return new Map(
    format === 'json'
      ? parseJson(text, path)
      : format.parse(splitLines(text), path).map(({ name, value }) => [name, value]),
  );
}
