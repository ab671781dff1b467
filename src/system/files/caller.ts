import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/**
 * Notes the file that is calling `callee`, and returns a function that gives that file's text as it is now.
 * A function's own source leaves out the variables that it uses, and this is the nearest thing to those.
 */
export function sourceOfCaller(callee: (...args: never[]) => unknown): () => string {
  const trace: { stack?: string } = {};
  Error.captureStackTrace(trace, callee);
  return () => {
    const place = /^\s+at (?:async )?(?:.*? \()?(.+?):\d+:\d+\)?$/m.exec(trace.stack ?? '')?.[1] ?? '';
    try {
      return readFileSync(place.startsWith('file:') ? fileURLToPath(place) : place, 'utf8');
    } catch {
      return ''; // Code from `node -e` or a REPL has no file.
    }
  };
}
