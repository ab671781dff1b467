import { dirname, isAbsolute, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findPackageDir } from './package-json.js';

/** V8 names a script by its path or by its URL. */
export const pathOf = (place: string): string => (place.startsWith('file:') ? fileURLToPath(place) : place);

let ownCode: string | undefined;

/** The bin is on the stack while it loads a config, and a linked copy of it lies outside node_modules. */
function isOwnCode(path: string): boolean {
  ownCode ??= join(findPackageDir(dirname(pathOf(import.meta.url))) ?? '', 'dist', sep);
  return path.startsWith(ownCode);
}

/** The files on the stack above `callee`, nearest first. Code from `node -e` or a REPL has none. */
export function callersOf(callee: (...args: never[]) => unknown): string[] {
  const trace: { stack?: string } = {};
  Error.captureStackTrace(trace, callee);
  const frames = (trace.stack ?? '').matchAll(/^\s+at (?:async )?(?:.*? \()?(.+?):\d+:\d+\)?$/gm);
  return [...new Set([...frames].map(([, place = '']) => pathOf(place)))].filter(
    (path) => isAbsolute(path) && !isOwnCode(path),
  );
}
