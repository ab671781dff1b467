import { invalid, missing } from '../../core/options/faults.js';
import { IGNORED } from '../shared-options.js';

const holding = (wanted: RegExp, what: string) => (value: string) => {
  if (typeof value !== 'string' || !wanted.test(value)) throw invalid(`must hold ${what}`);
  return value;
};

/** The options of `checksum` and `writeChecksums`. */
export const CHECKSUM_OPTIONS = {
  file: { type: 'path', help: 'one file' },
  fileset: { type: 'files', help: 'many files' },
  algorithm: { type: 'string', help: "Java's or Node's name; MD5 unless expected or list shows another" },
  fileExt: {
    type: 'string',
    parse: holding(/\S/, 'an extension'),
    help: 'the ending of checksum files; a dot and the algorithm by default',
  },
  toDir: { type: 'path', help: 'the folder of the checksum files, if they are not beside their files' },
  format: { type: 'string', values: ['CHECKSUM', 'MD5SUM', 'SVF'], help: 'the layout of checksum files' },
  pattern: {
    type: 'string',
    parse: holding(/\{0\}/, '{0}, the digest'),
    help: 'a layout of your own: {0} is the digest, {1} the name',
  },
  totalProperty: { type: 'string', help: 'a property to set to one digest of the whole fileset' },
  readBufferSize: { type: 'integer', range: [1, Infinity], help: 'bytes to read at a time' },
  expected: { type: 'string', help: 'the digest itself, in hex or as an SRI value' },
  list: { type: 'path', help: 'a file of digests, such as SHA256SUMS' },
  property: IGNORED,
  verifyProperty: IGNORED,
  overwrite: IGNORED,
  forceOverwrite: IGNORED,
  provider: IGNORED,
} as const;

/** @internal */
export function validateChecksum(has: (option: keyof typeof CHECKSUM_OPTIONS) => boolean): void {
  if (!has('file') && !has('fileset') && !has('list'))
    throw missing("needs 'file', 'fileset' or 'list'", 'file');
  for (const [a, b] of [
    ['file', 'totalProperty'],
    ['expected', 'list'],
    ['format', 'pattern'],
  ] as const) {
    if (has(a) && has(b)) throw invalid(`takes '${a}' or '${b}', not both`, b);
  }
}
