import { pipeline, type Readable } from 'node:stream';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import { ConditionError } from '../condition-error.js';
import { substringFinder } from '../text/search.js';
import { Unreachable } from './failure.js';
import type { Response } from './messages.js';

const MAX_BODY = 16 * 1024 * 1024;

function decompressed({ body, headers }: Response): Readable {
  const encoding = String(headers['content-encoding'] ?? 'identity').toLowerCase();
  if (encoding === 'identity') return body;
  if (!/^(x-gzip|gzip|deflate|br)$/.test(encoding))
    throw new Unreachable(`the body is encoded as ${encoding}, which was not asked for`);
  return pipeline(body, encoding === 'br' ? createBrotliDecompress() : createUnzip(), () => {});
}

function decoderFor({ headers }: Response): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(/charset="?([\w-]+)/i.exec(String(headers['content-type']))?.[1]);
  } catch {
    return new TextDecoder();
  }
}

/** Takes the body piece by piece and says whether the pattern has matched for good. */
function patternFinder(pattern: RegExp): (piece: string, isLast: boolean) => boolean {
  // More text can undo a match that looked at what comes after it.
  const looksAhead = /\$|\(\?!|\\b/i.test(pattern.source);
  let text = '';
  let tested = 0;
  return (piece, isLast) => {
    text += piece;
    // Testing a long body after every piece would take quadratic time.
    if (!isLast && text.length > 256 * 1024 && text.length < tested * 1.5) return false;
    tested = text.length;
    const match = pattern.exec(text);
    return match !== null && (isLast || !looksAhead || match.index + match[0].length + 2 < text.length);
  };
}

/** Reads only until both the text and the pattern have been seen. Resolves to the one that was not, if any. */
export async function findMissing(
  response: Response,
  text?: string,
  pattern?: RegExp,
): Promise<'text' | 'pattern' | undefined> {
  const finders = new Map<'text' | 'pattern', (piece: string, isLast: boolean) => boolean>();
  if (text !== undefined) finders.set('text', substringFinder(text));
  if (pattern) finders.set('pattern', patternFinder(pattern));
  const search = (piece: string, isLast: boolean): void => {
    for (const [kind, found] of finders) if (found(piece, isLast)) finders.delete(kind);
  };

  const decoder = decoderFor(response);
  let size = 0;
  for await (const chunk of decompressed(response) as AsyncIterable<Buffer>) {
    const room = MAX_BODY - size;
    size += chunk.length;
    search(decoder.decode(chunk.subarray(0, room), { stream: true }), size > MAX_BODY);
    if (finders.size === 0) return undefined;
    if (size > MAX_BODY)
      throw new ConditionError('LIMIT', 'the body is longer than the 16 MiB that are searched');
  }
  search(decoder.decode(), true);
  return [...finders.keys()][0];
}
