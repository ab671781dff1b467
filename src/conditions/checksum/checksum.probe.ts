import { basename, dirname, resolve } from 'node:path';
import type { Outcome, Scope } from '../../core/condition.js';
import { invalid } from '../../core/options/faults.js';
import { ConditionError } from '../../system/condition-error.js';
import { algorithmOf, parseDigests, type StoredDigest } from '../../system/files/checksum-format.js';
import { nodeAlgorithm } from '../../system/files/digest.js';
import { displayPath, resolvePath } from '../../system/files/paths.js';
import { statIfExists } from '../../system/files/stat.js';
import { readTextFile } from '../../system/text/decode.js';
import { count } from '../../system/text/units.js';
import {
  checksumFileOf,
  createHasher,
  DEFAULT_ALGORITHM,
  listSubjects,
  setTotal,
  type ChecksumOptions,
  type Subject,
} from './checksum-files.js';

/** The digests that a file may have (one has to match) and where they come from; or why there are none. */
type Expectation = { digests: StoredDigest[]; source: string } | string;

/** Where the digests are kept. */
interface Source {
  expect(subject: Subject): Expectation;
  /** The default algorithm. Without one, each digest shows its own. */
  algorithm?: string;
  /** The files to check when none were named. */
  subjects?(): Subject[];
}

function fromOption(expected: string): Source {
  const digests = parseDigests(expected);
  if (digests.length === 0)
    throw invalid(`option 'expected' must be a digest in hex or SRI form, not '${expected}'`, 'expected');
  return { expect: () => ({ digests, source: 'expected' }) };
}

function fromChecksumFiles(options: ChecksumOptions, scope: Scope): Source {
  return {
    algorithm: DEFAULT_ALGORITHM,
    expect(subject) {
      const path = checksumFileOf(subject, options);
      const source = displayPath(scope.context.baseDir, path);
      scope.watch(path);
      const text = readTextFile(path);
      if (text === undefined) return `${source} does not exist`;
      const all = parseDigests(text, options.pattern);
      const digests =
        all.length === 1
          ? all
          : all.filter(
              ({ name }) => !name || basename(resolvePath('/', name.trimEnd())) === basename(subject.path),
            );
      return digests.length > 0
        ? { digests, source }
        : `${source} holds no digest for ${basename(subject.path)}`;
    },
  };
}

function fromList(list: string, options: ChecksumOptions, { context: { baseDir } }: Scope): Source {
  const source = displayPath(baseDir, list);
  const text = readTextFile(list);
  if (text === undefined)
    throw new ConditionError('NOT_FOUND', `the list ${source} does not exist`, { option: 'list' });
  const byName = new Map<string, StoredDigest[]>();
  for (const digest of parseDigests(text, options.pattern)) {
    if (digest.name === undefined) continue;
    const name = digest.name.replace(/^\.[\\/]/, '');
    const digests = byName.get(name) ?? [];
    digests.push(digest);
    byName.set(name, digests);
  }
  if (byName.size === 0)
    throw new ConditionError('SYNTAX', `the list ${source} holds no line with a digest and a name`, {
      option: 'list',
    });

  // Names start at the list's folder or, as with `sha256sum dist/* > dist/SUMS`, where the tool ran.
  const placesOf = (name: string): string[] =>
    [dirname(list), baseDir].flatMap((dir) => [resolve(dir, name), resolvePath(dir, name.trimEnd())]);
  const byPath = new Map(
    [...byName].map(([name, digests]) => [
      placesOf(name).find((path) => statIfExists(path)) ?? resolve(dirname(list), name),
      digests,
    ]),
  );
  return {
    subjects: () =>
      [...byPath.keys()].map((path) => ({
        path,
        relative: displayPath(dirname(list), path),
        size: statIfExists(path)?.size ?? -1,
      })),
    expect({ path, relative, size }) {
      if (size === -1) return `${displayPath(baseDir, path)}, listed in ${source}, does not exist`;
      const digests = byPath.get(path) ?? byName.get(relative);
      return digests ? { digests, source } : `${source} does not list ${displayPath(baseDir, path)}`;
    },
  };
}

function sourceOf(options: ChecksumOptions, scope: Scope): Source {
  if (options.expected !== undefined) return fromOption(options.expected);
  if (options.list !== undefined) return fromList(options.list, options, scope);
  return fromChecksumFiles(options, scope);
}

export async function verify(options: ChecksumOptions, scope: Scope): Promise<Outcome> {
  const { file, fileset, list, property } = options;
  const show = (path: string): string => displayPath(scope.context.baseDir, path);
  if (options.algorithm !== undefined) nodeAlgorithm(options.algorithm);
  for (const path of [file, list]) if (path !== undefined) scope.watch(path);
  const note =
    typeof property === 'string' && /^[\da-f]{32,}$/i.test(property)
      ? "; 'property' is ignored: give a digest as 'expected'"
      : '';

  const named = await listSubjects(options, scope.evaluation);
  const source = sourceOf(options, scope);
  const subjects = file === undefined && !fileset ? (source.subjects?.() ?? []) : named;
  const hash = createHasher(options, scope.evaluation);
  await setTotal(subjects, options, hash, scope.evaluation);

  async function mismatch(subject: Subject): Promise<string | undefined> {
    const expectation = source.expect(subject);
    if (typeof expectation === 'string') return expectation;
    let difference;
    for (const stored of expectation.digests) {
      const algorithm = options.algorithm ?? source.algorithm ?? algorithmOf(stored);
      const actual = await hash(subject, algorithm);
      if (actual === stored.hex) return undefined;
      if (actual.length === stored.hex.length) {
        difference = `${show(subject.path)} has the digest ${actual.slice(0, 12)}…, but ${expectation.source} has ${stored.hex.slice(0, 12)}…`;
      } else {
        const likely = algorithmOf({ hex: stored.hex }) ?? 'the right one';
        difference = `the digest in ${expectation.source} is not ${algorithm ?? DEFAULT_ALGORITHM}: set 'algorithm' to ${likely}`;
      }
    }
    return difference;
  }

  for (const subject of subjects) {
    const observed = await mismatch(subject);
    if (observed !== undefined) return { result: false, observed: observed + note };
  }
  const [only] = subjects;
  const observed =
    only && subjects.length === 1
      ? `${show(only.path)} matches its digest`
      : `${count(subjects.length, 'file')} match their digests`;
  return { result: true, observed: observed + note };
}
