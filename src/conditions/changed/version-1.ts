import type { Context } from '../../core/context.js';
import type { GuardedWork } from '../../core/guarded-work.js';
import { describeDifference, differences, type Contents } from '../../system/files/differences.js';
import { relativeName } from '../../system/files/paths.js';
import { statIfExists } from '../../system/files/stat.js';
import { findLockfiles } from '../../system/files/workspace.js';
import { fingerprint } from './cache.js';
import { variablesNamed } from './facts.js';
import type { Observation } from './observe.js';
import type { Question } from './question.js';
import type { Version1Record } from './records.js';

/** Version 1 knew the contents of files, and no more. */
function changedFiles(before: Contents, after: Contents): string[] {
  return differences(before, { ...after, traits: new Map() }).map(describeDifference);
}

/** Signs that something which the record does not hold has changed since it was written. */
async function reasonsToDistrust(
  writtenAt: number,
  question: Question,
  work: GuardedWork,
  context: Context,
): Promise<string[]> {
  const { baseDir } = context;
  const wildcards = question.env.filter((name) =>
    variablesNamed(name, context).some((match) => match !== name),
  );
  const reasons = wildcards.map((name) => `the record does not cover env.${name}`);
  for (const path of findLockfiles(baseDir)) {
    const isNewer = (statIfExists(path)?.mtimeMs ?? 0) > writtenAt;
    if (isNewer) reasons.push(`${relativeName(baseDir, path)} is newer than the record`);
  }
  const dependency = work.upstream?.findRun();
  const products = (await work.upstream?.products()) ?? [];
  if (dependency !== undefined) reasons.push(`${dependency} has just run`);
  else if (products.some((product) => product.newest() > writtenAt))
    reasons.push('what its dependencies made is newer than the record');
  return reasons;
}

/** Words for each reason not to skip on a record of the first format. */
export async function changesSinceVersion1(
  record: Version1Record & { writtenAt: number },
  seen: Observation,
  question: Question,
  work: GuardedWork,
  context: Context,
): Promise<string[]> {
  const differs = (hash: string | undefined, value: string | undefined): boolean =>
    hash !== fingerprint(record.salt, value ?? null);
  const variables = question.env.filter((name) => differs(record.env[name], context.get(`env.${name}`)));
  return [
    ...changedFiles(record.inputs, seen.inputs),
    ...variables.map((name) => `env.${name} changed`),
    ...(differs(record.recipe, await work.version1Recipe()) ? ['the command or its properties changed'] : []),
    ...changedFiles(record.outputs, seen.outputs).map((change) => `the output ${change}`),
    ...(await reasonsToDistrust(record.writtenAt, question, work, context)),
  ];
}
