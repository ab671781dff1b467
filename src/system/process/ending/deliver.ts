import { constants } from 'node:os';
import { orElse } from '../../or-else.js';
import { now, sleep } from '../../timing.js';
import { infoOf, type ProcessInfo } from './descendants.js';
import { argumentsOf, readProc, threadsOf } from '../proc.js';

/** How long a process gets to stop, and then to pass a signal on. One that is still busy has other work. */
const BUSY_LIMIT_MS = 1000;
export const SHELL = /^(a|ba|da|k|mk|z)?sh$/;
const YARN = /(^|\/)yarn(-[\d.]+)?(\.c?js)?$/;

export const kill = (pid: number, signal: NodeJS.Signals | 0): boolean =>
  orElse(() => process.kill(pid, signal), false);

export function isInMask(pid: number, mask: 'SigCgt' | 'SigIgn' | 'ShdPnd', signal: NodeJS.Signals): boolean {
  const [, bits = '0'] = new RegExp(`^${mask}:\\s*([\\da-f]+)`, 'm').exec(readProc(pid, 'status')) ?? [];
  return ((BigInt(`0x${bits}`) >> BigInt(constants.signals[signal] - 1)) & 1n) === 1n;
}

/** Whether any of these processes has both a handler for the signal, and a child that it could pass it to. */
export const mayForward = (members: readonly ProcessInfo[], signal: NodeJS.Signals): boolean =>
  members.some(
    (one) => members.some((other) => other.parent === one.pid) && isInMask(one.pid, 'SigCgt', signal),
  );

function threadStates(pid: number): string {
  const stats = threadsOf(pid).map((thread) => readProc(pid, `task/${thread}/stat`));
  return stats.map((stat) => stat.charAt(stat.lastIndexOf(')') + 2)).join('');
}

function hasEnded(one: ProcessInfo): boolean {
  const current = infoOf(one.pid);
  return !current || current.ended || current.started !== one.started;
}

/** Threads are read one by one, and may hand work to each other meanwhile, so one look is not enough. */
async function untilTwice(isSo: () => boolean): Promise<void> {
  const deadline = now() + BUSY_LIMIT_MS;
  let looks = 0;
  while (now() < deadline) {
    looks = isSo() ? looks + 1 : 0;
    if (looks === 2) return;
    await sleep(2);
  }
}

/** A shell with job control, and sudo, would take a pause of their child for a Ctrl-Z. */
function canPause(one: ProcessInfo): boolean {
  const parent = infoOf(one.parent);
  if (!parent) return true;
  const isJob = one.session === parent.session && one.group !== parent.group;
  return !isJob && parent.name !== 'sudo';
}

/** Shells and Yarn sit out a signal, in the belief that a terminal has sent it to their children too. */
const onlyWaits = (one: ProcessInfo): boolean =>
  SHELL.test(one.name) || YARN.test(argumentsOf(one.pid)[1] ?? '');

/** Stops the processes, parents first, with any that they fork meanwhile. Adds each to `found`. */
async function pauseAll(list: () => ProcessInfo[], found: Map<number, ProcessInfo>): Promise<void> {
  for (let round = 0; round < 3; round++) {
    const fresh = list().filter((one) => !found.has(one.pid));
    if (fresh.length === 0) return;
    for (const one of fresh) found.set(one.pid, one);
    const paused = fresh.filter((one) => canPause(one) && kill(one.pid, 'SIGSTOP'));
    // A signal that came before the stop had taken effect would overtake it.
    await untilTwice(() => paused.every((one) => !/[RS]/.test(threadStates(one.pid))));
  }
}

/**
 * Signals a tree on Linux so that each process hears it once, and resolves to the ids of those that did.
 *
 * Some wrappers pass a signal on (npm) and some do not (sh), and nothing tells which. But a stopped process
 * keeps only one signal of a kind. So the tree is stopped, and each process goes on only when its parent
 * has dealt with the signal: the parent's copy and ours have then become one.
 *
 * A process that `isTarget` refuses gets the signal only where its parent leaves it behind.
 */
export async function deliverOnce(
  signal: NodeJS.Signals,
  list: () => ProcessInfo[],
  isTarget: (one: ProcessInfo) => boolean = () => true,
): Promise<number[]> {
  const members = new Map<number, ProcessInfo>();
  const reached: number[] = [];

  /** A wrapper may start `ps` or `kill` to pass the signal on, so new children count as its work. */
  function isIdle(pid: number): boolean {
    if (/[RD]/.test(threadStates(pid))) return false;
    const children = readProc(pid, `task/${pid}/children`).split(' ').filter(Boolean).map(Number);
    return children.every((child) => members.has(child) || isIdle(child));
  }

  async function resume(one: ProcessInfo, isLeftBehind: boolean): Promise<void> {
    const isOurs = (isLeftBehind || isTarget(one)) && !hasEnded(one);
    const hearsIt = isOurs ? kill(one.pid, signal) : isInMask(one.pid, 'ShdPnd', signal);
    if (hearsIt) reached.push(one.pid);
    kill(one.pid, 'SIGCONT');
    const children = [...members.values()].filter((other) => other.parent === one.pid);
    if (hearsIt && children.length > 0) await untilTwice(() => isIdle(one.pid));
    const leavesThem = hearsIt && (hasEnded(one) || onlyWaits(one));
    await Promise.all(children.map((child) => resume(child, leavesThem)));
  }

  try {
    await pauseAll(list, members);
    const roots = [...members.values()].filter((one) => !members.has(one.parent));
    await Promise.all(roots.map((root) => resume(root, false)));
  } finally {
    // su stops itself when it sees that its child has stopped.
    for (const one of members.values()) if (!hasEnded(one)) kill(one.pid, 'SIGCONT');
  }
  return reached;
}
