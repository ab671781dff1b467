import { accessSync, lstatSync, statSync, type Stats } from 'node:fs';
import { codeOf, ConditionError, messageOf } from '../condition-error.js';

/** Copying a file's time keeps whole milliseconds at best, so a copy can look this much older. */
export const COPY_TOLERANCE_MS = 1;

const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG']);
const REFUSED = new Set(['EACCES', 'EPERM', 'EROFS', 'ETXTBSY']);
const NO_THROW = { throwIfNoEntry: false };

/** Whether a file-system error means "there is no such file", as opposed to "cannot tell". */
export const isAbsent = (error: unknown): boolean => ABSENT.has(codeOf(error) ?? '');

export function fileFault(error: unknown, path: string, action: 'read' | 'write' = 'read'): ConditionError {
  if (error instanceof ConditionError) return error;
  const reason = messageOf(error).replace(/^(\w+): ([^,]+),.*/s, '$2 ($1)');
  const readCode = isAbsent(error) ? 'NOT_FOUND' : 'UNREADABLE';
  const code = action === 'write' ? 'UNWRITABLE' : readCode;
  return new ConditionError(code, `cannot ${action} ${path}: ${reason}`, { cause: error });
}

function lookAt(path: string, stat: typeof statSync): Stats | undefined {
  try {
    return stat(path, NO_THROW);
  } catch (error) {
    if (isAbsent(error)) return undefined;
    throw fileFault(error, path);
  }
}

/** Follows links. Undefined if nothing is there; a fault that hides the answer is an error. */
export const statIfExists = (path: string): Stats | undefined => lookAt(path, statSync);

/** As `statIfExists`, but of a link itself. */
export const lstatIfExists = (path: string): Stats | undefined => lookAt(path, lstatSync);

/** Whether this process may read, write or execute a file. `mode` is `R_OK`, `W_OK` or `X_OK`. */
export function mayAccess(path: string, mode: number): boolean {
  try {
    accessSync(path, mode);
    return true;
  } catch (error) {
    if (isAbsent(error) || REFUSED.has(codeOf(error) ?? '')) return false;
    throw fileFault(error, path);
  }
}

/** Whether a source is newer than its target by more than `tolerance` milliseconds. */
export const isNewer = (sourceMs: number, targetMs: number, tolerance = COPY_TOLERANCE_MS): boolean =>
  // A copy loses up to a millisecond to rounding and then a microsecond to floating point.
  sourceMs - targetMs > tolerance + (tolerance > 0 ? 0.002 : 0);

/** Text that changes with any write to a file. */
export const stampText = ({ size, mtimeMs, ctimeMs, ino }: Stats): string =>
  `${size} ${mtimeMs} ${ctimeMs} ${ino}`;

/**
 * Any write moves a file's change time, which no program can set back. But a file system's clock ticks coarsely,
 * so a file that was scanned within a tick of a write could have been written again unnoticed.
 */
export const isAtRest = (changedAt: number, scannedAt: number): boolean =>
  changedAt < scannedAt - 2100 || (changedAt % 1000 !== 0 && changedAt < scannedAt - 50);
