import type { Evaluation } from '../../core/condition.js';
import { identityOf } from '../../core/text-form.js';
import { isNegation } from '../../system/files/fileset-rules.js';
import type { Fileset } from '../../system/files/fileset.js';
import { relativeName, withSlashes } from '../../system/files/paths.js';
import { hashFiles, listFiles, pathsOf, type Listing, type Snapshot } from '../../system/files/snapshot.js';
import { createPacer } from '../../system/timing.js';
import { hashingProgress } from '../checksum/checksum-files.js';
import { cacheDir, readStamps, stampsPath, writeStamps } from './records.js';

export interface Question {
  inputs: readonly Fileset[];
  outputs: readonly Fileset[];
  env: readonly string[];
}

export interface Observation {
  inputs: Snapshot;
  outputs: Snapshot;
  /** The input globs that match no file. */
  unmatched: string[];
}

/** Text for a list of filesets that is the same wherever the project lies. It is a part of the stored format. */
export function describeFilesets(filesets: readonly Fileset[], baseDir: string): string {
  const base = withSlashes(baseDir);
  const portable = (pattern: string): string => {
    if (isNegation(pattern)) return `!${portable(pattern.slice(1))}`;
    const glob = withSlashes(pattern);
    return `${glob}/`.startsWith(`${base}/`) ? `.${glob.slice(base.length)}` : glob;
  };
  return JSON.stringify(
    filesets.map(
      ({ dir, style, includes, excludes, defaultExcludes, caseSensitive, followSymlinks, select }) => [
        relativeName(baseDir, dir),
        style,
        includes.map(portable),
        excludes.map(portable),
        defaultExcludes,
        caseSensitive,
        followSymlinks,
        select && identityOf({ select }),
      ],
    ),
  );
}

/** Reads the inputs and outputs as they are now. What is an output, or lies in the cache, is no input. */
export async function observe(question: Question, evaluation: Evaluation): Promise<Observation> {
  const { context, signal, work } = evaluation;
  const { baseDir } = context;
  const pacer = createPacer(signal);

  async function withHashes(listing: Listing, filesets: readonly Fileset[]): Promise<Snapshot> {
    if (listing.paths === '') return { ...listing, hashes: '' };
    const path = stampsPath(describeFilesets(filesets, baseDir), context);
    const known = readStamps(path);
    const snapshot = await hashFiles(listing, known, baseDir, {
      pacer,
      onProgress: hashingProgress(evaluation),
    });
    if (snapshot !== known && !work?.dryRun) await writeStamps(path, snapshot);
    return snapshot;
  }

  const cache = `${relativeName(baseDir, cacheDir(context))}/`;
  const outputs = await listFiles(
    question.outputs.map((one) => ({ ...one, errorOnMissingDir: false })),
    baseDir,
    { pacer },
    (path) => !path.startsWith(cache),
  );
  const outputPaths = new Set(pathsOf(outputs));
  const unmatched = new Set(
    question.inputs.flatMap(({ style, includes }) =>
      style === 'gulp' ? includes.filter((glob) => !isNegation(glob)) : [],
    ),
  );
  const onMatch = (glob: string): void => void (unmatched.size > 0 && unmatched.delete(glob));
  const inputs = await listFiles(
    question.inputs,
    baseDir,
    { pacer, onMatch },
    (path) => !path.startsWith(cache) && !outputPaths.has(path),
  );
  return {
    inputs: await withHashes(inputs, question.inputs),
    outputs: await withHashes(outputs, question.outputs),
    unmatched: [...unmatched],
  };
}
