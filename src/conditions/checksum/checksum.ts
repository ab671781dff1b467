import { defineCondition } from '../../core/define.js';
import { CHECKSUM_OPTIONS, validateChecksum } from './checksum-options.js';

/**
 * True when every file matches its stored digest: the one in its checksum file (`NAME.MD5` by default),
 * in `list`, or in `expected`. It writes no file. A missing checksum file is false; a missing file is an error.
 * @example checksum('node.tar.gz', { list: 'SHASUMS256.txt' })
 */
export const checksum = defineCondition({
  name: 'checksum',
  help: 'files match their stored digests',
  options: CHECKSUM_OPTIONS,
  short: ['file'],
  validate: validateChecksum,
  test: async (options, scope) => (await import('./checksum.probe.js')).verify(options, scope),
});
