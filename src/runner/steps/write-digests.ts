import { basename, dirname } from 'node:path';
import {
  checksumFileOf,
  createHasher,
  listSubjects,
  setTotal,
  type ChecksumOptions,
} from '../../conditions/checksum/checksum-files.js';
import type { Evaluation } from '../../core/condition.js';
import { invalid } from '../../core/options/faults.js';
import { formatDigest } from '../../system/files/checksum-format.js';
import { relativeName } from '../../system/files/paths.js';
import { writeAtomically } from '../../system/files/write.js';

/** Sets a property to the bare digest of one file. As in Ant, `format`, `pattern` and `toDir` play no part. */
export async function setDigest(
  property: string,
  options: ChecksumOptions,
  evaluation: Evaluation,
): Promise<void> {
  const subjects = await listSubjects(options, evaluation);
  const fileCount = new Set(subjects.map(({ path }) => path)).size;
  const [subject] = subjects;
  if (!subject || fileCount > 1) {
    throw invalid(
      `option 'property' takes the digest of one file, not ${fileCount}. For many use 'totalProperty'`,
      'property',
    );
  }
  const hash = createHasher(options, evaluation);
  const owner = `digest of ${JSON.stringify([options.file, options.fileset, options.algorithm])}`;
  evaluation.context.store.claim(property, await hash(subject, options.algorithm), owner);
  await setTotal(subjects, options, hash, evaluation);
}

/** Writes every checksum file anew: one that is newer than its file may still be wrong. */
export async function writeDigests(options: ChecksumOptions, evaluation: Evaluation): Promise<string[]> {
  const { list } = options;
  const { baseDir } = evaluation.context;
  const subjects = await listSubjects(options, evaluation);
  const hash = createHasher(options, evaluation);
  const layout = {
    pattern: options.pattern,
    format: list !== undefined && options.format !== 'SVF' ? 'MD5SUM' : options.format,
  };
  const contents = new Map<string, string>();
  for (const subject of new Map(subjects.map((one) => [one.path, one])).values()) {
    const file = subject.path;
    const checksumFile = list ?? checksumFileOf(subject, options);
    if (checksumFile === file || (list === undefined && contents.has(checksumFile))) {
      throw invalid(
        `the digest of ${file} would overwrite ${checksumFile}`,
        list === undefined ? 'toDir' : 'list',
      );
    }
    const name = list === undefined ? basename(file) : relativeName(dirname(list), file);
    const line = formatDigest(
      await hash(subject, options.algorithm),
      { name, file, checksumFile, baseDir },
      layout,
    );
    contents.set(checksumFile, (contents.get(checksumFile) ?? '') + line);
  }
  for (const [path, text] of contents) await writeAtomically(path, text);
  await setTotal(subjects, options, hash, evaluation);
  return [...contents.keys()];
}
