// What the notes say of the other work that may write to the same folders.
import { basename, dirname, join, resolve } from 'node:path';
import type { DiskView } from '../../system/files/disk-view.js';
import { isInside, relativeName } from '../../system/files/paths.js';
import { findPackageDir } from '../../system/files/project/package-json.js';
import { findWorkspaceRoot, workspaceMembers } from '../../system/files/project/workspace.js';
import { hashAt } from '../../system/files/contents/snapshot.js';
import { pathsOf } from '../../system/files/select/listing.js';
import { orElse } from '../../system/or-else.js';
import { outputNames } from '../options.js';
import type { Request } from '../work.js';
import { readNotes } from './notes.js';
import { readRecord } from './record.js';
import { notesIn, notesPath, NOTES_ENDING, recordOfNotes, storeDir } from './store.js';

/** Paths start at the base directory of the work that asks. */
export interface OtherWork {
  made: string[];
  lastRun: number;
  /** Whether its `changed` has the same folder and options, as that of another mode of the same build has. */
  isAlike: boolean;
  /** By path, the hashes of the files as it last left them, if those are known. */
  files(side: 'inputs' | 'outputs'): Map<string, string>;
}

const foldersBeside = (dir: string, disk: DiskView): string[] =>
  [...(disk.list(dirname(dir))?.values() ?? [])]
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => join(dirname(dir), name));

/** Each package has a store of its own. The others matter where outputs may be theirs too. */
async function storesAround(request: Request): Promise<Set<string>> {
  const { context, disk, options } = request;
  const own = findPackageDir(context.baseDir, disk) ?? context.baseDir;
  const root = findWorkspaceRoot(own, disk);
  const outputs = outputNames(options);
  const holders = outputs.flatMap((output) => findPackageDir(dirname(output), disk) ?? []);
  const packages = [root ?? own, ...holders];
  const writesElsewhere = outputs.some((output) => !isInside(own, output));
  if (root !== undefined && (writesElsewhere || root === own))
    packages.push(...(await workspaceMembers(root, disk)));
  else if (writesElsewhere) packages.push(...foldersBeside(own, disk));
  // A folder that cannot be read holds no work of ours.
  const storeOf = (baseDir: string): string[] =>
    orElse(() => [storeDir({ context: { baseDir, env: context.env }, disk })], []);
  return new Set([storeDir(request), ...packages.flatMap(storeOf)]);
}

export async function otherWork(record: string, request: Request): Promise<OtherWork[]> {
  const { baseDir } = request.context;
  const alike = `.${basename(record, '.json')}${NOTES_ENDING}`;
  return [...(await storesAround(request))]
    .flatMap(notesIn)
    .filter((file) => file !== notesPath(record))
    .map((file) => {
      const { base, made, last, lastRun = 0 } = readNotes(file);
      const theirBase = resolve(dirname(file), base);
      const fromHere = (path: string): string => relativeName(baseDir, resolve(theirBase, path));
      function files(side: 'inputs' | 'outputs'): Map<string, string> {
        const stored = readRecord(recordOfNotes(file));
        const left = (typeof stored === 'string' ? last : stored)?.[side];
        return new Map(left && pathsOf(left).map((path, index) => [fromHere(path), hashAt(left, index)]));
      }
      return {
        made: made.map(fromHere),
        lastRun,
        isAlike: theirBase === baseDir && file.endsWith(alike),
        files,
      };
    });
}
