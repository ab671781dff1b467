import { basename } from 'node:path';
import { argumentsOf, descriptorsOf, processIds, readProc, readProcLink } from './proc.js';

const LISTENING = '0A';
const LONGEST_COMMAND = 60;

/** The sockets that listen on a port, spelt as the links in /proc/PID/fd spell them. */
function listeningSockets(port: number): Set<string> {
  const sockets = new Set<string>();
  for (const table of ['net/tcp', 'net/tcp6']) {
    for (const row of readProc('self', table).split('\n')) {
      const [, address = '', , state, , , , , , inode] = row.trim().split(/\s+/);
      const itsPort = parseInt(address.slice(address.indexOf(':') + 1), 16);
      if (state === LISTENING && itsPort === port) sockets.add(`socket:[${inode}]`);
    }
  }
  return sockets;
}

const onOneLine = (text: string): string => text.replace(/[\s\p{Cc}]+/gu, ' ').trim();

function shortCommand(pid: number): string {
  const [program = '', ...args] = argumentsOf(pid);
  // A process that has set its title has one word, with spaces, which is no path.
  const name = program.includes(' ') ? program : basename(program);
  const command = onOneLine([name, ...args].join(' '));
  return command.length > LONGEST_COMMAND ? `${command.slice(0, LONGEST_COMMAND - 1)}…` : command;
}

/**
 * Names the process that listens on a TCP port: `node server.js (process 123, in /app)`.
 * Undefined if there is none, if it is another user's, and on systems other than Linux.
 */
export function describePortHolder(port: number): string | undefined {
  if (process.platform !== 'linux') return undefined;
  const sockets = listeningSockets(port);
  if (sockets.size === 0) return undefined;
  const holder = processIds().find((pid) =>
    descriptorsOf(pid).some((descriptor) => sockets.has(readProcLink(pid, `fd/${descriptor}`))),
  );
  if (holder === undefined) return undefined;
  const folder = onOneLine(readProcLink(holder, 'cwd'));
  const place = folder ? `, in ${folder}` : '';
  return `${shortCommand(holder)} (process ${holder}${place})`;
}
