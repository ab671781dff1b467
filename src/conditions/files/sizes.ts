import { defineCondition } from '../../core/define.js';
import { compare, WHEN } from '../../core/options/comparison.js';
import { invalid, missing } from '../../core/options/faults.js';
import { displayPath } from '../../system/files/paths.js';
import { statIfExists } from '../../system/files/stat.js';
import { count } from '../../system/text/units.js';
import { IGNORED } from '../shared-options.js';
import { trimLikeAnt } from '../strings.js';

/**
 * Compares the length of a string, or the total size of files, with a number. A missing file has size 0.
 * @example length({ file: 'dist/app.js', when: 'less', length: 200_000 })
 */
export const length = defineCondition({
  name: 'length',
  help: 'a string or files have a given length',
  options: {
    string: { type: 'string', help: 'a string, measured in characters' },
    trim: { type: 'boolean', default: false, help: 'whether to drop the spaces around it' },
    file: { type: 'path', help: 'a file, measured in bytes' },
    fileset: { type: 'files', aliases: ['filelist'], help: 'files whose sizes are added' },
    length: { type: 'integer', required: true, help: 'the length to compare with' },
    when: WHEN,
    mode: IGNORED,
  },
  validate(has) {
    if (has('string') === (has('file') || has('fileset')))
      throw missing("needs either 'string', or 'file' or 'fileset'", 'string');
    if (has('trim') && !has('string')) throw invalid("option 'trim' goes only with 'string'", 'trim');
  },
  async test({ string, trim, file, fileset, length, when }, scope) {
    const answer = (actual: number, observed: string) => ({
      result: compare(actual, when, length),
      observed,
    });
    if (string !== undefined) {
      const actual = (trim ? trimLikeAnt(string) : string).length;
      return answer(actual, `the string has ${count(actual, 'character')}`);
    }
    if (file !== undefined) scope.watch(file);
    const stats = file === undefined ? undefined : statIfExists(file);
    let size = stats?.size ?? 0;
    if (fileset) {
      const { measure } = await import('./visit.js');
      size += (await measure(fileset, scope)).bytes;
    }
    if (fileset || file === undefined) return answer(size, `the files have ${count(size, 'byte')}`);
    const name = displayPath(scope.context.baseDir, file);
    return answer(size, stats ? `${name} has ${count(size, 'byte')}` : `${name} does not exist`);
  },
});

/**
 * Compares the number of files in filesets with `count`.
 * @example resourcecount({ fileset: 'reports/*.xml', when: 'greater', count: 0 })
 */
export const resourcecount = defineCondition({
  name: 'resourcecount',
  help: 'there is a given number of files',
  options: {
    fileset: { type: 'files', aliases: ['files', 'filelist'], help: 'the files to count' },
    refid: { type: 'string', help: 'a reference to them' },
    count: { type: 'integer', required: true, help: 'the number to compare with' },
    when: WHEN,
  },
  short: ['fileset', 'count'],
  validate(has) {
    if (has('fileset') === has('refid')) throw missing("needs either 'fileset' or 'refid'", 'fileset');
  },
  async test({ fileset, refid, count: wanted, when }, scope) {
    const { measure, referencedFiles } = await import('./visit.js');
    const { files: actual } = await measure(fileset ?? referencedFiles(refid, scope), scope);
    return { result: compare(actual, when, wanted), observed: `found ${count(actual, 'file')}` };
  },
});
