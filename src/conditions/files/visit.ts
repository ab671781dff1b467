import type { Scope } from '../../core/condition.js';
import { invalid } from '../../core/options/faults.js';
import { parseFiles } from '../../core/options/structures.js';
import type { Fileset } from '../../system/files/fileset.js';
import { resolvePath } from '../../system/files/paths.js';
import { eachFile, type FoundFile } from '../../system/files/walk.js';
import { createPacer } from '../../system/timing.js';

export function watchFilesets(filesets: readonly Fileset[], scope: Scope): void {
  if (!scope.evaluation.wait) return;
  for (const { dir, includes } of filesets) {
    for (const pattern of includes.length > 0 ? includes : ['.']) scope.watch(resolvePath(dir, pattern));
  }
}

/** Visits every file of the filesets on behalf of a condition. */
export function visitFiles(
  filesets: readonly Fileset[],
  scope: Scope,
  visit: (file: FoundFile) => unknown,
): Promise<void> {
  watchFilesets(filesets, scope);
  return eachFile(filesets, { pacer: createPacer(scope.signal) }, visit);
}

export function referencedFiles(refid: string | undefined, { context }: Scope): Fileset[] {
  const filesets = parseFiles({ refid }, { context });
  if (!filesets) throw invalid(`reference '${refid}' is not a fileset`, 'refid');
  return filesets;
}
