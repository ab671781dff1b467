import { createHash } from 'node:crypto';
import { fstatSync, readSync } from 'node:fs';
import { orElse } from '../../system/or-else.js';
import type { Entry } from '../entry.js';
import type { Request } from '../work.js';

/** Reads by position, which leaves the whole file for the command. A pipe cannot be read without taking from it. */
function hashInput(): string | undefined {
  if (!fstatSync(0).isFile()) return undefined;
  const hash = createHash('sha256');
  const buffer = Buffer.allocUnsafe(256 * 1024);
  for (let at = 0, length = 1; length > 0; at += length) {
    length = readSync(0, buffer, 0, buffer.length, at);
    hash.update(buffer.subarray(0, length));
  }
  return hash.digest('hex');
}

/** Commands inherit our standard input, as in `run-if --changed src -- psql < schema.sql`. */
export function inputEntries({ work, disk }: Request): Entry[] {
  if (!work.commands?.length) return [];
  // The command cannot read one that is closed, or open only for writing, either.
  return [{ label: 'standard input', value: disk.remember('input', '', () => orElse(hashInput, undefined)) }];
}
