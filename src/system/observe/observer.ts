// Sees which of a project's files the Node programs of some work read, through a preload in NODE_OPTIONS.
import {
  appendFileSync,
  chmodSync,
  constants,
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { isInside } from '../files/paths.js';
import { uniqueSuffix } from '../files/write.js';
import { orElse } from '../or-else.js';
import { atExit } from '../process/ending/at-exit.js';
import { readVariable, type Environment } from '../process/environment.js';
import { parseLines, summarise, withoutOwnReads, type Line, type Observed } from './log.js';
import { createConflictTest } from './in-process/conflicts.js';
import type { Event } from './in-process/tools.js';
import { installPreload, VARIABLE } from './preload.js';
import { dropsPreload } from './unobserved.js';

export type { Observed };

export interface Observer {
  /** What to add to a command's variables. */
  variablesFor(env: Environment): Environment;
  /** For a server: the log so far. */
  soFar(): Line[];
  /** For a server: a file that has changed since it first read it, and whose old contents it may still hold. */
  findOutdated(): string | undefined;
  /** Reads the log, after those of `earlier`, and removes it. Undefined if the work has removed it first. */
  finish(earlier?: readonly Observer[]): Observed | undefined;
  /** Removes the log unread. */
  discard(): void;
}

function observersIn(env: Environment): [root: string, log: string][] {
  try {
    return (JSON.parse(env[VARIABLE] ?? '[]') as [string, string][]).filter((one) => Array.isArray(one));
  } catch {
    return [];
  }
}

/** Node runs what is in this folder, so it has to be ours alone. */
function ownFolder(): string {
  const user = process.geteuid?.();
  const dir = resolve(tmpdir(), `run-if-${user ?? 'observe'}`);
  // The work may change user, whatever the umask is.
  if (mkdirSync(dir, { recursive: true, mode: 0o755 }) !== undefined) chmodSync(dir, 0o755);
  const stats = lstatSync(dir);
  if (!stats.isDirectory() || (user !== undefined && (stats.uid !== user || stats.mode & 0o022)))
    throw new Error(`${dir} is not ours alone`);
  return dir;
}

const asLog = (events: readonly (readonly [Event, string])[]): string =>
  events.map(([event, text]) => `${JSON.stringify([event, 0, text])}\n`).join('');

/**
 * Starts to observe the files under `root`. `lines` are the work's commands and the scripts that they reach, which
 * may rule out the preload or drop it, and `dirs` are where they run. It throws if there is no place for the log.
 */
export function startObserver(
  root: string,
  lines: readonly string[] = [],
  dirs: readonly string[] = [root],
): Observer {
  const realRoot = realpathSync.native(root);
  const dir = ownFolder();
  const option = installPreload(dir);
  const log = join(dir, `${uniqueSuffix()}.log`);
  writeFileSync(log, asLog(lines.some(dropsPreload) ? [['unseen', 'node']] : []), {
    flag: 'wx',
    mode: 0o600,
  });
  const respell = (path: string): string =>
    path.startsWith(realRoot) && isInside(realRoot, path) ? root + path.slice(realRoot.length) : path;
  const read = (): Line[] | undefined => orElse(() => parseLines(readFileSync(log, 'utf8')), undefined);
  const soFar = (): Line[] => withoutOwnReads(read() ?? []);
  const withdraw = atExit(discard);
  function discard(): void {
    withdraw();
    orElse(() => rmSync(log), undefined);
  }
  const conflicts = createConflictTest({ existsSync, readFileSync, statSync }, resolve);
  return {
    variablesFor(env) {
      const given = readVariable(env, 'NODE_OPTIONS') ?? '';
      const others = given.replace(option, '').trim();
      if ([others, ...lines].some((text) => conflicts(text, dirs))) {
        if (!isUnderObserver(env)) return {};
        return given.includes(option) ? { NODE_OPTIONS: others, [VARIABLE]: '' } : { [VARIABLE]: '' };
      }
      return {
        // Ours goes first, so that it sees what the user's own preloads read.
        NODE_OPTIONS: `${option} ${others}`.trim(),
        [VARIABLE]: JSON.stringify([...observersIn(env), [realRoot, log]]),
      };
    },
    soFar,
    findOutdated() {
      const reads = soFar().filter(([event]) => event === 'read');
      const readAt = new Map(reads.map(([, , path, time = Infinity]) => [path, time]));
      const outdated = [...readAt].find(
        ([path, time]) => Math.floor(orElse(() => statSync(path).ctimeMs, 0)) > time,
      );
      return outdated && respell(outdated[0]);
    },
    discard,
    finish(earlier = []) {
      const own = read();
      discard();
      return own && summarise([...earlier.flatMap((one) => one.soFar()), ...own], respell);
    },
  };
}

/** Whether a run-if around this process observes it. */
export const isUnderObserver = (env: Environment): boolean => observersIn(env).length > 0;

/** Tells the observers around this process of files that it has not touched, but that count for it. */
export function tellObservers(env: Environment, events: readonly (readonly [Event, string])[]): void {
  const flag = constants.O_WRONLY | constants.O_APPEND;
  for (const [, log] of observersIn(env)) {
    try {
      appendFileSync(log, asLog(events), { flag: flag as unknown as string });
    } catch {
      // That run is over, or is another user's.
    }
  }
}
