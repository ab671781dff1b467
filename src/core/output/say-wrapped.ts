import type { Context } from '../context.js';
import { columnsOf, wrap } from './layout.js';
import { say } from './say.js';
import { createMask } from './secrets.js';

/** What `say` puts in front. */
const PREFIX = 'run-if:';

/** As `say`, but on a terminal the first line is broken between words. What follows, such as a tree, has its own layout. */
export function sayWrapped(context: Context, message: string): void {
  const width = columnsOf(context.output);
  if (width === Infinity) return say(context, message);
  const [first, ...rest] = createMask(context)(message).split('\n');
  const wrapped = wrap(`${PREFIX} ${first}`, width, 2).slice(PREFIX.length).replace(/^ /, '');
  say(context, [wrapped, ...rest].join('\n'));
}
