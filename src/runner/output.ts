import type { Finding } from '../conditions/condition.js';
import type { Context } from '../conditions/context.js';
import { createMask } from '../conditions/secrets.js';
import { reasonOf, renderVerdict, toVerdict } from '../conditions/verdict.js';

/** Whether the output is a terminal that can redraw a line. */
export const isLive = ({ output, env }: Context): boolean => output.isTTY === true && env.TERM !== 'dumb';

export const treeOf = (finding: Finding, context: Context): string =>
  renderVerdict(toVerdict(finding, context), { color: isLive(context) && !context.env.NO_COLOR });

export const reasonFor = (finding: Finding, context: Context): string =>
  reasonOf(toVerdict(finding, context));

export const CLEAR_LINE = '\r\x1b[K';

/** Prints one of our own messages, with secrets masked. */
export function say(context: Context, message: string): void {
  context.output.write(`${isLive(context) ? '\x1b[K' : ''}run-if: ${createMask(context)(message)}\n`);
}
