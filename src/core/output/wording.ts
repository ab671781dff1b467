import type { Finding } from '../condition.js';
import type { Context } from '../context.js';
import { reasonOf, toVerdict } from '../verdict.js';

export const reasonFor = (finding: Finding, context: Context): string =>
  reasonOf(toVerdict(finding, context));
