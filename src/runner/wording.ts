import type { Finding } from '../conditions/condition.js';
import type { Context } from '../conditions/context.js';
import { isLive } from '../conditions/say.js';
import { reasonOf, renderVerdict, toVerdict } from '../conditions/verdict.js';

export const treeOf = (finding: Finding, context: Context): string =>
  renderVerdict(toVerdict(finding, context), { color: isLive(context) && !context.env.NO_COLOR });

export const reasonFor = (finding: Finding, context: Context): string =>
  reasonOf(toVerdict(finding, context));
