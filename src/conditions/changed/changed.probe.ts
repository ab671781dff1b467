import { randomBytes } from 'node:crypto';
import type { Outcome, Scope } from '../../core/condition.js';
import type { Context } from '../../core/context.js';
import type { GuardedWork } from '../../core/guarded-work.js';
import { say } from '../../core/output/say.js';
import type { Fileset } from '../../system/files/fileset.js';
import { countOf, differences } from '../../system/files/snapshot.js';
import { fileFault } from '../../system/files/stat.js';
import { count } from '../../system/text/units.js';
import { createLedger } from './ledger.js';
import { describeFilesets, observe, type Observation, type Question } from './observe.js';
import {
  cacheDir,
  fingerprint,
  readRecord,
  recordPath,
  requireWritable,
  type SuccessRecord,
} from './records.js';

export { forgetWork } from './records.js';

/** Everything but files that the work depends on, as salted hashes. */
function circumstances(
  salt: string,
  { env }: Question,
  work: GuardedWork,
  context: Context,
): Omit<SuccessRecord, 'inputs' | 'outputs'> {
  const variables = env.map((name): [string, string] => [
    name,
    fingerprint(salt, context.get(`env.${name}`) ?? null),
  ]);
  return { salt, recipe: fingerprint(salt, work.recipe()), env: Object.fromEntries(variables) };
}

function changesSince(
  record: SuccessRecord,
  seen: Observation,
  now: ReturnType<typeof circumstances>,
): string[] {
  return [
    ...differences(record.inputs, seen.inputs),
    ...Object.keys(now.env).flatMap((name) =>
      now.env[name] === record.env[name] ? [] : `env.${name} changed`,
    ),
    ...(now.recipe === record.recipe ? [] : ['the command or its properties changed']),
    ...differences(record.outputs, seen.outputs).map((change) => `the output ${change}`),
  ];
}

/** A wait checks many times, but warns once. */
const warned = new WeakMap<object, Set<string>>();

/** Every doubt ends in true: running needlessly costs time, and skipping wrongly ships stale output. */
export async function checkChanged(
  options: { inputs: Fileset[]; outputs?: Fileset[]; env?: string[] },
  { context, evaluation }: Scope,
): Promise<Outcome> {
  const { work } = evaluation;
  function doubt(observed: string): Outcome {
    const said = warned.get(work ?? context) ?? new Set();
    if (!said.has(observed)) say(context, `warning: ${observed}`);
    warned.set(work ?? context, said.add(observed));
    return { result: true, observed };
  }
  if (!work)
    return doubt('changed is always true here: it keeps records only for the command or task that it guards');

  const env = [...new Set(options.env?.flatMap((names) => names.split(/[\s,]+/)).filter(Boolean))].sort();
  const question = { inputs: options.inputs, outputs: options.outputs ?? [], env };
  const { baseDir } = context;
  const path = recordPath(
    work,
    JSON.stringify([
      describeFilesets(question.inputs, baseDir),
      describeFilesets(question.outputs, baseDir),
      env,
    ]),
    context,
  );
  try {
    if (!work.dryRun) requireWritable(path);
  } catch (error) {
    // A record that could not be dropped may have been outdated by any run since.
    return doubt(`${fileFault(error, cacheDir(context), 'write').message}; the work runs every time`);
  }

  work.ledgers.set(path, createLedger(path, question, evaluation));
  const seen = await observe(question, evaluation);
  for (const glob of seen.unmatched) doubt(`the input ${glob} matches no file`);
  if (seen.inputs.paths === '')
    return doubt(
      `changed has no input files${seen.unmatched.length > 0 ? '' : ' that are not outputs'}, so the work runs every time`,
    );

  // Read last, so that a run which has started in the meantime has dropped it.
  const record = readRecord(path);
  const now = circumstances(
    typeof record === 'string' ? randomBytes(12).toString('hex') : record.salt,
    question,
    work,
    context,
  );
  work.ledgers.set(path, createLedger(path, question, evaluation, { ...now, inputs: seen.inputs }));
  if (work.force) return { result: true, observed: 'forced' };
  if (typeof record === 'string') return { result: true, observed: record };
  const changes = changesSince(record, seen, now);
  if (changes.length === 0)
    return {
      result: false,
      observed: `nothing changed in ${count(countOf(seen.inputs), 'input')} since the last success`,
    };
  return {
    result: true,
    observed: changes.slice(0, 3).join(', ') + (changes.length > 3 ? ` and ${changes.length - 3} more` : ''),
  };
}
