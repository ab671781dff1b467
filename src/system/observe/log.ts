// Reads the log that the preload writes.
import { basename } from 'node:path';
import type { Event } from './in-process/tools.js';

/** Paths are absolute. */
export interface Observed {
  reads: Set<string>;
  /** The paths that were written after they had been read, or looked for in vain. */
  soughtFirst: Set<string>;
  /** The paths that were looked up, by whether they were there. */
  found: Set<string>;
  missing: Set<string>;
  listings: Set<string>;
  walks: Set<string>;
  writes: Set<string>;
  /** The paths that were deleted before anything read or wrote them, as old outputs are. */
  discarded: Set<string>;
  /** The variables that count for a run-if inside the work. */
  variables: Set<string>;
  /** The main scripts of the Node processes, the programs and shell lines that those started, and their native modules. */
  mains: Set<string>;
  started: Set<string>;
  lines: Set<string>;
  addons: Set<string>;
  /** The programs and lines that were started without the preload. A worker goes by `node`. */
  unseen: Set<string>;
  /** The scripts among their words. */
  unseenScripts: Set<string>;
}

/** What run-if itself adds has no time. */
export type Line = [event: Event, pid: number, text: string, time?: number];

function parseLine(line: string): Line[] {
  try {
    return [JSON.parse(line) as Line];
  } catch {
    return []; // The last line is empty, and a process may be killed in the middle of one.
  }
}

export const parseLines = (log: string): Line[] => log.split('\n').flatMap(parseLine);

/** A server's store or lock file changes with each use, so only the writing of it is kept. */
export function withoutOwnReads(lines: readonly Line[]): Line[] {
  const own = new Set(lines.filter(([event]) => event === 'write').map(([, , path]) => path));
  return lines.filter(([event, , path]) => event === 'write' || event === 'remove' || !own.has(path));
}

export function summarise(lines: readonly Line[], respell: (path: string) => string): Observed {
  const linesOf = (wanted: Event): Line[] => lines.filter(([event]) => event === wanted);
  const managers = new Set(linesOf('manager').map(([, pid]) => pid));
  const sets = new Map<Event, Set<string>>();
  function all(event: Event): Set<string> {
    const set = sets.get(event) ?? new Set();
    sets.set(event, set);
    return set;
  }
  const soughtFirst = new Set<string>();
  for (const [event, pid, given] of lines) {
    const text = respell(given);
    // A package manager looks at every package of a workspace in order to run one script.
    const isSearch =
      ['found', 'missing', 'list'].includes(event) || (event === 'read' && basename(text) === 'package.json');
    if (isSearch && managers.has(pid)) continue;
    if (event === 'remove' && (all('read').has(text) || all('write').has(text))) continue;
    const isFirstWrite = event === 'write' && !all('write').has(text);
    if (isFirstWrite && (all('read').has(text) || all('missing').has(text))) soughtFirst.add(text);
    all(event).add(text);
  }
  const seenWorkers = new Set(linesOf('in worker').map(([, pid, id]) => `${pid} ${id}`));
  if (linesOf('worker').some(([, pid, id]) => !seenWorkers.has(`${pid} ${id}`))) all('unseen').add('node');
  return {
    reads: all('read'),
    soughtFirst,
    found: all('found'),
    missing: all('missing'),
    listings: all('list'),
    walks: all('walk'),
    writes: all('write'),
    discarded: all('remove'),
    variables: all('variable'),
    mains: all('main'),
    started: all('start'),
    lines: all('line'),
    addons: all('addon'),
    unseen: all('unseen'),
    unseenScripts: all('unseen script'),
  };
}
