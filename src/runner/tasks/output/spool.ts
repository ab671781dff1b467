import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { StreamName } from '../../work/command-output.js';

const MAX_IN_MEMORY = 1024 * 1024;

/** The file loses its name at once, so no ending can leave it behind. */
function openNameless(): number {
  const path = join(tmpdir(), `run-if-${crypto.randomUUID()}.log`);
  const fd = openSync(path, 'wx+', 0o600);
  rmSync(path);
  return fd;
}

/** Holds output back, in order: the first of it in memory, and the rest in a file. */
export class Spool {
  /** Each with its text, or with where that is in the file. */
  private readonly parts: [StreamName, string | { position: number; length: number }][] = [];
  private inMemory = 0;
  private inFile = 0;
  private fd: number | undefined;

  get isEmpty(): boolean {
    return this.parts.length === 0;
  }

  add(name: StreamName, text: string): void {
    const place = this.inMemory < MAX_IN_MEMORY ? undefined : this.store(Buffer.from(text));
    if (!place) this.inMemory += text.length;
    this.parts.push([name, place ?? text]);
  }

  *take(): Generator<[StreamName, string]> {
    try {
      for (const [name, part] of this.parts.splice(0))
        yield [name, typeof part === 'string' ? part : this.read(part)];
    } finally {
      if (this.fd !== undefined) closeSync(this.fd);
    }
  }

  /** Undefined if the disk will not take it, in which case memory has to. */
  private store(bytes: Buffer): { position: number; length: number } | undefined {
    if (this.inFile === Infinity) return undefined;
    try {
      this.fd ??= openNameless();
      writeFileSync(this.fd, bytes);
    } catch {
      this.inFile = Infinity;
      return undefined;
    }
    this.inFile += bytes.length;
    return { position: this.inFile - bytes.length, length: bytes.length };
  }

  private read({ position, length }: { position: number; length: number }): string {
    const bytes = Buffer.alloc(length);
    readSync(this.fd as number, bytes, 0, length, position);
    return bytes.toString();
  }
}
