import type { Finding } from '../condition.js';
import type { Context } from '../context.js';
import { toVerdict, type Verdict } from '../verdict.js';
import { columnsOf } from './layout.js';
import { isLive } from './say.js';
import { fitTree } from './tree.js';

/** A verdict's tree as the context's output should show it. */
export const showVerdict = (verdict: Verdict, context: Context): string =>
  fitTree(verdict, columnsOf(context.output), isLive(context) && !context.env.NO_COLOR);

export const treeOf = (finding: Finding, context: Context): string =>
  showVerdict(toVerdict(finding, context), context);
