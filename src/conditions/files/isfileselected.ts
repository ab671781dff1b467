import { defineCondition } from '../../core/define.js';
import { displayPath } from '../../system/files/paths.js';
import { statIfExists } from '../../system/files/stat.js';
import { createPacer } from '../../system/timing.js';

/**
 * True when selectors select a file or folder. As in Ant, a missing file is empty and dates from 1970.
 * @example isfileselected({ file: 'dist/app.js', select: { size: { value: 200, units: 'Ki', when: 'less' } } })
 */
export const isfileselected = defineCondition({
  name: 'isfileselected',
  help: 'selectors select a file',
  options: {
    file: { type: 'path', required: true, help: 'the file' },
    select: { type: 'selector', required: true, help: 'the selectors' },
    baseDir: { type: 'path', default: '.', help: 'where the name that the selectors see starts' },
  },
  short: ['file'],
  async test({ file, select, baseDir }, scope) {
    scope.watch(file);
    const stats = statIfExists(file);
    const relative = file === baseDir ? '' : displayPath(baseDir, file);
    const offered = { path: file, relative, size: stats?.size ?? 0, mtimeMs: stats?.mtimeMs ?? 0 };
    const result = await select(offered, createPacer(scope.signal));
    const answer = `${displayPath(scope.context.baseDir, file)} is ${result ? 'selected' : 'not selected'}`;
    return { result, observed: stats ? answer : `${answer}, and does not exist` };
  },
});
