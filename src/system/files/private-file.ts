import type * as ChildProcesses from 'node:child_process';
import { closeSync, openSync, readlinkSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileFault } from './stat.js';

/** The folder in which our commands can open our descriptors, on a system that has one. */
function descriptorFolder(): string | undefined {
  if (process.platform !== 'linux') return undefined;
  try {
    const folder = `/proc/${readlinkSync('/proc/self')}/fd`;
    return statSync(folder).uid === process.getuid?.() ? folder : undefined;
  } catch {
    return undefined;
  }
}

const named: string[] = [];

/** A signal ends Node with no `exit` event, so a shell waits for our end of a pipe to close. */
export function removeWhenWeEnd(path: string): void {
  if (named.length === 0) process.once('exit', () => named.forEach((file) => rmSync(file, { force: true })));
  named.push(path);
  if (process.platform === 'win32') return;
  // Loaded late, as every run loads this file.
  const { spawn } = createRequire(process.execPath)('node:child_process') as typeof ChildProcesses;
  const shell = spawn('/bin/sh', ['-c', 'read line; rm -f "$0"', path], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  shell.on('error', () => {}).unref();
  (shell.stdin as Socket | null)?.unref();
}

/** Returns the path of a new file that this user's commands can read for as long as this process lives. */
export function writePrivateFile(contents: string): string {
  const path = join(tmpdir(), `run-if-${crypto.randomUUID()}.json`);
  const folder = descriptorFolder();
  let fd: number | undefined;
  try {
    fd = openSync(path, 'wx', 0o600);
    // Without a name, no ending can leave it behind.
    if (folder) rmSync(path);
    else removeWhenWeEnd(path);
    writeFileSync(fd, contents);
  } catch (error) {
    if (fd !== undefined) {
      closeSync(fd);
      rmSync(path, { force: true });
    }
    throw fileFault(error, path, 'write');
  }
  if (folder) return `${folder}/${fd}`;
  closeSync(fd);
  return path;
}
