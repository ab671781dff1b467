import { AsyncLocalStorage } from 'node:async_hooks';
import { sharedState } from '../shared-state.js';
import { readProc } from './proc.js';

/** Lists the processes above this one that have asked to be found, for systems without /proc. */
const VARIABLE = 'RUN_IF_PARENTS';

const announced = (): number[] => (process.env[VARIABLE] ?? '').split(',').filter(Boolean).map(Number);

/** Lets whatever this process starts from now on find it among its ancestors, whoever starts that. */
export function announceToDescendants(): void {
  process.env[VARIABLE] = [...new Set([...announced(), process.pid])].join(',');
}

/** The announcement as a variable, for a command whose environment may have been copied before that was made. */
export function announcement(): Record<string, string> {
  const value = process.env[VARIABLE];
  return value === undefined ? {} : { [VARIABLE]: value };
}

const parentOf = (pid: number): number => Number(/^PPid:\s*(\d+)/m.exec(readProc(pid, 'status'))?.[1] ?? 0);

/** The ids of the processes that this one descends from, as far as they can be known. */
export function ancestorIds(): number[] {
  const ids = new Set<number>();
  for (let pid = process.ppid; pid > 0 && !ids.has(pid); pid = parentOf(pid)) ids.add(pid);
  return [...new Set([...ids, ...announced()])].filter((pid) => pid !== process.pid);
}

/** The ids of the locks around the running code, whichever copy of the package took them. */
const locks = sharedState('locks', () => new AsyncLocalStorage<string[]>());

const locksVariable = (pid: number): string => `RUN_IF_LOCKS_${pid}`;

export const insideLock = <T>(id: string, work: () => T): T =>
  locks.run([...(locks.getStore() ?? []), id], work);

/** Tells a command which of this process's locks it runs inside of. The others belong to work beside it. */
export const lockVariables = (): Record<string, string> => ({
  [locksVariable(process.pid)]: locks.getStore()?.join() ?? 'none',
});

/** The ids of an ancestor's locks that this process runs inside of. Undefined if it has not been told. */
export function locksInheritedFrom(ancestor: number): string[] | undefined {
  const name = locksVariable(ancestor);
  let value = process.env[name];
  // A program in between may have cleared the environment.
  for (const pid of ancestorIds())
    value ??= new RegExp(`(?:^|\\0)${name}=([^\\0]*)`).exec(readProc(pid, 'environ'))?.[1];
  return value?.split(',');
}
