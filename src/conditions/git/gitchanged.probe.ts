import { resolve } from 'node:path';
import type { Outcome, Scope } from '../../core/condition.js';
import { compileFileset, isDefaultExclude } from '../../system/files/fileset-rules.js';
import type { Fileset } from '../../system/files/fileset.js';
import { relativeName } from '../../system/files/paths.js';
import { selectsPath } from '../../system/files/pattern-set.js';
import { statIfExists } from '../../system/files/stat.js';
import { changedPaths } from '../../system/git/changes.js';
import { count } from '../../system/text/units.js';

/** Returns a test of whether a path, which may have been deleted, belongs to the fileset. */
function membership(fileset: Fileset): (path: string) => boolean | Promise<boolean> {
  const patterns = compileFileset(fileset, { dot: true });
  return (path) => {
    const relative = relativeName(fileset.dir, path);
    if (!selectsPath(patterns, relative)) return false;
    if (
      fileset.defaultExcludes &&
      relative.split('/').some((name, i, all) => isDefaultExclude(name, i < all.length - 1))
    )
      return false;
    const stats = fileset.select && statIfExists(path);
    return fileset.select?.({ path, relative, size: stats?.size ?? 0, mtimeMs: stats?.mtimeMs ?? 0 }) ?? true;
  };
}

export async function findGitChanges(
  since: string,
  files: readonly Fileset[],
  { context, signal, evaluation }: Scope,
): Promise<Outcome> {
  evaluation.wait?.costly();
  const tests = files.map(membership);
  const all = await changedPaths(since, { cwd: context.baseDir, env: context.env, signal });
  const changed = new Set<string>();
  for (const name of all) {
    for (const belongs of tests) if (await belongs(resolve(context.baseDir, name))) changed.add(name);
  }
  const [first] = changed;
  if (first === undefined)
    return {
      result: false,
      observed: `${all.length > 0 ? `only ${count(all.length, 'other file')}` : 'nothing'} changed since ${since}`,
    };
  return {
    result: true,
    files: () =>
      [...changed]
        .map((name) => resolve(context.baseDir, name))
        .filter((path) => statIfExists(path)?.isFile()),
    observed: `${first}${changed.size > 1 ? ` and ${changed.size - 1} more` : ''} changed since ${since}`,
  };
}
