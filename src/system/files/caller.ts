import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';

const pathOf = (place: string): string => (place.startsWith('file:') ? fileURLToPath(place) : place);

/** The files on the stack above `callee`, nearest first. Code from `node -e` or a REPL has none. */
export function callersOf(callee: (...args: never[]) => unknown): string[] {
  const trace: { stack?: string } = {};
  Error.captureStackTrace(trace, callee);
  const frames = (trace.stack ?? '').matchAll(/^\s+at (?:async )?(?:.*? \()?(.+?):\d+:\d+\)?$/gm);
  return [...new Set([...frames].map(([, place = '']) => pathOf(place)))].filter((path) => isAbsolute(path));
}
