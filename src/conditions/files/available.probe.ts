// The forms of `available` that search filesets, packages or PATH. A plain file needs none of this.
import { isBuiltin } from 'node:module';
import { basename, dirname, join, sep } from 'node:path';
import type { Outcome, Scope } from '../../core/condition.js';
import { invalid } from '../../core/options/faults.js';
import { parseSearchPath } from '../../core/options/structures.js';
import { compileFileset } from '../../system/files/select/fileset-rules.js';
import { wildcardFileset, type Fileset } from '../../system/files/select/fileset.js';
import { findModule, findPackageFile } from '../../system/files/project/modules.js';
import { displayPath, withSlashes } from '../../system/files/paths.js';
import { selectsPath } from '../../system/files/select/pattern-set.js';
import { statIfExists } from '../../system/files/stat.js';
import { findFile as findMatch } from '../../system/files/select/walk.js';
import { which } from '../../system/process/launch/which.js';
import { createPacer } from '../../system/timing.js';
import { pathsIn } from './visit.js';

export interface Wanted {
  file?: string;
  type?: 'file' | 'dir';
  filePath?: (string | Fileset)[];
  searchParents: boolean;
  module?: string;
  resource?: string;
  classpath?: (string | Fileset)[];
  classpathRef?: string;
  ignoreSystemClasses: boolean;
  command?: string;
}

function located(name: string, path: string | undefined, otherwise: string, { context }: Scope): Outcome {
  return path === undefined
    ? { result: false, observed: `${name} ${otherwise}` }
    : { result: true, observed: `${name} is at ${displayPath(context.baseDir, path)}` };
}

/** The entries of a search path, with each fileset replaced by its files. */
export async function entriesOf(searchPath: readonly (string | Fileset)[], scope: Scope): Promise<string[]> {
  const entries: string[][] = [];
  for (const entry of searchPath)
    entries.push(typeof entry === 'string' ? [entry] : await pathsIn([entry], scope));
  return entries.flat();
}

/** The first file in a folder that matches a name with `*`. A file in place of the folder may match itself. */
export async function findWildcard(
  place: string,
  name: string,
  { signal }: Scope,
): Promise<string | undefined> {
  if (statIfExists(place)?.isFile()) {
    const patterns = compileFileset(wildcardFileset(dirname(place), name));
    return selectsPath(patterns, basename(place)) ? place : undefined;
  }
  return findMatch([wildcardFileset(place, name)], { pacer: createPacer(signal) }, (found) => found.path);
}

function classpathOf({ classpath = [], classpathRef }: Wanted, { context }: Scope): (string | Fileset)[] {
  const referenced = classpathRef === undefined ? [] : parseSearchPath({ refid: classpathRef }, { context });
  if (!referenced) throw invalid(`reference '${classpathRef}' is not a path`, 'classpathRef');
  return [...classpath, ...referenced];
}

/** Looks in each entry in turn. In a fileset it looks from `dir`, and only a selected file counts. */
async function firstFound(
  entries: readonly (string | Fileset)[],
  find: (dir: string) => string | undefined,
  scope: Scope,
): Promise<string | undefined> {
  for (const entry of entries) {
    const found = find(typeof entry === 'string' ? entry : entry.dir);
    if (found === undefined) continue;
    if (typeof entry === 'string') return found;
    // A package is found as its folder.
    const paths = await pathsIn([entry], scope);
    if (paths.some((path) => path === found || path.startsWith(found + sep))) return found;
  }
  return undefined;
}

export async function findNodeModule(name: string, wanted: Wanted, scope: Scope): Promise<Outcome> {
  if (isBuiltin(name) && !wanted.ignoreSystemClasses)
    return { result: true, observed: `${name} is built into Node` };
  const specifier = withSlashes(name);
  const classpath = classpathOf(wanted, scope);
  const findFrom = (dir: string): string | undefined =>
    findModule(specifier, dir) ?? findModule(`./${specifier}`, dir);
  const path =
    classpath.length > 0
      ? await firstFound(classpath, findFrom, scope)
      : findModule(specifier, scope.context.baseDir);
  return located(`module ${name}`, path, 'is not installed', scope);
}

export async function findResource(name: string, wanted: Wanted, scope: Scope): Promise<Outcome> {
  const resource = withSlashes(name).replace(/^\/+/, '');
  const classpath = classpathOf(wanted, scope);
  const inFolder = (dir: string): string | undefined =>
    statIfExists(join(dir, resource)) ? join(dir, resource) : undefined;
  const path =
    (await firstFound(classpath, inFolder, scope)) ??
    (await firstFound([...classpath, scope.context.baseDir], (dir) => findPackageFile(resource, dir), scope));
  return located(`resource ${name}`, path, 'is not on classpath or in a package', scope);
}

export function findCommand(name: string, _wanted: Wanted, scope: Scope): Outcome {
  const path = which(name, scope.context.baseDir, scope.context.env);
  return located(name, path, 'is not on PATH or in node_modules/.bin', scope);
}
