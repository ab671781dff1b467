// Tells which processes of a command were detached with nohup.
import { readFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { statIfExists } from '../../files/stat.js';
import { orElse } from '../../or-else.js';
import { isInMask, SHELL } from './deliver.js';
import type { ProcessInfo } from './descendants.js';
import { argumentsOf, readProcLink } from '../proc.js';

/** `nohup WORDS`, perhaps with redirections, before a single `&`. */
const IN_BACKGROUND = /(?<![\w-])nohup\s([^\n;&|<>]+?)(?:\d?[<>](?:[^\n;&|]|(?<=[<>])&)*)?(?<![<>])&(?!&)/g;

/** The words of a text that no shell has changed, without their folders. */
const plainWords = (text: string): string[] =>
  text
    .replace(/['"]/g, '')
    .split(/\s+/)
    .filter((word) => word !== '' && !/[$`*~]/.test(word))
    .map((word) => basename(word));

const programOf = (pid: number): string => basename(readProcLink(pid, 'exe'));

/** The line or the script that a shell runs. */
function sourceOf({ pid }: ProcessInfo): string {
  const args = argumentsOf(pid).slice(1);
  const path = resolve(readProcLink(pid, 'cwd'), args.find((word) => !word.startsWith('-')) ?? '');
  const script = orElse(() => (statIfExists(path)?.isFile() ? readFileSync(path, 'utf8') : ''), '');
  return [...args, script].join('\n');
}

/** Those of `members` that were put in the background with nohup by the command `line`, whose own process is `first`. */
export function startedWithNohup(
  members: readonly ProcessInfo[],
  first: number,
  line: string,
): ProcessInfo[] {
  const ignoresHangUp = (pid: number): boolean => isInMask(pid, 'SigIgn', 'SIGHUP');
  // If the whole command is under nohup, all its processes have inherited that.
  const isInherited = ignoresHangUp(first);

  const shells = members.filter(({ pid }) => SHELL.test(programOf(pid)));
  const text = [line, ...shells.map(sourceOf)].join('\n');
  const calls = [...text.matchAll(IN_BACKGROUND)].map(([, words = '']) => plainWords(words));
  function isCalled(pid: number): boolean {
    const words = plainWords(argumentsOf(pid).join(' '));
    return calls.some((call) => call.length > 0 && call.every((word) => words.includes(word)));
  }

  function isDetached({ pid, parent }: ProcessInfo): boolean {
    // Node undoes what nohup does to it, so only the shells' text can tell.
    if (programOf(pid).startsWith('node')) return isCalled(pid);
    if (isInherited || !ignoresHangUp(pid)) return false;
    // A shell has what it starts with `&` ignore SIGINT.
    return isInMask(pid, 'SigIgn', 'SIGINT') || isCalled(pid) || !members.some((one) => one.pid === parent);
  }

  return members.filter((one) => one.pid !== first && isDetached(one));
}
