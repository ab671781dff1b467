// Reads /proc. A process can end at any moment, and another user's is closed to us, so a failure gives nothing.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { orElse } from '../or-else.js';

export const readProc = (pid: number | 'self', file: string): string =>
  orElse(() => readFileSync(`/proc/${pid}/${file}`, 'utf8'), '');

export const readProcLink = (pid: number, link: string): string =>
  orElse(() => readlinkSync(`/proc/${pid}/${link}`), '');

export const descriptorsOf = (pid: number): string[] => orElse(() => readdirSync(`/proc/${pid}/fd`), []);

export const argumentsOf = (pid: number): string[] => readProc(pid, 'cmdline').split('\0').filter(Boolean);

export const processIds = (): number[] =>
  orElse(() => readdirSync('/proc'), [])
    .filter((name) => /^\d+$/.test(name))
    .map(Number);

export const threadsOf = (pid: number): string[] => orElse(() => readdirSync(`/proc/${pid}/task`), []);
