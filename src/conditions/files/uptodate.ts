import { defineCondition } from '../../core/define.js';
import { invalid, missing } from '../../core/options/faults.js';
import { IGNORED } from '../shared-options.js';

/**
 * True when every target exists and none is older than its source, give or take `granularity` (1 ms).
 * A mapper works on paths from the fileset's `dir`; for globs, from the base directory.
 * @example uptodate({ srcFiles: 'src', targetFile: 'dist/bundle.js' })
 */
export const uptodate = defineCondition({
  name: 'uptodate',
  help: 'no target is older than its source',
  options: {
    srcFile: { type: 'path', help: 'one source' },
    srcFiles: { type: 'files', aliases: ['srcResources'], help: 'the sources' },
    targetFile: { type: 'path', help: 'the one target of all sources' },
    mapper: { type: 'mapper', help: 'gives the targets of each source' },
    granularity: { type: 'duration', default: 1, help: 'how much older a target may be' },
    property: IGNORED,
    value: IGNORED,
  },
  validate(has) {
    if (has('srcFile') && has('srcFiles'))
      throw invalid("takes 'srcFile' or 'srcFiles', not both", 'srcFiles');
    if (!has('srcFile') && !has('srcFiles')) throw missing("needs 'srcFile' or 'srcFiles'", 'srcFiles');
    if (!has('targetFile') && !has('mapper')) throw missing("needs 'targetFile' or 'mapper'", 'targetFile');
  },
  test: async (options, scope) => (await import('./uptodate.probe.js')).compareTimes(options, scope),
});
