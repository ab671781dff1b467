// What Node programs were seen to read. Observation only ever adds to what counts.
import { basename, dirname, join, resolve } from 'node:path';
import type { Context } from '../../core/context.js';
import type { DiskView } from '../../system/files/disk-view.js';
import { createNameTest } from '../../system/files/select/fileset-rules.js';
import { pathsOf } from '../../system/files/select/listing.js';
import {
  isUnderObserver,
  startObserver,
  tellObservers,
  type Observed,
  type Observer,
} from '../../system/observe/observer.js';
import { isInside } from '../../system/files/paths.js';
import { findPackageDir } from '../../system/files/project/package-json.js';
import { projectRoot } from '../../system/files/project/workspace.js';
import { outputNames, type GivenOptions } from '../options.js';
import type { Request } from '../work.js';
import { callsOf, type Caller } from './command.js';
import type { DeclaredFiles } from './declared-files.js';
import { hasCacheName, isDoc, isNoise } from './file-kinds.js';
import { probeOf, projectFileTest } from './probes.js';
import type { Fingerprint } from '../fingerprint.js';
import type { Event } from '../../system/observe/in-process/tools.js';
import { ABSENT, createLister, type Probe, type Undeclared } from './undeclared.js';

export const allowsObserving = ({ options, context }: { options: GivenOptions; context: Context }): boolean =>
  options.implicit && options.observe && context.env.RUN_IF_OBSERVE !== '0';

export const isObserved = (request: Request): boolean =>
  allowsObserving(request) && Boolean(request.work.commands?.length || request.work.services?.length);

/** Starts a log for the commands of some work. It throws if there is no place for one. */
export async function observe(described: Caller, disk: DiskView): Promise<Observer> {
  const { lines, workingDirs } = await callsOf(described, disk);
  return startObserver(projectRoot(described.context.baseDir, disk), lines, workingDirs);
}

/**
 * Returns what each listing has to include. A program that reads the files which it has listed would read a new one,
 * even if git ignores it. So it may be where there was nothing to read yet.
 */
function listingScopes({ reads, writes }: Observed, { disk }: Request): (dir: string) => Probe['includes'] {
  const inputs = [...reads].filter((path) => !writes.has(path));
  const withReads = new Set(inputs.map((path) => dirname(path)));
  const withLogs = new Set(inputs.filter((path) => hasCacheName(path)).map((path) => dirname(path)));
  const isPlaceholder = (name: string): boolean => name.startsWith('.') || isDoc(name) || isNoise(name);
  return (dir) => {
    if (withLogs.has(dir)) return 'all files';
    return withReads.has(dir) || [...(disk.list(dir)?.keys() ?? [])].every(isPlaceholder)
      ? 'ignored files'
      : undefined;
  };
}

export function observedProbes(observed: Observed, request: Request, { inputs }: DeclaredFiles): Probe[] {
  const { context, disk, options } = request;
  const own = findPackageDir(context.baseDir, disk) ?? context.baseDir;
  const isProjectFile = projectFileTest(request);
  // The folders on the way to the outputs come and go with them.
  const outputs = outputNames(options);
  const isInProject = (path: string): boolean =>
    isProjectFile(path) &&
    !(outputs.some((output) => isInside(path, output)) && !observed.listings.has(path));
  const declared = new Set(pathsOf(inputs).map((path) => resolve(context.baseDir, path)));
  const isSelected = createNameTest(options.inputs);
  const probes = (paths: Iterable<string>, kind: Probe['kind'], counts: (path: string) => boolean): Probe[] =>
    [...paths]
      .filter((path) => isInProject(path) && counts(path))
      .sort()
      .map((path) => probeOf(path, kind, 'seen to be read', request));
  // Tools list the package's folder and its parents to find their configs, which count anyway.
  const isAround = (path: string): boolean => isInside(path, own) || path === context.baseDir;
  // One that goes on into the subfolders is after sources, and would find a new folder of them.
  const walked = new Set(
    [...observed.listings].filter((path) => !isAround(path)).map((path) => dirname(path)),
  );
  const isWalked = (path: string): boolean => isAround(path) && isInside(own, path) && walked.has(path);
  // Node reads the nearest package.json for a script's type, and not through `fs`.
  const manifests = [...observed.reads]
    .filter((path) => path.endsWith('.js'))
    .flatMap((path) => findPackageDir(dirname(path), disk) ?? [])
    .map((dir) => join(dir, 'package.json'));
  const made = [...observed.soughtFirst].filter((path) => disk.statIfAllowed(path)?.isFile());
  const scopeOf = listingScopes(observed, request);
  return [
    ...probes(new Set([...observed.reads, ...manifests, ...made]), 'contents', (path) => !declared.has(path)),
    ...probes(observed.listings, 'listing', (path) => isWalked(path) && !isSelected(path)).map((probe) => ({
      ...probe,
      includes: 'sources' as const,
    })),
    ...probes(observed.listings, 'listing', (path) => !isAround(path) && !isSelected(path)).map((probe) => ({
      ...probe,
      includes: scopeOf(resolve(context.baseDir, probe.path)),
    })),
    ...probes(
      observed.found,
      'presence',
      (path) => !isAround(path) && !isSelected(path) && !observed.reads.has(path),
    ),
    // A tool looks for its cache in order to use it or delete it, with the same result either way.
    ...probes(observed.missing, 'presence', (path) => !/^\..*cache$/i.test(basename(path))),
  ];
}

/** The listings that a search for scripts through these folders depends on, without what git ignores. */
export async function walkProbes(dirs: Iterable<string>, request: Request): Promise<Probe[]> {
  const namesIn = await createLister(request, []);
  const pending = new Set([...dirs].filter(projectFileTest(request)));
  const listing = { rule: 'seen to be read', includes: 'sources' } as const;
  for (const dir of pending) {
    const entries = request.disk.list(dir);
    for (const name of namesIn(dir, listing))
      if (entries?.get(name)?.isDirectory()) pending.add(join(dir, name));
  }
  return [...pending].map((dir) => ({ ...probeOf(dir, 'listing', listing.rule, request), ...listing }));
}

function eventFor({ kind, state }: Undeclared): Event {
  if (state === ABSENT) return 'missing';
  return ({ contents: 'read', presence: 'found', listing: 'list' } as const)[kind];
}

/** A skip reads little, so guarded work around this one has to be told what counts here. `reads` are the properties that the work read. */
export function tellOuterRun(
  { inputs, outputs, undeclared, entries }: Fingerprint,
  { context, options }: Request,
  reads: Iterable<string>,
): void {
  if (!isUnderObserver(context.env)) return;
  const labels = [...entries.map(({ label }) => label), ...reads];
  const variables = [...options.env, ...labels.flatMap((label) => /^env\.(\S+)/.exec(label)?.[1] ?? [])];
  const event = (name: Event, path: string) => [name, resolve(context.baseDir, path)] as const;
  tellObservers(context.env, [
    ...pathsOf(outputs).map((path) => event('write', path)),
    ...pathsOf(inputs).map((path) => event('read', path)),
    ...undeclared.map((one) => event(eventFor(one), one.path)),
    ...variables.map((name) => ['variable', name] as const),
  ]);
}
