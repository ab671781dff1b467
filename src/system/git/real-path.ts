import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileFault, isAbsent } from '../files/stat.js';

/** A path with its links resolved, as git gives it. Its last parts need not exist. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch (error) {
    if (!isAbsent(error) || dirname(path) === path) throw fileFault(error, path);
    return join(realPath(dirname(path)), basename(path));
  }
}
