import { createHash } from 'node:crypto';
import { fstatSync, readSync } from 'node:fs';
import { stampText } from '../../system/files/stat.js';
import { orElse } from '../../system/or-else.js';
import { readProc } from '../../system/process/proc.js';
import type { Entry } from '../entry.js';
import type { Request } from '../work.js';

/** What an earlier command has consumed does not reach the next. Only Linux tells how much that is. */
const inputOffset = (): number => Number(/^pos:\s*(\d+)/.exec(readProc('self', 'fdinfo/0'))?.[1] ?? 0);

/** Reads by position, which leaves the file for the command. A pipe cannot be read without taking from it. */
function readInput(): Entry[] {
  const stats = fstatSync(0);
  if (!stats.isFile()) return [];
  const hash = createHash('sha256');
  const buffer = Buffer.allocUnsafe(256 * 1024);
  for (let at = inputOffset(), length = 1; length > 0; at += length) {
    length = readSync(0, buffer, 0, buffer.length, at);
    hash.update(buffer.subarray(0, length));
  }
  return [{ label: 'standard input', value: hash.digest('hex'), stamp: stampText(stats) }];
}

/** Commands inherit our standard input, as in `run-if --changed src -- psql < schema.sql`. Nobody can read a closed one. */
export const inputEntries = ({ work, disk }: Request): Entry[] =>
  work.commands?.length ? disk.remember('input', '', () => orElse(readInput, [])) : [];
