import { sep } from 'node:path';
import { Minimatch, type MinimatchOptions } from 'minimatch';
import { isNegation } from '../system/files/fileset-rules.js';
import type { GulpFile } from './types.js';

/** As `file.relative`, which resolves both paths anew each time. */
export function relativeOf(file: GulpFile): string {
  const { path, base } = file;
  return path.startsWith(base) && path[base.length] === sep ? path.slice(base.length + 1) : file.relative;
}

/** gulp-if's rules: a path has to match one glob and no negated one, and a lone `*.ext` matches in any folder. */
export function globMatcher(
  globs: string | readonly string[],
  options?: MinimatchOptions,
): (relative: string) => boolean {
  if (typeof globs === 'string' && /^\*\.[a-z.]+$/.test(globs) && !options?.nocase) {
    const ending = globs.slice(1);
    return (relative) => relative.endsWith(ending);
  }
  const list = typeof globs === 'string' ? [globs] : globs;
  const wanted = list
    .filter((glob) => !isNegation(glob))
    .map((glob) => new Minimatch(glob.replace(/^\.\//, ''), { ...options, nonegate: true }));
  const unwanted = list
    .filter(isNegation)
    .map((glob) => new Minimatch(glob.replace(/^!(\.\/)?/, ''), options));
  return (relative) =>
    (wanted.length === 0 || wanted.some((glob) => glob.match(relative))) &&
    !unwanted.some((glob) => glob.match(relative));
}
