// `clean`: deleting the outputs before a run that an incremental tool would get wrong.
import { resolve } from 'node:path';
import { namesOf } from '../system/files/contents/differences.js';
import { createNameTest } from '../system/files/select/fileset-rules.js';
import { isInside } from '../system/files/paths.js';
import { projectRoot } from '../system/files/project/workspace.js';
import { removePaths } from './cache/outputs.js';
import type { Check } from './check.js';
import { readNotes } from './records/notes.js';
import { notesPath } from './records/store.js';
import { callsOf } from './sources/command.js';
import { configFiles } from './sources/config-files.js';
import { withoutOthersFiles } from './sources/shared-outputs.js';
import { gitTests } from './sources/undeclared.js';

/**
 * Deletes what the work has made and, if the check calls for that, the other outputs. It leaves `spared`, inputs,
 * files that git tracks, other work's files and any outside the project.
 */
export async function cleanOutputs(check: Check, spared: ReadonlySet<string> = new Set()): Promise<void> {
  const { request, path, fingerprint, needsClean } = check;
  const { context, disk, options } = request;
  const { baseDir } = context;
  const { made } = readNotes(notesPath(path));
  const others = needsClean
    ? namesOf(withoutOthersFiles(fingerprint.outputs, path, request, needsClean.leftovers))
    : [];
  const root = projectRoot(baseDir, disk);
  const { isTracked } = await gitTests(request);
  const isSelected = createNameTest(options.inputs);
  const { files, scriptFiles } = await callsOf(request, disk);
  const read = new Set([...configFiles(baseDir, disk), ...files, ...scriptFiles]);
  const wasMade = new Set(made);

  function mayDelete(name: string): boolean {
    const absolute = resolve(baseDir, name);
    // A file that the patterns of both select may be a source, unless the work has been seen to write it.
    const mayBeInput = isSelected(absolute) || read.has(absolute);
    return isInside(root, absolute) && (!mayBeInput || wasMade.has(name)) && !isTracked(absolute);
  }
  removePaths(
    [...new Set([...made, ...others])].filter((name) => !spared.has(name) && mayDelete(name)),
    baseDir,
  );
  disk.drop();
}
