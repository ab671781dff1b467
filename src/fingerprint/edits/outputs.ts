// Whose the files among the outputs are. Only what a run writes is known to be the work's, and to be up to date.
import { resolve } from 'node:path';
import { namesOf } from '../../system/files/contents/differences.js';
import { ancestors } from '../../system/files/paths.js';
import { lstatIfExists } from '../../system/files/stat.js';
import type { Check } from '../check.js';
import { hasNewSettings } from '../compare.js';
import type { Fingerprint } from '../fingerprint.js';
import { compareFiles } from '../lost-outputs.js';
import type { Notes } from '../records/notes.js';
import type { Tree } from '../sources/declared-files.js';
import { TICK_MS, touchedFiles } from './stamps.js';

export type Ownership = Pick<Notes, 'made' | 'foreign' | 'doubtful'>;

/** Links and empty folders have no stamps, so their own times are asked. What lies behind a link belongs to it. */
function writtenOutputs(before: Tree, after: Tree, baseDir: string): Set<string> {
  const isNew = (name: string): boolean =>
    !before.traits.has(name) || (lstatIfExists(resolve(baseDir, name))?.ctimeMs ?? 0) > before.time - TICK_MS;
  const special = new Set(
    [...after.traits].filter(([name, trait]) => trait !== 'executable' && isNew(name)).map(([name]) => name),
  );
  const behind =
    special.size === 0
      ? []
      : namesOf(after).filter((name) => ancestors(name).some((one) => special.has(one)));
  return new Set([...touchedFiles(before, after), ...behind]);
}

/** As in `main-B3xK_9aQ.js`, `main.3f2a9c1d.js` and `3f2a9c1d.js`. A wrong guess only narrows the use of a cache entry. */
const HASH = /(?<=\w[-.])[\w-]{8,}(?=\.)|\b[\da-f]{8,}\b/g;
const withoutHash = (name: string): string => name.replace(HASH, '#');

export function sortOutputs(
  { record, request, fingerprint: before, dependencyEntries }: Check,
  after: Fingerprint,
  notes: Notes,
): Ownership {
  const names = namesOf(after.outputs);
  const written = writtenOutputs(before.outputs, after.outputs, request.context.baseDir);
  const made = new Set([...notes.made, ...written]);
  const recorded = record && new Set(namesOf(record.outputs));
  const wereForeign = new Set(notes.foreign);
  const isForeign = (name: string): boolean =>
    !made.has(name) && (wereForeign.has(name) || recorded?.has(name) === false);
  const ownership = { made: names.filter((name) => made.has(name)), foreign: names.filter(isForeign) };

  const kept = names.filter((name) => !written.has(name));
  const last = record ?? notes.last;
  if (!last || kept.length === 0) return { ...ownership, doubtful: kept };
  const inputs = new Set(compareFiles(last.inputs, before.inputs).map(({ kind }) => kind));
  const edited = new Set(compareFiles(last.outputs, before.outputs).map(({ path }) => path));
  const wereDoubtful = new Set(notes.doubtful);
  // An incremental tool leaves alone what a run by hand has made. One that writes all of its files again does not.
  const wouldWriteAll = written.size > 0 && !kept.some((name) => made.has(name)) && !inputs.has('was added');
  // A bundler that puts a hash into its names leaves the files with the old names behind.
  const earlier = new Set(namesOf(before.outputs));
  const newNames = new Set([...written].filter((name) => !earlier.has(name)).map(withoutHash));
  const mayBeRenamed = (name: string): boolean =>
    inputs.has('was added') ? newNames.has(withoutHash(name)) : newNames.size > 0;
  // Another config may call for fewer files.
  const mayMakeLess =
    inputs.has('was deleted') ||
    (record !== undefined && hasNewSettings(record, before, dependencyEntries, request.context));
  function isDoubtful(name: string): boolean {
    if (wereDoubtful.has(name)) return true;
    if (made.has(name)) return mayMakeLess || edited.has(name) || mayBeRenamed(name);
    return !(isForeign(name) && wouldWriteAll);
  }
  return { ...ownership, doubtful: kept.filter(isDoubtful) };
}
