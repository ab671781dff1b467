import { randomBytes } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const SCRATCH = mkdtempSync(join(tmpdir(), 'run-if-bench-'));
process.on('exit', () => rmSync(SCRATCH, { recursive: true, force: true }));

/** A project with `count` sources, 20 to a folder, and an out.js that is newer than all of them. */
export function sourceTree(count: number): string {
  const root = join(SCRATCH, `tree-${count}`);
  if (existsSync(root)) return root;
  for (let folder = 0; folder < count / 20; folder++) {
    const dir = join(root, 'src', `package-${Math.floor(folder / 50)}`, `module-${folder % 50}`);
    mkdirSync(dir, { recursive: true });
    for (let file = 0; file < 20; file++)
      writeFileSync(join(dir, `file-${file}.ts`), `export const n = ${folder * 20 + file};\n`);
  }
  writeFileSync(join(root, 'out.js'), '');
  const wireit = { build: { command: 'true', files: ['src/**/*.ts'], output: ['out.js'], clean: false } };
  writeFileSync(join(root, 'package.json'), JSON.stringify({ scripts: { build: 'wireit' }, wireit }));
  return root;
}

/** A folder with two equal text files of 1 GiB, `a` and `b`, with CRLF line endings. */
export function largeFiles(): string {
  const root = join(SCRATCH, 'large');
  if (existsSync(root)) return root;
  mkdirSync(root);
  const block = Buffer.from(
    randomBytes(2 ** 23)
      .toString('hex')
      .replace(/(.{62})../g, '$1\r\n'),
  );
  // Flushed, or the kernel would be writing them out on the second core during the measurement.
  for (const name of ['a', 'b'])
    for (let i = 0; i < 64; i++) appendFileSync(join(root, name), block, { flush: true });
  return root;
}
