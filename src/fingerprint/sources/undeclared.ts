// The files and folders that count without being declared, and how each is looked at.
import { readFileSync, type Stats } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { createEntryFilter, createNameTest } from '../../system/files/select/fileset-rules.js';
import type { ListedFolder } from '../../system/files/select/listing.js';
import { ancestors, isInside, relativeName } from '../../system/files/paths.js';
import { hashOf } from '../../system/files/contents/snapshot.js';
import { isAtRest, stampText } from '../../system/files/stat.js';
import { isScript } from '../../system/files/project/own-modules.js';
import { findWorkspaceRoot, workspaceMembers } from '../../system/files/project/workspace.js';
import { orElse } from '../../system/or-else.js';
import { createPacer, type Pacer } from '../../system/timing.js';
import { mayChangeTest } from '../edits/stamps.js';
import { hashValues } from '../entry.js';
import type { Request } from '../work.js';
import { callsOf } from './command.js';
import { isCacheName, isDoc, isNoise } from './file-kinds.js';

export type Rule =
  | 'config file'
  | 'named by a config'
  | 'named by the command'
  | 'imported by a script'
  | 'installed packages'
  | 'linked package'
  | 'seen to be read';

/** A question about a path, which starts at the base directory. */
export interface Probe {
  path: string;
  /** `presence` asks only whether it is a file, a folder or absent. */
  kind: 'contents' | 'presence' | 'listing';
  rule: Rule;
  /**
   * What a listing includes, where that is not all that git leaves unignored. `sources` are only the folders and
   * scripts among those. `all files` adds caches and logs to the ignored ones.
   */
  includes?: 'sources' | 'ignored files' | 'all files';
}

export interface Undeclared extends Probe {
  /** `absent`, `file`, `folder`, or a hash. */
  state: string;
  /** While a file has this stamp, it need not be read again. While a listing has, git need not be asked. */
  stamp?: string;
}

export const ABSENT = 'absent';

export const keyOf = ({ kind, path, includes }: Probe): string => `${includes ?? kind} ${path}`;

/** Of two probes of one path, the one with more detail notices all that the other does. */
export const detailOf = ({ kind, includes }: Probe): number =>
  ['presence', 'contents', 'sources', 'listing', 'ignored files', 'all files'].indexOf(includes ?? kind);

/** A probe without its answer. */
export const questionOf = ({ path, kind, rule, includes }: Probe): Probe =>
  includes ? { path, kind, rule, includes } : { path, kind, rule };

/** The first of those that ask the same keeps its rule. */
export function distinct<P extends Probe>(probes: readonly P[]): P[] {
  const first = new Map<string, P>();
  for (const probe of probes) if (!first.has(keyOf(probe))) first.set(keyOf(probe), probe);
  return [...first.values()];
}

/** Tests of whether git ignores an absolute path, and whether it tracks one. */
export function gitTests({ context: { baseDir, env }, signal, disk }: Request) {
  return disk.remember('git', baseDir, async () => {
    const { createIgnoreTest, createTrackedTest } = await import('../../system/git/ignored.js');
    const place = { env, signal, disk };
    return { isIgnored: await createIgnoreTest(baseDir, place), isTracked: createTrackedTest(place) };
  });
}

/** Returns a test of whether the file or folder at an absolute path is a cache or log, by its name and by git. */
export async function cacheTest(request: Request): Promise<(path: string) => boolean> {
  const { isIgnored, isTracked } = await gitTests(request);
  return (path) => {
    if (isInside(path, request.context.baseDir)) return false;
    try {
      // Sources have names such as `http-cache` too.
      return isCacheName(basename(path)) ? !isTracked(path) : /-cache$/i.test(path) && isIgnored(path, true);
    } catch {
      return true; // Git refuses another user's repository, and a cache in one must not stop the work.
    }
  };
}

/** The same for a path that may also lie in a cache. */
export async function inCacheTest(request: Request): Promise<(path: string) => boolean> {
  const isCache = await cacheTest(request);
  return (path) => ancestors(path).some(isCache);
}

/**
 * Returns a test of whether an absolute path is the work's own. `written` are paths from the base directory. All
 * that is in a folder among them is taken for the work's, except by the rule that rests on observation.
 */
export function ownFileTest(
  request: Request,
  written: readonly string[],
): (path: string, rule?: Rule) => boolean {
  const isOutput = mayChangeTest(request, []);
  const roots = new Set(written.map((path) => resolve(request.context.baseDir, path)));
  return (path, rule) => {
    if (isOutput(path) || roots.has(path)) return true;
    return rule !== 'seen to be read' && roots.size > 0 && ancestors(path).some((dir) => roots.has(dir));
  };
}

type Listing = Pick<Probe, 'rule' | 'includes'>;

/** Returns a function that gives the entries of a folder that may count. Declared inputs count as those. */
function createEntryLister(request: Request, written: readonly string[]) {
  const isOwn = ownFileTest(request, written);
  const isDeclared = createNameTest(request.options.inputs);
  // Most entries are inputs, and testing each one's whole path would take longer than the scan.
  const withoutInputs = createEntryFilter(request.options.inputs);
  return (dir: string, { rule, includes }: Listing) =>
    withoutInputs(dir, request.disk.list(dir)?.values() ?? []).filter((entry) => {
      const { name } = entry;
      const path = join(dir, name);
      if (includes === 'sources' && entry.isFile() && !isScript(name)) return false;
      if (isDeclared(path) || isNoise(name) || isOwn(path, rule)) return false;
      return rule !== 'linked package' || !isDoc(name);
    });
}

/** Returns a function that gives the names in a folder that count. */
export async function createLister(request: Request, written: readonly string[]) {
  const { isIgnored } = await gitTests(request);
  const isCache = await cacheTest(request);
  const entriesIn = createEntryLister(request, written);
  return (dir: string, listing: Listing): string[] => {
    // All that is inside an ignored folder is ignored, but this one has been asked for.
    const keepsIgnored = isIgnored(dir, true);
    return entriesIn(dir, listing)
      .filter((entry) => {
        const path = join(dir, entry.name);
        const includes = entry.isDirectory() || listing.includes === 'sources' ? undefined : listing.includes;
        if (includes !== 'all files' && isCache(path)) return false;
        return includes !== undefined || keepsIgnored || !isIgnored(path, entry.isDirectory());
      })
      .map(({ name }) => name)
      .sort();
  };
}

/** Every tool reads the manifests of the project's packages. Their scripts have entries of their own when they are called. */
async function isOwnManifest(path: string, rule: Rule, request: Request): Promise<boolean> {
  if (basename(path) !== 'package.json' || rule === 'named by the command') return false;
  const { context, disk } = request;
  const { workingDirs } = await callsOf(request, disk);
  if ([context.baseDir, ...workingDirs].some((dir) => isInside(dirname(path), dir))) return true;
  const root = findWorkspaceRoot(context.baseDir, disk);
  return root !== undefined && (await workspaceMembers(root, disk)).includes(dirname(path));
}

const hashWithoutScripts = (path: string): string | undefined =>
  orElse(
    () => hashValues({ ...(JSON.parse(readFileSync(path, 'utf8')) as object), scripts: undefined }),
    undefined,
  );

async function hashContents(
  path: string,
  { size, mode }: Stats,
  rule: Rule,
  request: Request,
  pacer: Pacer,
): Promise<string> {
  const { disk } = request;
  const manifest = (await isOwnManifest(path, rule, request))
    ? disk.remember('without scripts', path, () => hashWithoutScripts(path))
    : undefined;
  // The work cannot read such a file either, and does not mind.
  const hashWhole = (): Promise<string> => hashOf(path, size, { pacer }).catch(() => 'unreadable');
  const hash = manifest ?? (await disk.remember('contents', path, hashWhole));
  return mode & 0o100 ? `${hash} executable` : hash;
}

/** Node and the bundlers look at a path that leads through a link, and read only the real one. */
function withTarget(state: string, path: string, { context: { baseDir }, disk }: Request): string {
  const real = orElse(
    () => relativeName(disk.realPath(baseDir), disk.realPath(resolve(baseDir, path))),
    path,
  );
  return real === path ? state : hashValues(state, real);
}

const NO_NAMES = hashValues([]);

/**
 * Answers each probe. `earlier` saves reading the files that have not been touched since, and `scanned` saves
 * listing the folders that have just been found to hold nothing but inputs.
 */
export async function lookAt(
  probes: readonly Probe[],
  request: Request,
  written: readonly string[],
  earlier: readonly Undeclared[],
  scanned: readonly ListedFolder[] = [],
): Promise<Undeclared[]> {
  const { context, disk, signal } = request;
  const known = new Map(earlier.map((one) => [keyOf(one), one]));
  let entriesIn: ReturnType<typeof createEntryLister> | undefined;
  let namesIn: Awaited<ReturnType<typeof createLister>> | undefined;
  const onlyInputs = new Set(scanned.filter(({ others }) => others === 0).map(({ prefix }) => prefix));
  const pacer = createPacer(signal);
  const answers: Undeclared[] = [];
  for (const probe of distinct(probes).map(questionOf)) {
    const { path, kind } = probe;
    if (kind === 'listing' && onlyInputs.has(`${path}/`)) {
      answers.push({ ...probe, state: NO_NAMES });
      continue;
    }
    const absolute = resolve(context.baseDir, path);
    const stats = disk.statIfAllowed(absolute);
    const answer: Undeclared = { ...probe, state: ABSENT };
    const before = known.get(keyOf(probe));
    if (stats) answer.state = stats.isDirectory() ? 'folder' : 'file';
    if (kind === 'presence' && stats) answer.state = withTarget(answer.state, path, request);
    if (kind === 'listing' && stats?.isDirectory()) {
      entriesIn ??= createEntryLister(request, written);
      answer.stamp = hashValues(entriesIn(absolute, probe).map((entry) => [entry.name, entry.isDirectory()]));
      if (before?.stamp === answer.stamp) answer.state = before.state;
      else {
        namesIn ??= await createLister(request, written);
        const isFolder = (name: string): unknown => disk.list(absolute)?.get(name)?.isDirectory();
        answer.state = hashValues(namesIn(absolute, probe).map((name) => [name, isFolder(name)]));
      }
    }
    if (kind === 'contents' && stats?.isFile()) {
      const stamp = stampText(stats);
      answer.state =
        before?.stamp === stamp
          ? before.state
          : await hashContents(absolute, stats, probe.rule, request, pacer);
      if (isAtRest(stats.ctimeMs, disk.since)) answer.stamp = stamp;
    }
    answers.push(answer);
  }
  signal?.throwIfAborted();
  return answers;
}

/** Words for how a path differs from an earlier answer, if it does. */
export function describeChange(before: Undeclared | undefined, now: Undeclared): string | undefined {
  const was = before?.state ?? ABSENT;
  if (was === now.state) return undefined;
  if (was === ABSENT) return `${now.path} was added`;
  if (now.state === ABSENT) return `${now.path} was deleted`;
  return now.kind === 'listing' ? `a file was added to or deleted from ${now.path}` : `${now.path} changed`;
}
