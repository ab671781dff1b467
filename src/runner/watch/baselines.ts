// What a watch compares the files with, to tell a change from a mere event.
import { existsSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { Entry } from '../../fingerprint/entry.js';
import { mayChangeTest } from '../../fingerprint/edits/stamps.js';
import { withUndeclared } from '../../fingerprint/check.js';
import { configFolders, isConfigName } from '../../fingerprint/sources/config-files.js';
import { isNoise } from '../../fingerprint/sources/file-kinds.js';
import { ABSENT, detailOf } from '../../fingerprint/sources/undeclared.js';
import { readEntries, type Fingerprint } from '../../fingerprint/fingerprint.js';
import { readDeclaredFiles, type DeclaredFiles } from '../../fingerprint/sources/declared-files.js';
import type { Taken } from '../../fingerprint/tracked-work.js';
import type { Request } from '../../fingerprint/work.js';
import { DiskView } from '../../system/files/disk-view.js';
import { LOCKFILES } from '../../system/files/project/workspace.js';
import { differences } from '../../system/files/contents/differences.js';
import { foldersAbove, followLinks } from '../../system/files/folder-watcher.js';
import { pathsOf, type ListedFolder } from '../../system/files/select/listing.js';
import { relativeName } from '../../system/files/paths.js';
import { enterFolder } from '../../system/files/select/pattern-set.js';
import { selectsName } from '../../system/files/select/scan.js';
import { hashAt, hashOf } from '../../system/files/contents/snapshot.js';
import { statIfExists } from '../../system/files/stat.js';
import { createPacer } from '../../system/timing.js';

/** Files as some work last saw them. Paths are absolute. */
export interface Baseline {
  /** Words for an edit during the run, which calls for another run even if it was undone. */
  readonly edit?: string | undefined;
  /** Set for the baseline of the work's outputs: those files. */
  readonly outputs?: ReadonlySet<string>;
  /** The folders in which a change would show. */
  folders(): Iterable<string>;
  /** Whether an event for this entry of a folder may mean a change. */
  concerns(dir: string, name: string): boolean;
  /** Some changed files, if a look at these alone shows any. */
  findEdited(paths: readonly string[]): Promise<string[]>;
  /** Looks at all of them, takes that as the baseline, and resolves to what has changed. */
  catchUp(): Promise<string[]>;
}

/** A later baseline replaces an earlier one with the same key. */
export type OnBaseline = (key: string, baseline: Baseline) => void;

/** Beyond this many files a scan is as quick. */
const QUICK_LOOKS = 100;

/** The files that some entries come from. `expected` are files that would count if they were there. */
export function entriesBaseline(
  first: readonly Entry[],
  lookAgain: () => Promise<readonly Entry[]>,
  expected: readonly string[] = [],
): Baseline {
  const valuesOf = (entries: readonly Entry[]): Map<string, string | undefined> =>
    new Map(entries.flatMap(({ file, value }) => (file === undefined ? [] : [[file, value]])));
  let values = valuesOf(first);
  // One that has gone may come back.
  const files = new Set([...values.keys(), ...expected]);
  let folders = foldersAbove(followLinks(files));
  const compare = (now: typeof values): string[] =>
    [...new Set([...values.keys(), ...now.keys()])].filter((file) => values.get(file) !== now.get(file));
  return {
    folders: () => folders.keys(),
    concerns: (dir, name) => folders.get(dir)?.has(name) ?? false,
    findEdited: async () => compare(valuesOf(await lookAgain())),
    async catchUp() {
      const now = valuesOf(await lookAgain());
      const changed = compare(now);
      values = now;
      for (const file of now.keys()) files.add(file);
      folders = foldersAbove(followLinks(files));
      return changed;
    },
  };
}

const afresh = (request: Request): Request => ({ ...request, disk: new DiskView() });

interface Places {
  scanned: Map<string, ListedFolder[]>;
  /** For what lies outside those: links on the way, their targets, and roots that do not exist yet. */
  outside: Map<string, Set<string>>;
}

/** The inputs of one `changed`. */
class InputsBaseline implements Baseline {
  private known: Places | undefined;
  private readonly isOutput: (path: string) => boolean;

  constructor(
    private readonly request: Request,
    private seen: DeclaredFiles,
    public edit: string | undefined,
  ) {
    this.isOutput = mayChangeTest(request, []);
  }

  folders(): string[] {
    const { scanned, outside } = this.places();
    return [...scanned.keys(), ...outside.keys()];
  }

  concerns(dir: string, name: string): boolean {
    const { scanned, outside } = this.places();
    if (outside.get(dir)?.has(name)) return true;
    const here = scanned.get(dir);
    if (!here) return false;
    if (name === basename(dir) || (this.request.options.gitignore && name === '.gitignore')) return true;
    const path = join(dir, name);
    if (this.isOutput(path)) return false;
    return here.some(({ folder, fileset }) => {
      const isSelected = selectsName(folder, name, fileset);
      if (!isSelected && !enterFolder(folder.patterns, name)) return false;
      const isFolder = scanned.has(path) || statIfExists(path)?.isDirectory() === true;
      const isIgnored = !folder.patterns.names.includes(name) && this.seen.isIgnored?.(path, isFolder);
      return (isSelected || isFolder) && !isIgnored;
    });
  }

  async findEdited(paths: readonly string[]): Promise<string[]> {
    const { inputs } = this.seen;
    const files = pathsOf(inputs);
    const pacer = createPacer();
    for (const path of paths.slice(0, QUICK_LOOKS)) {
      const index = files.indexOf(relativeName(this.request.context.baseDir, path));
      if (index === -1) continue;
      const stats = statIfExists(path);
      if (!stats?.isFile() || (await hashOf(path, stats.size, { pacer })) !== hashAt(inputs, index))
        return [path];
    }
    return [];
  }

  async catchUp(): Promise<string[]> {
    const { seen: before, edit } = this;
    this.edit = undefined;
    this.seen = await readDeclaredFiles(afresh(this.request), before);
    this.known = undefined;
    const { baseDir } = this.request.context;
    const changed = differences(before.inputs, this.seen.inputs).map(({ path }) => resolve(baseDir, path));
    return changed.length === 0 && edit !== undefined ? [edit] : changed;
  }

  private places(): Places {
    if (this.known) return this.known;
    const { folders, traits, refusedLinks } = this.seen.inputs;
    const scanned: Places['scanned'] = new Map();
    for (const place of folders) {
      const dir = resolve(place.folder.path);
      scanned.set(dir, [...(scanned.get(dir) ?? []), place]);
    }
    const links = [...traits]
      .filter(([, trait]) => trait.startsWith('link'))
      .map(([path]) => path)
      .concat(refusedLinks)
      .map((path) => resolve(this.request.context.baseDir, path));
    const behindLinks = folders
      .filter(({ folder }) => folder.real !== resolve(folder.path))
      .map(({ folder }) => resolve(folder.path));
    const missing = this.request.options.inputs
      .map(({ dir }) => resolve(dir))
      .filter((dir) => !scanned.has(dir));
    this.known = { scanned, outside: foldersAbove(followLinks([...links, ...behindLinks, ...missing])) };
    return this.known;
  }
}

/** The files that count without being declared, with the folders in which a new one would. */
function undeclaredBaseline({ request, fingerprint, written }: Taken): Baseline {
  const { baseDir } = request.context;
  const toEntries = ({ undeclared }: Fingerprint): Entry[] =>
    undeclared
      .filter(({ state }) => state !== ABSENT)
      // Where a path is asked about twice, the last answer stands.
      .sort((a, b) => detailOf(a) - detailOf(b))
      .map(({ path, state, kind }) => ({ label: kind, file: resolve(baseDir, path), value: state }));
  const lookAgain = async (): Promise<Entry[]> =>
    toEntries(await withUndeclared(fingerprint, afresh(request), written, fingerprint.undeclared));
  const paths = fingerprint.undeclared.map(({ path }) => resolve(baseDir, path));
  const files = entriesBaseline(toEntries(fingerprint), lookAgain, paths);
  const listed = new Set(paths.filter((_, index) => fingerprint.undeclared[index]?.kind === 'listing'));
  const around = request.options.implicit ? configFolders(baseDir, request.disk) : [];
  return {
    ...files,
    folders: () => [...files.folders(), ...listed, ...around],
    concerns: (dir, name) =>
      files.concerns(dir, name) ||
      (listed.has(dir) && !isNoise(name)) ||
      (around.includes(dir) && isConfigName(name)),
  };
}

/** The outputs, which count only by being deleted. */
function outputsBaseline({ request, fingerprint: { outputs } }: Taken): Baseline {
  const files = new Set(pathsOf(outputs).map((path) => resolve(request.context.baseDir, path)));
  const folders = new Set(outputs.folders.map(({ folder }) => resolve(folder.path)));
  return {
    outputs: files,
    folders: () => folders,
    concerns(dir, name) {
      const path = join(dir, name);
      const isKnown = files.has(path) || folders.has(path) || name === basename(dir);
      return folders.has(dir) && isKnown && !existsSync(path);
    },
    findEdited: () => Promise.resolve([]),
    catchUp() {
      const deleted = [...files].filter((file) => !existsSync(file));
      for (const file of deleted) files.delete(file);
      return Promise.resolve(deleted);
    },
  };
}

/** Returns a function that turns each fingerprint into its baselines. */
export const baselinesFor =
  (onBaseline: OnBaseline) =>
  (taken: Taken): void => {
    const { key, request, fingerprint, edit } = taken;
    onBaseline(key, new InputsBaseline(request, fingerprint, edit));
    const { options, context } = request;
    const lockfiles = options.implicit ? LOCKFILES.map((name) => join(context.baseDir, name)) : [];
    const lookAgain = (): Promise<Entry[]> => readEntries(afresh(request), fingerprint);
    onBaseline(`the entries of ${key}`, entriesBaseline(fingerprint.entries, lookAgain, lockfiles));
    onBaseline(`what is not declared in ${key}`, undeclaredBaseline(taken));
    if (options.outputs.length > 0) onBaseline(`the outputs of ${key}`, outputsBaseline(taken));
  };
