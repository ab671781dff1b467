// Which undeclared paths count, by the rules that need no run.
import { basename, dirname, join, resolve } from 'node:path';
import { createNameTest } from '../../system/files/select/fileset-rules.js';
import { pathsOf } from '../../system/files/select/listing.js';
import { sourcesOnDisk } from '../../system/files/project/own-modules.js';
import { isInside, relativeName } from '../../system/files/paths.js';
import { findLockfiles, projectRoot } from '../../system/files/project/workspace.js';
import type { Request } from '../work.js';
import type { Calls } from './calls.js';
import { callsOf } from './command.js';
import { configFiles, configsIn, isConfigName } from './config-files.js';
import { pathsNamedByConfigs } from './config-paths.js';
import type { DeclaredFiles } from './declared-files.js';
import type { MadeFiles } from './dependencies.js';
import { hasCacheName, isCacheName, isNoise } from './file-kinds.js';
import { installedFiles, linkedPackages, patchFolders } from './packages.js';
import { matchesName, type Pattern } from './path-words.js';
import {
  cacheTest,
  createLister,
  gitTests,
  inCacheTest,
  ownFileTest,
  type Probe,
  type Rule,
} from './undeclared.js';

export const probeOf = (path: string, kind: Probe['kind'], rule: Rule, { context }: Request): Probe => ({
  path: relativeName(context.baseDir, path) || '.',
  kind,
  rule,
});

/** Returns a test of whether an absolute path is one of the project's own, and no installed package or the like. */
export function projectFileTest({ context, disk }: Request): (path: string) => boolean {
  const root = projectRoot(context.baseDir, disk);
  return (path) => isInside(root, path) && !relativeName(root, path).split('/').some(isNoise);
}

/** The configs around each folder in which a command runs. */
function configsFor({ workingDirs }: Calls, request: Request, isCache = hasCacheName): string[] {
  const dirs = new Set([request.context.baseDir, ...workingDirs.filter(projectFileTest(request))]);
  return [...new Set([...dirs].flatMap((dir) => configFiles(dir, request.disk, isCache)))];
}

/** The files and folders that the command names, outright or by a glob. Declared inputs count as those. */
export function namedPaths(
  calls: Calls,
  { options, disk }: Request,
  isCache = hasCacheName,
): Pick<Calls, 'files' | 'folders'> {
  const [files, folders] = [[...calls.files], [...calls.folders]];
  // The files in a subfolder are left to the walk before a run, which knows what git ignores.
  const patterns = calls.patterns.filter(({ dir, isDeep }) => !isDeep || calls.workingDirs.includes(dir));
  if (patterns.length === 0) return { files, folders };
  const isDeclared = createNameTest(options.inputs, disk);
  for (const pattern of patterns.filter(({ dir }) => !isDeclared(dir))) {
    for (const name of disk.list(pattern.dir)?.keys() ?? []) {
      const path = join(pattern.dir, name);
      if (isNoise(name) || !matchesName(pattern, name) || isDeclared(path)) continue;
      if (!isCacheName(pattern.name) && isCache(path)) continue;
      const stats = disk.statIfAllowed(path);
      if (stats?.isFile()) files.push(path);
      if (stats?.isDirectory()) folders.push(path);
    }
  }
  return { files, folders };
}

/** The paths that each check finds afresh: those that the command names, and the configs. */
export async function directProbes(request: Request, written: readonly string[]): Promise<Probe[]> {
  const calls = await callsOf(request, request.disk);
  const isOwn = ownFileTest(request, written);
  const probes = (paths: readonly string[], rule: Rule, kind: Probe['kind'] = 'contents'): Probe[] =>
    paths.filter((path) => !isOwn(path)).map((path) => probeOf(path, kind, rule, request));
  const scripts = probes(calls.scriptFiles, 'named by the command');
  if (!request.options.implicit) return scripts;

  const isInProject = projectFileTest(request);
  const named = namedPaths(calls, request);
  // A log or an editor's file counts when it is named.
  const files = named.files.filter((path) => isInProject(dirname(path)));
  // Only a run looks into the folders, so one that is new has to cause a run.
  const folders = named.folders.filter(
    (dir) => isInProject(dir) && !hasCacheName(dir) && !isInside(dir, request.context.baseDir),
  );
  return [
    ...scripts,
    ...probes(files, 'named by the command'),
    ...probes(folders, 'named by the command', 'presence'),
    ...probes(configsFor(calls, request), 'config file'),
  ];
}

/** The project's modules that these scripts import, as far as their text shows. For scripts that ran unobserved. */
export const importProbes = (scripts: readonly string[], request: Request): Probe[] =>
  [...sourcesOnDisk(scripts).keys()].map((path) =>
    probeOf(path, 'contents', 'imported by a script', request),
  );

const holdsAny = (dir: string, { inputs }: DeclaredFiles, baseDir: string): boolean =>
  pathsOf(inputs).some((path) => isInside(dir, resolve(baseDir, path)));

/**
 * The paths that follow from the direct ones: what the configs name, the folders that the command names, and
 * packages. They stay the same while those do, so only a run has to find them.
 */
export async function indirectProbes(
  request: Request,
  files: DeclaredFiles,
  made: readonly MadeFiles[],
  written: readonly string[],
): Promise<Probe[]> {
  const { options, context, disk } = request;
  const { baseDir } = context;
  if (!options.implicit) return [];
  const calls = await callsOf(request, disk);
  const { isIgnored } = await gitTests(request);
  const [isCache, isInCache] = [await cacheTest(request), await inCacheTest(request)];
  const namesIn = await createLister(request, written);
  const isOwn = ownFileTest(request, written);
  const isDeclared = createNameTest(options.inputs, disk);
  const isInProject = projectFileTest(request);
  // Work that installs another folder's packages itself depends only on the lockfile there.
  const ownLockfiles = findLockfiles(baseDir, disk);
  const installed = [
    ...[baseDir, ...(calls.mayInstall ? [] : calls.workingDirs)].flatMap((dir) => installedFiles(dir, disk)),
    ...calls.workingDirs
      .flatMap((dir) => findLockfiles(dir, disk))
      .filter((file) => !ownLockfiles.includes(file)),
  ];
  const probes = installed.map((path) => probeOf(path, 'contents', 'installed packages', request));

  const entered = new Set<string>();
  /** Adds a file, or a folder with all that is in it. With a pattern, only the files that match count. */
  function add(path: string, rule: Rule, pattern?: Pattern): void {
    if (isOwn(path) || isDeclared(path)) return;
    if (!disk.statIfAllowed(path)?.isDirectory()) {
      if (!pattern || matchesName(pattern, path)) probes.push(probeOf(path, 'contents', rule, request));
      return;
    }
    // Links may lead in a circle.
    const real = disk.realPath(path);
    const key = [real, pattern?.name].join('\0');
    if (entered.has(key) || (real !== path && isInside(real, baseDir))) return;
    entered.add(key);
    // Notes and the like come and go in the package's own folder.
    if (!isInside(path, baseDir)) probes.push(probeOf(path, 'listing', rule, request));
    for (const name of namesIn(path, { rule })) {
      const inner = join(path, name);
      if (pattern?.isDeep === false && disk.statIfAllowed(inner)?.isDirectory()) continue;
      add(inner, rule, pattern);
    }
  }
  const isWanted = (path: string): boolean =>
    isInProject(path) && !isInCache(path) && !isIgnored(path, disk.statIfAllowed(path)?.isFile() !== true);
  function addMatches(patterns: readonly Pattern[], rule: Rule): void {
    for (const pattern of patterns) if (isWanted(pattern.dir)) add(pattern.dir, rule, pattern);
  }

  for (const dir of patchFolders(baseDir, disk)) add(dir, 'installed packages');

  // A check tells caches by their names alone, so add those that git tracks.
  const inCommand = namedPaths(calls, request, isCache);
  const around = configsFor(calls, request, isCache);
  for (const path of inCommand.files.filter((one) => hasCacheName(one) && isWanted(one)))
    add(path, 'named by the command');
  for (const path of around.filter(hasCacheName)) add(path, 'config file');

  // A folder may be named for the config in it, as in `tsc -p server`.
  const folders = inCommand.folders.filter((dir) => isWanted(dir) && !isInside(dir, baseDir));
  const configsInFolders = folders.flatMap((dir) => configsIn(dir, disk)).filter(isWanted);
  for (const path of configsInFolders) add(path, 'config file');
  const namedConfigs = inCommand.files.filter((path) => isConfigName(basename(path)));
  const configs = [...around, ...configsInFolders, ...namedConfigs];
  const named = await pathsNamedByConfigs(
    configs.filter((path) => !isOwn(path)),
    baseDir,
    disk,
  );
  // A config reads a file that git ignores, but names such a folder to write to it.
  const isFile = (path: string): boolean => disk.statIfAllowed(path)?.isFile() === true;
  const isLocalFile = (path: string): boolean =>
    isFile(path) && isWanted(dirname(path)) && isInProject(path) && !isCache(path);
  for (const path of named.paths.filter((one) => isWanted(one) || isLocalFile(one))) {
    const isPackage = disk.statIfAllowed(join(path, 'package.json')) !== undefined;
    add(path, isPackage ? 'linked package' : 'named by a config');
  }
  // Even among the inputs, a config's module bears on all the others.
  for (const path of named.modules.filter((one) => isDeclared(one) && !isOwn(one)))
    probes.push(probeOf(path, 'contents', 'named by a config', request));
  addMatches(named.patterns, 'named by a config');
  addMatches(
    calls.patterns.filter(({ isDeep }) => isDeep),
    'named by the command',
  );
  // Where the inputs pick among a folder's files, the user has said which of them matter.
  for (const dir of folders) if (!holdsAny(dir, files, baseDir)) add(dir, 'named by the command');
  for (const { dir, offers } of await linkedPackages(baseDir, disk)) {
    if (made.some((one) => one.areOutputs && holdsAny(dir, one, one.baseDir))) continue;
    // Of a package outside the project, only what it offers can matter.
    const whole = isInProject(dir) ? dir : join(dir, 'package.json');
    for (const path of [whole, ...offers]) add(path, 'linked package');
  }
  return probes;
}
