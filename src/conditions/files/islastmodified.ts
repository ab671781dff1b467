import { defineCondition } from '../../core/define.js';
import { compare } from '../../core/options/comparison.js';
import { missing } from '../../core/options/faults.js';
import { displayPath, resolvePath } from '../../system/files/paths.js';
import { statIfExists } from '../../system/files/stat.js';
import { parseDate } from '../../system/text/date.js';
import { toPath } from './resources.js';

const MODES = { equals: 'eq', before: 'lt', after: 'gt', 'not-before': 'ge', 'not-after': 'le' } as const;

/**
 * Compares a file's modification time, in whole milliseconds, with a given time. As in Ant, a missing file dates from 1970.
 * @example islastmodified('schema.json', { mode: 'after', dateTime: '2025-06-01' })
 */
export const islastmodified = defineCondition({
  name: 'islastmodified',
  help: 'a file was last modified at, before or after a time',
  options: {
    file: { type: 'path', required: true, aliases: ['resource'], parse: toPath, help: 'the file' },
    millis: { type: 'integer', help: 'the time in milliseconds since 1970' },
    dateTime: { type: 'string', help: "the time as ISO 8601, MM/dd/yyyy hh:mm a, or 'now'" },
    pattern: { type: 'string', help: 'a Java date pattern for dateTime' },
    mode: {
      type: 'string',
      default: 'equals',
      values: Object.keys(MODES) as (keyof typeof MODES)[],
      help: 'how to compare',
    },
  },
  short: ['file'],
  validate(has) {
    if (has('millis') === has('dateTime')) throw missing("needs either 'millis' or 'dateTime'", 'dateTime');
  },
  test({ file, millis, dateTime = '', pattern, mode }, scope) {
    const { baseDir } = scope.context;
    const path = resolvePath(baseDir, file);
    const time = millis ?? (dateTime === 'now' ? Date.now() : parseDate(dateTime, pattern));
    scope.watch(path);
    const stats = statIfExists(path);
    // The microsecond makes up for what setting a time loses to floating point.
    const modified = Math.floor((stats?.mtimeMs ?? 0) + 0.002);
    const name = displayPath(baseDir, path);
    const observed = stats
      ? `${name} was modified at ${new Date(modified).toISOString()}`
      : `${name} does not exist`;
    return { result: compare(modified, MODES[mode], time), observed };
  },
});
