import { resolve } from 'node:path';
import { createNameTest, isNegation } from '../../system/files/select/fileset-rules.js';
import type { Fileset } from '../../system/files/select/fileset.js';
import { listFiles, type Listing, type ListOptions } from '../../system/files/select/listing.js';
import { displayPath, relativeName } from '../../system/files/paths.js';
import { namesOf } from '../../system/files/contents/differences.js';
import { hasFileAtRest, hashFiles, type Snapshot } from '../../system/files/contents/snapshot.js';
import { createPacer } from '../../system/timing.js';
import { hashingProgress } from '../../core/output/status-line.js';
import { describeFilesets } from '../options.js';
import { readStamps, writeStamps } from '../records/stamps.js';
import { stampsPath, storeDir } from '../records/store.js';
import { isEditorFile } from './file-kinds.js';
import type { Request } from '../work.js';

/** Inputs or outputs as they were at one time. */
export interface Tree extends Listing, Snapshot {
  /** The globs that match no file. */
  unmatched: string[];
}

export interface DeclaredFiles {
  readonly inputs: Tree;
  readonly outputs: Tree;
  /** Whether git ignores an absolute path, if that was asked for. */
  readonly isIgnored?: (path: string, isFolder: boolean) => boolean;
}

const globsOf = ({ style, includes }: Fileset): readonly string[] =>
  style === 'gulp' ? includes.filter((glob) => !isNegation(glob)) : [];

/** An editor's file counts only where a pattern asks for such a one. */
function editorFileNameTest(filesets: readonly Fileset[]): (path: string) => boolean {
  const asksForOne = (pattern: string): boolean => isEditorFile(pattern.replace(/(^|\/)\*\./, '$1.a.'));
  const asking = filesets.map((fileset) => ({ ...fileset, includes: fileset.includes.filter(asksForOne) }));
  return createNameTest(asking.filter(({ includes }) => includes.length > 0));
}

async function readTree(
  request: Request,
  side: 'inputs' | 'outputs',
  filesets: readonly Fileset[],
  options: Pick<ListOptions, 'isWanted' | 'skips'>,
  earlier: Tree | undefined,
): Promise<Tree> {
  const { context, signal, parts, disk } = request;
  const { baseDir } = context;
  const pacer = createPacer(signal);
  const unmatched = new Set(filesets.flatMap(globsOf));
  const onMatch = (glob: string): void => {
    if (unmatched.size > 0) unmatched.delete(glob);
  };
  let isNamed: ((path: string) => boolean) | undefined;
  const isWanted = (path: string): boolean =>
    options.isWanted(path) &&
    (!isEditorFile(path) || (isNamed ??= editorFileNameTest(filesets))(resolve(baseDir, path)));
  const listing = await listFiles(filesets, baseDir, { ...options, isWanted, pacer, onMatch, disk });
  for (const fileset of filesets) {
    const isMissing = fileset.style === 'ant' && !listing.folders.some((one) => one.fileset === fileset);
    if (isMissing) unmatched.add(displayPath(baseDir, fileset.dir));
  }
  if (listing.paths === '') return { ...listing, hashes: '', unmatched: [...unmatched] };

  const path = stampsPath(parts ? `${side} of ${parts.id}` : describeFilesets(filesets, baseDir), request);
  const known = earlier ?? readStamps(path);
  const snapshot = await hashFiles(listing, known, baseDir, { pacer, onProgress: hashingProgress(request) });
  // A file that has only just been written is read again by the next check, whatever its stamp says.
  const savesHashing = snapshot !== known && (!known || hasFileAtRest(snapshot));
  if (savesHashing && !request.dryRun) await writeStamps(path, snapshot);
  return { ...listing, hashes: snapshot.hashes, unmatched: [...unmatched] };
}

const storePrefix = (request: Request): string =>
  `${relativeName(request.context.baseDir, storeDir(request))}/`;

/** `earlier` saves reading the files that have not been touched since. */
export function readOutputs(request: Request, earlier?: Tree): Promise<Tree> {
  const store = storePrefix(request);
  const filesets = request.options.outputs.map((one) => ({ ...one, errorOnMissingDir: false }));
  return readTree(request, 'outputs', filesets, { isWanted: (path) => !path.startsWith(store) }, earlier);
}

async function createIgnoreTest({ context, signal, disk }: Request): Promise<DeclaredFiles['isIgnored']> {
  const git = await import('../../system/git/ignored.js');
  return git.createIgnoreTest(context.baseDir, { env: context.env, signal, disk });
}

/** Reads the inputs and outputs as they are now. What is an output, or lies among the records, is no input. */
export async function readDeclaredFiles(request: Request, earlier?: DeclaredFiles): Promise<DeclaredFiles> {
  const { options } = request;
  const outputs = await readOutputs(request, earlier?.outputs);
  const store = storePrefix(request);
  const taken = new Set([...namesOf(outputs), ...outputs.folders.map(({ prefix }) => prefix)]);
  const isWanted = (path: string): boolean => !path.startsWith(store) && !taken.has(path);
  const isIgnored = options.gitignore ? await createIgnoreTest(request) : undefined;
  const inputs = await readTree(
    request,
    'inputs',
    options.inputs,
    { isWanted, skips: isIgnored },
    earlier?.inputs,
  );
  return { inputs, outputs, isIgnored };
}
