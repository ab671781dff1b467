import { dirname } from 'node:path';
import { splitLines } from '../text/decode.js';
import { escapeRegExp } from '../text/quote.js';
import { relativeName } from './paths.js';

/** One digest from a checksum file or an option, in lower-case hex. */
export interface StoredDigest {
  hex: string;
  name?: string;
  algorithm?: string;
}

/** Ant's named formats. It labels SVF lines MD5 whatever the algorithm, and could not read them otherwise. */
const FORMATS: Record<string, string> = { CHECKSUM: '{0}', MD5SUM: '{0} *{1}', SVF: 'MD5 ({1}) = {0}' };

const LAYOUTS = [
  /^(?<escaped>\\)?(?<hex>[\da-f]{32,})(?:[ \t][ *]?(?<name>.*))?$/i, // GNU, or the digest alone
  /^(?<escaped>\\)?(?<tag>[\w/-]+) ?\((?<name>.*)\) ?= ?(?<hex>[\da-f]{32,})\s*$/i, // BSD and OpenSSL
  /^(?<hex>[\da-f]{2}(?: [\da-f]{2}){15,})\s*$/i, // older certutil
  /^(?<tag>MD5|SHA\d+) +(?<hex>[\da-f]{32,})\b/i, // PowerShell's Get-FileHash
];

const GNU_ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r' };
const unescapeName = (name: string): string =>
  name.replace(
    /\\[\\nr]/g,
    (pair) => Object.keys(GNU_ESCAPES).find((char) => GNU_ESCAPES[char] === pair) ?? pair,
  );

/** The digests in a Subresource Integrity value such as `sha384-oqVu…`. */
function parseIntegrity(text: string): StoredDigest[] {
  return [...text.matchAll(/(?:^|\s)(sha\d+|md5)-([\w+/-]{20,}={0,2})(?=[\s?]|$)/gi)].map(
    ([, algorithm, digest = '']) => ({
      algorithm,
      hex: Buffer.from(digest, 'base64').toString('hex'),
    }),
  );
}

function parseLine(line: string, layouts: readonly RegExp[]): StoredDigest[] {
  for (const layout of layouts) {
    const { hex, name, tag, escaped } = layout.exec(line)?.groups ?? {};
    if (hex === undefined) continue;
    const stored = { hex: hex.replaceAll(' ', '').toLowerCase(), algorithm: tag?.replace(/^SHA2-/, 'SHA') };
    return [{ ...stored, name: (escaped && name ? unescapeName(name) : name) || undefined }];
  }
  return parseIntegrity(line);
}

function layoutOf(pattern: string): RegExp {
  const parts = pattern.trim().split(/(\{\d\})/);
  const first = parts.indexOf('{0}');
  const source = parts.map((part, i) => {
    if (i === first) return '(?<hex>[\\da-fA-F]+)';
    const isPlaceholder = i % 2 === 1;
    return isPlaceholder ? '.*' : escapeRegExp(part);
  });
  return new RegExp(`^${source.join('')}\\s*$`);
}

/** Every digest in `text`, laid out by Ant's `pattern` or as one of the common tools writes it. */
export function parseDigests(text: string, pattern?: string): StoredDigest[] {
  const layouts = pattern ? [layoutOf(pattern), ...LAYOUTS] : LAYOUTS;
  return splitLines(text).flatMap((line) => (line.length > 8192 ? [] : parseLine(line.trimStart(), layouts)));
}

const ALGORITHM_BY_LENGTH: Record<number, string> = {
  32: 'MD5',
  40: 'SHA-1',
  56: 'SHA-224',
  64: 'SHA-256',
  96: 'SHA-384',
  128: 'SHA-512',
};

/** The algorithm that a stored digest names or, by its length, suggests. */
export function algorithmOf({ algorithm, hex }: StoredDigest): string | undefined {
  const byLength = ALGORITHM_BY_LENGTH[hex.length];
  return algorithm?.toUpperCase() === 'MD5' ? byLength : (algorithm ?? byLength);
}

interface Layout {
  format?: string;
  pattern?: string;
}

/** The line for a checksum file, with Ant's placeholders: digest, name, and three forms of the path. */
export function formatDigest(
  hex: string,
  paths: { name: string; file: string; checksumFile: string; baseDir: string },
  { format = 'CHECKSUM', pattern }: Layout,
): string {
  const { name, file, checksumFile, baseDir } = paths;
  // md5sum marks a line with a backslash when it has to escape the name.
  const escaped =
    pattern || format === 'CHECKSUM' ? name : name.replace(/[\\\n\r]/g, (char) => GNU_ESCAPES[char] ?? char);
  const values = [hex, escaped, relativeName(dirname(checksumFile), file), relativeName(baseDir, file), file];
  const line = (pattern ?? FORMATS[format] ?? '{0}').replace(
    /\{([0-4])\}/g,
    (_, index: string) => values[Number(index)] ?? '',
  );
  return `${escaped === name ? '' : '\\'}${line}\n`;
}
