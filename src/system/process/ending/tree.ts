import { spawn, spawnSync, type ChildProcess, type StdioOptions } from 'node:child_process';
import { join } from 'node:path';
import { codeOf, messageOf } from '../../condition-error.js';
import { now, sleep } from '../../timing.js';
import { announcement } from '../ancestors.js';
import { atExit, sleepSync } from './at-exit.js';
import { CommandError, describeCommand, type Command } from '../command.js';
import { deliverOnce, isInMask, kill, mayForward } from './deliver.js';
import { infoOf, trackDescendants, type ProcessInfo } from './descendants.js';
import { withLocalBins, type Environment } from '../environment.js';
import { spawnWithFifos } from '../output/fifos.js';
import { Pipes, type CommandOutput } from '../output/pipes.js';
import { planLaunch } from '../launch/launch.js';
import { afterGrace, endsInGrace, isGraceCut } from './grace.js';
import { isAnyCleaningUp, nestedRunsIn, newMarker } from './nested.js';
import { startedWithNohup } from './nohup.js';
import { statusOfExit } from './signals.js';
import { ownSpawn } from './spawns.js';
import { suspendWithUs } from './suspend.js';

export const DEFAULT_GRACE_MS = 5000;

export interface StartOptions {
  cwd: string;
  env: Environment;
  stdio: StdioOptions;
  /** Takes the streams that `stdio` pipes. */
  output?: CommandOutput;
  /** Takes the process away from the terminal and its Ctrl-C, into a group that can be ended as one. */
  ownGroup: boolean;
  /** Lets it open /dev/stdout and /dev/stderr when they are piped. That costs a process. */
  realPipes?: boolean;
  /** Milliseconds between TERM and KILL, unless `end` is given others. */
  grace?: number;
  /** Runs in place of TERM if this process exits without having ended the tree. Returns whether it worked. */
  stopAtExit?: () => boolean;
}

/** Whether a tree ended within its grace, needed KILL, or outlived even that. */
type EndResult = 'ended' | 'killed' | 'survived';

/** A process that we started, with everything that it starts. */
export interface ProcessTree {
  child: ChildProcess;
  /** The command, for messages. */
  name: string;
  /** The first process's status as a shell reports it. Rejects if it could not start. */
  status: Promise<number>;
  /** Signals every process of the tree, once each, and resolves to their ids as far as they are known. */
  signal(name: NodeJS.Signals): Promise<number[]>;
  /** Signals the first process, which deals with its children as it sees fit, and those that are left behind. */
  signalProgram(name: NodeJS.Signals): Promise<number[]>;
  /** Resolves to whether every process, or each of `only`, had ended within `ms`. */
  ended(ms: number, only?: readonly number[]): Promise<boolean>;
  /** Waits for those that are cleaning up after a signal, which went to `reached` or else to our whole group. */
  cleanedUp(name: NodeJS.Signals, reached?: readonly number[]): Promise<void>;
  isAlive(): boolean;
  /** Takes what has detached on purpose, with a session of its own or with nohup, out of the tree. */
  spareDetached(): void;
  /** Takes only what was started with nohup out of the tree, whose first process may still be running. */
  spareNohup(): void;
  /**
   * Sends TERM to whatever has not had it, waits `grace` milliseconds, and sends KILL to whatever is left.
   * A nested run that is cleaning up is waited for. `sendsTerm` is false when a stop command has run in place of TERM.
   */
  end(grace?: number, options?: { sendsTerm?: boolean }): Promise<EndResult>;
  /** Leaves whatever is still running to itself. */
  release(): void;
}

/** A group of its own would outlive us if we were killed. This shell notices its input closing, and ends the group. */
function startWatchdog(group: number): ChildProcess {
  const script = `read _ || { kill -s TERM -- -${group}; kill -s CONT -- -${group}; }`;
  return ownSpawn(() =>
    spawn('/bin/sh', ['-c', script], {
      stdio: ['pipe', 'ignore', 'ignore'],
      detached: true,
      env: {},
    }),
  ).on('error', () => {});
}

const taskkillCall = (pid: number): [string, string[]] => [
  join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', 'taskkill.exe'),
  ['/pid', String(pid), '/t', '/f'],
];

function taskkill(pid: number): Promise<boolean> {
  const child = ownSpawn(() => spawn(...taskkillCall(pid), { stdio: 'ignore', windowsHide: true }));
  return new Promise((resolve) =>
    child.on('error', () => resolve(false)).on('exit', (code) => resolve(code === 0)),
  );
}

export type StartedProcess = ProcessTree & { pipes: Pipes };

/** Starts a command. The tree needs `end` or `release`, even after it has exited. */
export function startProcess(
  command: Command,
  { cwd, env: given, stdio, output, ownGroup, realPipes, grace, stopAtExit }: StartOptions,
): StartedProcess {
  const marker = newMarker();
  const variables = 'line' in command ? command.variables : undefined;
  const env = { ...withLocalBins(given, cwd), ...variables, ...announcement(), [marker]: '1' };
  const { file, args, ...settings } = planLaunch(command, cwd, env);
  const detached = ownGroup && process.platform !== 'win32';
  const options = { ...settings, cwd, env, stdio, detached };
  let child: ChildProcess;
  try {
    child = ownSpawn(() => (realPipes ? spawnWithFifos(file, args, options) : spawn(file, args, options)));
  } catch (error) {
    // Node throws the rarer refusals of the system, such as that of a damaged .exe, and emits the others.
    if ((error as NodeJS.ErrnoException).syscall !== 'spawn') throw error;
    throw new CommandError(`cannot run ${file}: ${messageOf(error)}`, 126);
  }

  const status = new Promise<number>((resolve, reject) => {
    child.on('exit', (code, signal) => resolve(statusOfExit(code, signal)));
    child.on('error', (error) => {
      // The file itself has been found, so what is missing is its interpreter.
      const isMissing = codeOf(error) === 'ENOENT';
      const reason =
        isMissing && 'argv' in command
          ? 'its #! line names a program that does not exist, or ends in CRLF'
          : error.message;
      reject(new CommandError(`cannot run ${describeCommand(command)}: ${reason}`, isMissing ? 127 : 126));
    });
  });

  const tree = treeOf(child, { name: describeCommand(command), status, marker, detached, grace, stopAtExit });
  return { ...tree, pipes: new Pipes(child, output?.open.bind(output)) };
}

/** The tree of a running child that somebody else has started. Without a marker, only descent finds its members. */
export function adoptProcess(child: ChildProcess, marker?: string): ProcessTree {
  const status = new Promise<number>((resolve) =>
    child.on('exit', (code, signal) => resolve(statusOfExit(code, signal))),
  );
  const detached = process.platform !== 'win32' && child.pid !== undefined && kill(-child.pid, 0);
  return treeOf(child, { name: child.spawnargs.join(' '), status, marker, detached });
}

interface Origin extends Pick<ProcessTree, 'name' | 'status'>, Pick<StartOptions, 'grace' | 'stopAtExit'> {
  marker?: string;
  /** Whether the child leads a session and a group. */
  detached: boolean;
}

function treeOf(child: ChildProcess, origin: Origin): ProcessTree {
  const { name, status, marker, detached, grace: usualGrace = DEFAULT_GRACE_MS } = origin;
  const { pid } = child;
  const watchdog = detached && pid ? startWatchdog(pid) : undefined;
  const withdraw = pid ? atExit(endAtExit) : undefined;
  const stopSuspending = detached && pid ? suspendWithUs(signalAtOnce) : undefined;
  const spared = new Set<number>();
  let isAllSpared = false;

  const isRunning = (): boolean => pid !== undefined && child.exitCode === null && child.signalCode === null;
  // If our process has exited and its pid is in use again, the group with that number is somebody else's.
  const ourGroup = (): number | undefined =>
    detached && pid && (isRunning() || !kill(pid, 0)) ? pid : undefined;
  let list: ReturnType<typeof trackDescendants>;
  /** Undefined where there is no /proc. */
  function listMembers(): ProcessInfo[] | undefined {
    list ??= trackDescendants(
      marker,
      (one) => (one.pid === pid && isRunning()) || (one.group === pid && ourGroup() === pid),
    );
    const all = list?.();
    for (const parent of spared) for (const one of all ?? []) if (one.parent === parent) spared.add(one.pid);
    return all?.filter((one) => !spared.has(one.pid));
  }
  const members = (): ProcessInfo[] => listMembers() ?? [];

  /** Without a marker, a process can be found after its parent has gone only if it was seen before. */
  function keepTrack(pause: number): void {
    if (isRunning() && listMembers()) setTimeout(() => keepTrack(Math.min(pause * 2, 1000)), pause).unref();
  }
  if (marker === undefined) keepTrack(10);

  function spareDetached(): void {
    // Node undoes what nohup does to it, so there the line has to tell.
    isAllSpared = /(^|[\s;&|(/])nohup\s/.test(name);
    const session = detached ? pid : infoOf(process.pid)?.session;
    for (const one of members())
      if (one.session !== session || isInMask(one.pid, 'SigIgn', 'SIGHUP')) spared.add(one.pid);
  }

  function spareNohup(): void {
    if (pid) for (const one of startedWithNohup(members(), pid, name)) spared.add(one.pid);
  }

  function signalAtOnce(name: NodeJS.Signals): void {
    const group = spared.size === 0 ? ourGroup() : undefined;
    const others = listMembers()?.filter((one) => one.group !== group);
    if (group) kill(-group, name);
    else if (!others) child.kill(name);
    for (const one of others ?? []) kill(one.pid, name);
  }

  const hadTerm = new Set<number>();
  let deliveries = Promise.resolve<number[]>([]);

  /** One after another, since each stops and resumes the tree. */
  function deliver(name: NodeJS.Signals, send: () => Promise<number[]>): Promise<number[]> {
    deliveries = deliveries.then(async () => {
      const reached = await send();
      if (name === 'SIGTERM') for (const one of reached) hadTerm.add(one);
      return reached;
    });
    return deliveries;
  }

  async function sendToAll(name: NodeJS.Signals, signalled: Iterable<number> = []): Promise<number[]> {
    const all = members();
    const except = new Set([...signalled, ...nestedRunsIn(all).theirs]);
    if (all.some((one) => except.has(one.pid)) || mayForward(all, name))
      return deliverOnce(name, () => members().filter((one) => !except.has(one.pid)));
    signalAtOnce(name);
    return all.map((one) => one.pid);
  }

  async function sendToProgram(name: NodeJS.Signals): Promise<number[]> {
    if (members().some((one) => one.parent === pid))
      return deliverOnce(name, members, (one) => one.pid === pid);
    return child.kill(name) && pid ? [pid] : [];
  }

  function isAlive(): boolean {
    const group = ourGroup();
    if (isAllSpared) return false;
    if (isRunning()) return true;
    const running = listMembers();
    if (running) return running.length > 0;
    return group !== undefined && kill(-group, 0);
  }

  async function ended(ms: number, only?: readonly number[]): Promise<boolean> {
    const deadline = now() + ms;
    let pause = 2;
    while (only ? members().some((one) => only.includes(one.pid)) : isAlive()) {
      if (now() >= deadline) return false;
      await sleep(pause);
      pause = Math.min(pause * 2, 50);
    }
    return true;
  }

  /** Waits while a nested run is cleaning up, or until a second Ctrl-C. Resolves to whether it has waited. */
  async function nestedCleanup(): Promise<boolean> {
    let hasWaited = false;
    while (!isGraceCut() && isAnyCleaningUp(members())) {
      hasWaited = true;
      await new Promise<void>((resolve) => afterGrace(50, resolve));
    }
    return hasWaited;
  }

  /** Resolves to whether they had ended within the grace, which starts again after the cleanup of a nested run. */
  async function waitForEnd(grace: number, only?: readonly number[]): Promise<boolean> {
    while (!(await endsInGrace(grace, (ms) => ended(ms, only)))) if (!(await nestedCleanup())) return false;
    return true;
  }

  /** Sends TERM, and resolves to whether that was enough. */
  async function terminate(grace: number): Promise<boolean> {
    const sendTerm = (): Promise<number[]> => deliver('SIGTERM', () => sendToAll('SIGTERM', hadTerm));
    // A signal would cut a `finally` short.
    await nestedCleanup();
    const { runs } = nestedRunsIn(members());
    await sendTerm();
    if (runs.length > 0) {
      if (!(await waitForEnd(grace, runs))) return false;
      await sendTerm(); // For what they have left behind.
    }
    return waitForEnd(grace);
  }

  async function cleanedUp(name: NodeJS.Signals, reached?: readonly number[]): Promise<void> {
    const group = infoOf(process.pid)?.group;
    const told = members().filter((one) => (reached ? reached.includes(one.pid) : one.group === group));
    const busy = told.map((one) => one.pid).filter((one) => isInMask(one, 'SigCgt', name));
    await waitForEnd(usualGrace, busy);
  }

  function endAtExit(): (() => void) | undefined {
    const wasAsked = origin.stopAtExit?.();
    if (process.platform === 'win32') {
      if (pid && isRunning()) spawnSync(...taskkillCall(pid), { stdio: 'ignore', windowsHide: true });
      return undefined;
    }
    if (!wasAsked && hadTerm.size === 0) signalAtOnce('SIGTERM');
    const deadline = now() + usualGrace;
    // Nothing reaps the child any more, so only /proc can tell that it has ended.
    return () => {
      while (members().length && now() < deadline + 1000) {
        if (now() >= deadline) signalAtOnce('SIGKILL');
        sleepSync(10);
      }
      release();
    };
  }

  function release(): void {
    withdraw?.();
    stopSuspending?.();
    watchdog?.kill('SIGKILL');
  }

  /** Windows has no TERM, and only taskkill finds a whole tree there. */
  async function endOnWindows(): Promise<boolean> {
    if (!pid || !isRunning() || (await taskkill(pid))) return true;
    // taskkill also fails when a launcher exits by itself on losing its child, so only a survivor counts.
    return ended(500);
  }

  async function killAll(): Promise<boolean> {
    // KILL is repeated because a process may have forked between our listing it and its death.
    for (let round = 0; round < 10; round++) {
      signalAtOnce('SIGKILL');
      if (await ended(200)) return true;
    }
    return false;
  }

  async function end(grace = usualGrace, { sendsTerm = true } = {}): Promise<EndResult> {
    try {
      if (process.platform === 'win32') {
        if (!sendsTerm && (await endsInGrace(grace, ended))) return 'ended';
        if (await endOnWindows()) return sendsTerm ? 'ended' : 'killed';
        await killAll();
        return 'survived';
      }
      if (await (sendsTerm ? terminate(grace) : waitForEnd(grace))) return 'ended';
      return (await killAll()) ? 'killed' : 'survived';
    } finally {
      release();
    }
  }

  return {
    child,
    name,
    status,
    signal: (signal) => deliver(signal, () => sendToAll(signal)),
    signalProgram: (signal) => deliver(signal, () => sendToProgram(signal)),
    ended,
    cleanedUp,
    isAlive,
    spareDetached,
    spareNohup,
    end,
    release,
  };
}
