import type { Context } from '../context.js';
import { createMask } from './secrets.js';

/** Whether the output is a terminal that can redraw a line. */
export const isLive = ({ output, env }: Context): boolean => output.isTTY === true && env.TERM !== 'dumb';

/** Prints one of our own messages, with secrets masked, over any status line. */
export function say(context: Context, message: string): void {
  context.output.write(`${isLive(context) ? '\x1b[K' : ''}run-if: ${createMask(context)(message)}\n`);
}
