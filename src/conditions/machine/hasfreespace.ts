import { statfsSync } from 'node:fs';
import { defineCondition } from '../../core/define.js';
import { invalid } from '../../core/options/faults.js';
import { displayPath } from '../../system/files/paths.js';
import { fileFault, statIfExists } from '../../system/files/stat.js';
import { formatSize, parseSize } from '../../system/text/units.js';

function toBytes(needed: string | number): number {
  const bytes = parseSize(String(needed));
  if (Number.isNaN(bytes)) throw invalid(`'${needed}' is not a size such as 500M or 2G`);
  return bytes;
}

/**
 * True when the disk that holds `partition` has at least `needed` free: bytes, or K, M, G, T or P of 1024.
 * @example hasfreespace('.', '2G')
 */
export const hasfreespace = defineCondition({
  name: 'hasfreespace',
  help: 'a disk has enough free space',
  options: {
    partition: { type: 'path', required: true, help: 'any path on the disk' },
    needed: { type: 'string', required: true, parse: toBytes, help: 'a size such as 500M or 2G' },
  },
  short: ['partition', 'needed'],
  test({ partition, needed }, { context }) {
    if (!statIfExists(partition))
      return { result: false, observed: `${displayPath(context.baseDir, partition)} does not exist` };
    try {
      const { bavail, bsize } = statfsSync(partition);
      return { result: bavail * bsize >= needed, observed: `${formatSize(bavail * bsize)} is free` };
    } catch (error) {
      throw fileFault(error, partition);
    }
  },
});
