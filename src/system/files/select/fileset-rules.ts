import { existsSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import type { DiskView } from '../disk-view.js';
import type { Fileset } from './fileset.js';
import { relativeName, resolvePath, withSlashes } from '../paths.js';
import {
  compilePatterns,
  enterPath,
  selectsFile,
  selectsPath,
  type PatternSet,
  type Rule,
} from './pattern-set.js';

/** Ant's default excludes. They are tested by name, which is faster than as 28 patterns. */
const EXCLUDED_FOLDER = /^(?:CVS|SCCS|\.svn|\.git|\.hg|\.bzr)$/;
const EXCLUDED_FILE =
  /~$|^(?:#.*#|\.#.*|%.*%|\._.*|CVS|SCCS|vssver\.scc|\.(?:cvsignore|svn|DS_Store|git(?:attributes|ignore|modules)?|hg(?:ignore|sub|substate|tags)?|bzr(?:ignore)?))$/s;

export const isDefaultExclude = (name: string, isFolder: boolean): boolean =>
  (isFolder ? EXCLUDED_FOLDER : EXCLUDED_FILE).test(name);

const literalBrackets = (glob: string): string => glob.replace(/[[\]]/g, '\\$&');
const hasWildcard = (glob: string): boolean => /[*?]|[!+@]\(/.test(glob);

function fromFolder(dir: string, pattern: string): string {
  const glob = withSlashes(pattern);
  return isAbsolute(glob) ? (relativeName(dir, glob) || '.') + (glob.endsWith('/') ? '/' : '') : glob;
}

/** An Ant pattern as a glob. */
export const antGlob = (pattern: string): string =>
  literalBrackets(withSlashes(pattern)).replace(/\/$/, '/**');

const nameRule = (name: string): Rule => ({ glob: name, include: true, dot: true, literal: true });

function antRules({ dir, includes, excludes, file }: Fileset): Rule[] {
  const rule = (include: boolean) => (pattern: string) => {
    if (include && pattern === file) return nameRule(file);
    const glob = antGlob(fromFolder(dir, pattern));
    // In Ant a final `/**` can match nothing, but `lib/**` still selects no file named lib.
    return { glob: include ? glob.replace(/^[^*?]+\/\*\*$/, '$&/*') : glob, include, dot: true };
  };
  return [...(includes.length > 0 ? includes : ['**']).map(rule(true)), ...excludes.map(rule(false))];
}

/** `[id]` is a name where such a file or folder exists, and elsewhere either a name or a character class. */
function bracketReadings(dir: string, glob: string): string[] {
  const throughBrackets = /^.*\[[^/]*/s.exec(glob)?.[0];
  if (throughBrackets === undefined) return [glob];
  return existsSync(resolve(dir, throughBrackets)) ? [literalBrackets(glob)] : [glob, literalBrackets(glob)];
}

export interface MatchOptions {
  /** Makes gulp-style wildcards match dot files, for callers that must not overlook a file. */
  dot?: boolean;
  /** Saves compiling the same patterns, and looking at the way to the fileset's folder, again. */
  disk?: DiskView;
}

function globRules({ dir, includes }: Fileset, dot: boolean): Rule[] {
  // A leading negation has nothing before it to undo, so it applies to everything.
  const first = includes.findIndex((pattern) => !isNegation(pattern));
  const ordered =
    first === -1 && includes.length > 0
      ? ['**', ...includes]
      : [...includes.slice(first), ...includes.slice(0, first)];
  return ordered.flatMap((pattern) => {
    const include = !isNegation(pattern);
    const path = fromFolder(dir, include ? pattern : pattern.slice(1));
    const avoids = include
      ? ['node_modules', '.git'].filter((name) => !path.split(/[/{},]/).includes(name))
      : [];
    const shared = { include, avoids, pattern };
    return bracketReadings(dir, path.replace(/\/+$/, '')).flatMap((glob) => {
      const itself = { ...shared, glob: glob.replace(/(^|\/)\*\*$/, '$&/*'), dot: dot || !include };
      const isFolder = path.endsWith('/') || !hasWildcard(glob.slice(glob.lastIndexOf('/') + 1));
      if (!isFolder) return [itself];
      const contents = include ? `${glob}/**/*` : `${glob}/**`;
      return [itself, { ...shared, glob: contents, dot: true }];
    });
  });
}

export const isNegation = (pattern: string): boolean => /^!(?!\()/.test(pattern);

/** An absolute glob, or one with brackets. */
const DEPENDS_ON_FOLDER = /^!?[\\/]|[:[]/;

export function compileFileset(fileset: Fileset, { dot = false, disk }: MatchOptions = {}): PatternSet {
  const { dir, style, includes, caseSensitive } = fileset;
  if (style === 'list') {
    const names = includes.map((name) => relativeName(dir, resolvePath(dir, name)));
    return compilePatterns(names.map(nameRule), { nocase: false, noext: true });
  }
  if (style === 'ant') return compilePatterns(antRules(fileset), { nocase: !caseSensitive, noext: true });
  const compile = (): PatternSet =>
    compilePatterns(globRules(fileset, dot), { nocase: !caseSensitive, noext: false });
  if (!disk) return compile();
  // The packages of a workspace mostly have the same globs.
  const folder = includes.some((glob) => DEPENDS_ON_FOLDER.test(glob)) ? dir : '';
  return disk.remember('patterns', JSON.stringify([includes, caseSensitive, dot, folder]), compile);
}

const compileForNames = (filesets: readonly Fileset[], disk?: DiskView) =>
  filesets.map((one) => ({ dir: one.dir, patterns: compileFileset(one, { dot: true, disk }) }));

/** Returns a test of whether filesets name an absolute path, as a file or as a whole folder. It need not exist. */
export function createNameTest(filesets: readonly Fileset[], disk?: DiskView): (path: string) => boolean {
  const compiled = compileForNames(filesets, disk);
  return (path) =>
    compiled.some(({ dir, patterns }) => {
      const name = relativeName(dir, path);
      return selectsPath(patterns, name) || selectsPath(patterns, name === '' ? '\0' : `${name}/\0`);
    });
}

/** Returns a function that leaves out the entries of a folder that filesets select as files, by their names. */
export function createEntryFilter(filesets: readonly Fileset[]) {
  const compiled = compileForNames(filesets);
  return <Entry extends { name: string }>(folder: string, entries: Iterable<Entry>): Entry[] => {
    const sets = compiled.flatMap(
      ({ dir, patterns }) => enterPath(patterns, relativeName(dir, folder).split('/').filter(Boolean)) ?? [],
    );
    return [...entries].filter(({ name }) => !sets.some((set) => selectsFile(set, name)));
  };
}
