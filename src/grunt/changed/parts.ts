// Work that falls into parts, each of which can be done alone, as the file mappings of a Grunt target can.
import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { createCondition } from '../../core/builder.js';
import type { Condition } from '../../core/condition.js';
import type { GivenOptions } from '../../fingerprint/options.js';
import type { Answer } from '../../fingerprint/tracked-work.js';
import type { Parts } from '../../fingerprint/work.js';
import { ancestors } from '../../system/files/paths.js';
import { globFileset, type Fileset } from '../../system/files/select/fileset.js';

/** Paths start at the base directory, and a folder stands for all that is in it. */
export interface Part {
  /** What messages call it. */
  name: string;
  /** Text that changes with the part's own settings and list of files. */
  identity: string;
  inputs: readonly string[];
  outputs: readonly string[];
  /** The part is stale for as long as one of these does not exist. */
  required: readonly string[];
}

export interface Division {
  /** Names the record, in place of the lists of files, which may differ from run to run. */
  id: string;
  parts: readonly Part[];
  /** The inputs that every part reads. */
  shared: readonly string[];
  /** The outputs to lock. There may be too many to lock each. */
  locks: readonly string[];
  cache: boolean;
  clean: boolean;
}

/** Filesets for these very files and folders, which need not exist. */
function filesetsFor(paths: readonly string[], baseDir: string): Fileset[] {
  const aroundProject = ancestors(baseDir);
  const wholeTrees: Fileset[] = [];
  const patterns = new Map<string, string[]>();
  for (const path of new Set(paths.map((one) => resolve(baseDir, one)))) {
    if (aroundProject.includes(path)) {
      wholeTrees.push(globFileset(path, ['**']));
      continue;
    }
    // A pattern cannot spell these characters out. Matching a file too many does no harm.
    const name = basename(path).replace(/[*{}\\]|^[!#]/g, '?');
    const siblings = patterns.get(dirname(path)) ?? [];
    siblings.push(name, `${name}/**`);
    patterns.set(dirname(path), siblings);
  }
  const named = [...patterns].map(([dir, names]): Fileset => ({ ...globFileset(dir, names), style: 'ant' }));
  return [...wholeTrees, ...named];
}

/** A file that is both read and written is an input that the work rewrites. */
function optionsFor({ parts, shared, clean, cache }: Division, baseDir: string): GivenOptions {
  const read = new Set([...parts.flatMap(({ inputs }) => inputs), ...shared]);
  const written = parts.flatMap(({ outputs }) => outputs);
  const made = written.filter((path) => !read.has(path));
  const rewritten = written.filter((path) => read.has(path));
  return {
    inputs: filesetsFor([...read], baseDir),
    outputs: filesetsFor(made, baseDir),
    rewrites: filesetsFor(rewritten, baseDir),
    gitignore: false,
    implicit: true,
    observe: true,
    clean,
    cache,
  };
}

function partsOf({ id, locks, parts, shared }: Division, baseDir: string): Parts {
  return {
    id,
    locks,
    identities: parts.map(({ identity }) => identity),
    findStale(differences, isRecorded) {
      const touched = new Set(differences.flatMap(({ path }) => ancestors(path)));
      const isTouched = (path: string): boolean => touched.has(path);
      const reasons: string[] = [];
      const stale = parts.filter((part) => {
        if (part.inputs.some(isTouched) || part.outputs.some(isTouched)) return true;
        const absent = part.required.find((path) => !existsSync(resolve(baseDir, path)));
        if (absent !== undefined) reasons.push(`${absent} does not exist`);
        else if (!isRecorded(part.identity))
          reasons.push(`no success is recorded for ${part.name} as it is now`);
        else return false;
        return true;
      });
      const read = new Set(stale.flatMap((part) => part.inputs));
      return {
        identities: shared.some(isTouched) ? undefined : stale.map(({ identity }) => identity),
        reads: (path) => ancestors(path).some((one) => read.has(one)),
        reasons,
      };
    },
  };
}

/** `changed` for work in parts. Once it is true, `stale` gives the identities of the parts to do, or undefined for all. */
export function changedParts(division: Division): { test: Condition; stale(): Set<string> | undefined } {
  let stale: Set<string> | undefined;
  const test = createCondition({
    name: 'changed',
    subject: 'guarded work',
    async check({ context: { baseDir }, evaluation }) {
      const options = optionsFor(division, baseDir);
      const answer = await evaluation.work?.check(options, evaluation, partsOf(division, baseDir));
      const { staleParts, ...outcome } = answer as Answer;
      stale = staleParts && new Set(staleParts);
      return outcome;
    },
  });
  return { test, stale: () => stale };
}
