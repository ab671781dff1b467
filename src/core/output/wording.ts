import type { Finding } from '../condition.js';
import type { Context } from '../context.js';
import { reasonOf, renderVerdict, toVerdict } from '../verdict.js';
import { isLive } from './say.js';

export const treeOf = (finding: Finding, context: Context): string =>
  renderVerdict(toVerdict(finding, context), { color: isLive(context) && !context.env.NO_COLOR });

export const reasonFor = (finding: Finding, context: Context): string =>
  reasonOf(toVerdict(finding, context));
