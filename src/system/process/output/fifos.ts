// What Node calls a pipe is a socket, which Linux refuses to open as /dev/stdout or /dev/stderr.
import { execFileSync, spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, rmSync } from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Real pipes for a child's stdout and stderr, with the descriptors for the child. Undefined where Node's have to do. */
function openFifos(): { reader: Socket; writer: number }[] | undefined {
  if (process.platform !== 'linux') return undefined;
  const opened: number[] = [];
  function open(path: string, flags: number): number {
    const fd = openSync(path, flags);
    opened.push(fd);
    return fd;
  }
  let folder;
  try {
    folder = mkdtempSync(join(tmpdir(), 'run-if-'));
    execFileSync('mkfifo', ['out', 'err'], { cwd: folder, stdio: 'ignore' });
    const ends = [join(folder, 'out'), join(folder, 'err')].map((path) => ({
      fd: open(path, constants.O_RDONLY | constants.O_NONBLOCK),
      writer: open(path, constants.O_WRONLY),
    }));
    return ends.map(({ fd, writer }) => ({
      reader: new Socket({ fd, readable: true, writable: false }),
      writer,
    }));
  } catch {
    for (const fd of opened) closeSync(fd);
    return undefined;
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}

/** As `spawn` with piped output, but the pipes are real ones where that can be done. */
export function spawnWithFifos(file: string, args: string[], options: SpawnOptions): ChildProcess {
  const [input, stdout, stderr] = Array.isArray(options.stdio) ? options.stdio : [];
  const fifos = stdout === 'pipe' && stderr === 'pipe' ? openFifos() : undefined;
  const [out, err] = fifos ?? [];
  if (!out || !err) return spawn(file, args, options);
  try {
    const child = spawn(file, args, { ...options, stdio: [input, out.writer, err.writer] });
    return Object.assign(child, { stdout: out.reader, stderr: err.reader });
  } finally {
    closeSync(out.writer);
    closeSync(err.writer);
  }
}
