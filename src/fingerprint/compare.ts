// How a fingerprint differs from the record of the last success.
import { relativeName, resolvePath } from '../system/files/paths.js';
import type { Context } from '../core/context.js';
import { describeDifference, differences } from '../system/files/contents/differences.js';
import { pathsOf } from '../system/files/select/listing.js';
import { nameOf, type Entry } from './entry.js';
import type { Fingerprint } from './fingerprint.js';
import { hashEntries, isPartKey, partKey, saltedHash, type SuccessRecord } from './records/record.js';
import { OUTER_DEPENDENCIES } from './sources/outer-run.js';
import { describeChange, keyOf } from './sources/undeclared.js';
import { valueRead } from './sources/variables.js';
import type { Request } from './work.js';

export interface Comparison {
  /** Words for each reason to run. */
  reasons: string[];
  /** Set if the last success still stands for all but these files or parts. */
  partial?: { record: SuccessRecord; files: string[]; parts?: string[] };
}

const labelOfRead = (name: string): string => (name.startsWith('env.') ? name : `the property ${name}`);

/** Words for each entry, and each property that the work read, that is not as the record has it. */
function changedEntries(record: SuccessRecord, { entries }: Fingerprint, context: Context): string[] {
  const now = hashEntries(record.salt, entries);
  const required = Object.keys({ ...now.facts, ...record.facts }).filter(
    (key) =>
      now.facts[key] !== record.facts[key] &&
      !isPartKey(key) &&
      (key !== OUTER_DEPENDENCIES || key in now.facts),
  );
  const optional = Object.keys(now.optionalFacts).filter(
    (key) => key in record.optionalFacts && now.optionalFacts[key] !== record.optionalFacts[key],
  );
  const reads = Object.keys(record.reads).filter(
    (name) => saltedHash(record.salt, valueRead(name, context)) !== record.reads[name],
  );
  const labelOf = (key: string): string => entries.find((entry) => nameOf(entry) === key)?.label ?? key;
  const labels = [...[...required, ...optional].map(labelOf), ...reads.map(labelOfRead)];
  return labels.map((label) => `${label} changed`);
}

function changedUndeclared(record: SuccessRecord, { undeclared }: Fingerprint): string[] {
  const before = new Map(record.undeclared.map((one) => [keyOf(one), one]));
  return undeclared.flatMap((now) => describeChange(before.get(keyOf(now)), now) ?? []);
}

/** Tools look for these in every folder. Other JSON and YAML files among the inputs are mostly data. */
const NESTED_CONFIG = /(^|\/)(\.[^/]+|[^/]+\.conf(ig)?\.[^/]+|([jt]sconfig[^/]*|package)\.json)$/;

/** A config bears on all the other inputs. So does a single file that is declared beside a folder or a glob. */
function touchesConfig(
  touched: ReadonlySet<string>,
  now: Fingerprint,
  { options, context }: Request,
): boolean {
  if (options.implicit && [...touched].some((path) => NESTED_CONFIG.test(path))) return true;
  const spelt = new Set(
    options.inputs.flatMap(({ dir, includes }) =>
      includes.map((name) => relativeName(context.baseDir, resolvePath(dir, name))),
    ),
  );
  return [...touched].some((path) => spelt.has(path)) && pathsOf(now.inputs).some((path) => !spelt.has(path));
}

/** Whether the work has been told to do something else, as opposed to doing the same with other sources. */
export function hasNewSettings(
  record: SuccessRecord,
  own: Fingerprint,
  dependencies: readonly Entry[],
  context: Context,
): boolean {
  const others = new Set(dependencies.map(nameOf));
  const facts = Object.fromEntries(Object.entries(record.facts).filter(([key]) => !others.has(key)));
  const undeclared = own.undeclared.filter(
    ({ path, rule }) => rule === 'config file' || rule === 'named by the command' || NESTED_CONFIG.test(path),
  );
  return (
    changedEntries({ ...record, facts }, own, context).length > 0 ||
    changedUndeclared(record, { ...own, undeclared }).length > 0 ||
    differences(record.inputs, own.inputs).some(({ path }) => NESTED_CONFIG.test(path))
  );
}

export function compare(record: SuccessRecord, now: Fingerprint, request: Request): Comparison {
  const { context, parts } = request;
  const inputs = differences(record.inputs, now.inputs);
  const outputs = differences(record.outputs, now.outputs);
  const entries = [...changedEntries(record, now, context), ...changedUndeclared(record, now)];
  const reasons = [
    ...inputs.map(describeDifference),
    ...entries,
    ...outputs.map((difference) => `the output ${describeDifference(difference)}`),
  ];

  // A change to one part's files, even to an output, leaves the other parts alone.
  if (parts) {
    const stale = parts.findStale([...inputs, ...outputs], (identity) => partKey(identity) in record.facts);
    reasons.push(...stale.reasons);
    if (!stale.identities || entries.length > 0) return { reasons };
    const files = pathsOf(now.inputs).filter(stale.reads);
    return { reasons, partial: { record, files, parts: stale.identities } };
  }

  if (record.unfinished) reasons.push('the last run failed');
  if (reasons.length === 0 || entries.length + outputs.length > 0) return { reasons };
  const touched = new Set([...inputs.map(({ path }) => path), ...(record.unfinished ?? [])]);
  if (touchesConfig(touched, now, request)) return { reasons };
  return { reasons, partial: { record, files: pathsOf(now.inputs).filter((path) => touched.has(path)) } };
}
