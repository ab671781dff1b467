import type { Scope } from '../../core/condition.js';
import { defineCondition } from '../../core/define.js';
import { invalid, missing } from '../../core/options/faults.js';
import { parsePaths } from '../../core/options/structures.js';
import { ConditionError } from '../../system/condition-error.js';
import { displayPath } from '../../system/files/paths.js';
import { statIfExists } from '../../system/files/stat.js';
import { quote } from '../../system/text/quote.js';
import { createPacer } from '../../system/timing.js';
import { CASE_SENSITIVE } from '../shared-options.js';

function referencedFile(refid: string | undefined, { context }: Scope): string {
  const [path, ...others] = parsePaths({ refid }, { context }) ?? [];
  if (path === undefined || others.length > 0)
    throw invalid(`reference '${refid}' is not the path of one file`, 'refid');
  return path;
}

/**
 * True when a UTF-8 or UTF-16 file of any size contains a string. A missing file is false.
 * @example resourcecontains('server.log', 'Listening on')
 */
export const resourcecontains = defineCondition({
  name: 'resourcecontains',
  subject: 'file',
  help: 'a file contains a string',
  options: {
    resource: { type: 'path', help: 'the file' },
    substring: { type: 'string', required: true, help: 'the string to find' },
    refid: { type: 'string', help: 'a reference to the path of the file' },
    caseSensitive: CASE_SENSITIVE,
  },
  short: ['resource', 'substring'],
  validate(has) {
    if (has('resource') === has('refid')) throw missing("needs either 'resource' or 'refid'", 'resource');
  },
  async test({ resource, refid, substring, caseSensitive }, scope) {
    const path = resource ?? referencedFile(refid, scope);
    const name = displayPath(scope.context.baseDir, path);
    scope.watch(path);
    const stats = statIfExists(path);
    if (!stats) return { result: false, observed: `${name} does not exist` };
    if (!stats.isFile())
      throw new ConditionError('UNREADABLE', `${name} is not a regular file`, { option: 'resource' });
    const { fileContains } = await import('../../system/text/search.js');
    const result = await fileContains(path, substring, caseSensitive, createPacer(scope.signal));
    return { result, observed: `${name} ${result ? 'contains' : 'does not contain'} ${quote(substring)}` };
  },
});
