import { join } from 'node:path';
import { ConditionError, messageOf } from '../../condition-error.js';
import { readTextFile } from '../../text/decode.js';
import { DiskView } from '../disk-view.js';
import { ancestors } from '../paths.js';

export type Manifest = Readonly<Record<string, unknown>>;

function parseManifest(path: string, disk: DiskView): Manifest | undefined {
  const text = readTextFile(path, { stats: disk.stat(path) });
  try {
    return text === undefined ? undefined : (Object(JSON.parse(text)) as Manifest);
  } catch (cause) {
    throw new ConditionError('SYNTAX', `${path}: ${messageOf(cause)}`, { cause });
  }
}

/** The package.json in `dir`, if there is one. */
export function readManifest(dir: string, disk = new DiskView()): Manifest | undefined {
  const path = join(dir, 'package.json');
  return disk.rememberOfFile('manifest', path, () => parseManifest(path, disk));
}

/** The nearest folder, from `dir` upwards, that has a package.json. */
export const findPackageDir = (dir: string, disk = new DiskView()): string | undefined =>
  disk.remember('package', dir, () => ancestors(dir).find((folder) => disk.hasFile(folder, 'package.json')));

export function nearestManifest(dir: string, disk = new DiskView()): Manifest | undefined {
  const packageDir = findPackageDir(dir, disk);
  return packageDir === undefined ? undefined : readManifest(packageDir, disk);
}
