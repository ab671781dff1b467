import { blaming, invalid } from '../core/options/faults.js';
import { valueText } from '../core/text-form.js';
import { toDecider, type FileTest } from './file-test.js';
import { Router, type Route } from './router.js';
import type { FileStream } from './types.js';

/** A plugin's stream, or a function that makes it when the first file needs it. */
export type Branch = NodeJS.WritableStream | (() => NodeJS.WritableStream);

function requireStream(value: unknown): NodeJS.WritableStream {
  if (typeof (value as Partial<NodeJS.WritableStream> | undefined)?.write === 'function')
    return value as NodeJS.WritableStream;
  throw invalid(`expected a stream or a function that returns one, not ${valueText(value)}`);
}

function toRoute(given: Branch): Route {
  if (typeof given !== 'function') return requireStream(given);
  return () => {
    const made = given();
    return blaming('branch', () => requireStream(made));
  };
}

/**
 * Sends the files that pass the test through `stream`, and the others through `elseStream` or straight on.
 * Files keep their order as long as the branches give one file for each. `globOptions` go to minimatch.
 *
 * @example
 * src('assets/**').pipe(branch('*.less', () => less())).pipe(dest('dist'));
 */
export function branch(
  test: FileTest,
  stream: Branch,
  elseStream?: Branch | null,
  globOptions?: object,
): FileStream {
  return blaming(
    'branch',
    () =>
      new Router(toDecider(test, globOptions), [toRoute(stream), elseStream ? toRoute(elseStream) : 'pass']),
  );
}

/**
 * Keeps the files that pass the test, which is anything that `branch` takes.
 *
 * @example
 * src('img/**').pipe(filter(not(available('dist/${file.stem}.webp'))));
 */
export function filter(test: FileTest, globOptions?: object): FileStream {
  return blaming('filter', () => new Router(toDecider(test, globOptions), ['pass', 'drop']));
}
