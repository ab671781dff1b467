// The lockfile, what is installed, and the workspace's packages that are linked into this one.
import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { DiskView } from '../../system/files/disk-view.js';
import { ancestors, isInside, relativeName } from '../../system/files/paths.js';
import { fileFault } from '../../system/files/stat.js';
import { findPackageDir, readManifest, type Manifest } from '../../system/files/project/package-json.js';
import { findLockfiles, findWorkspaceRoot, workspaceMembers } from '../../system/files/project/workspace.js';
import { sha256, type Entry } from '../entry.js';
import type { Request } from '../work.js';
import { configFolders } from './config-files.js';
import { isDoc } from './file-kinds.js';

function hashLockfile(path: string): string {
  try {
    return sha256(readFileSync(path));
  } catch (error) {
    throw fileFault(error, path);
  }
}

export const lockfileEntries = ({ context: { baseDir }, disk }: Request): Entry[] =>
  findLockfiles(baseDir, disk).map((file) => ({
    label: relativeName(baseDir, file),
    value: disk.rememberOfFile('hash', file, () => hashLockfile(file)),
    file,
    isReadByWork: true,
  }));

const DEPENDENCY_FIELDS = ['dependencies', 'devDependencies', 'optionalDependencies', 'peerDependencies'];

const dependenciesIn = (manifest: Manifest | undefined): string[] =>
  DEPENDENCY_FIELDS.flatMap((field) => Object.keys(Object(manifest?.[field]) as object));

/** Where npm, pnpm and Yarn note what they have installed. Plug'n'Play's map is a dot file, and so a config. */
const INSTALL_NOTES = ['.package-lock.json', '.pnpm/lock.yaml', '.yarn-integrity', '.yarn-state.yml'];

const placesFor = (name: string, from: string): string[] =>
  ancestors(from).map((dir) => join(dir, 'node_modules', name));

/** Files that change with an install. Where no notes are kept, they are the manifests of the direct dependencies. */
export function installedFiles(baseDir: string, disk: DiskView): string[] {
  const own = findPackageDir(baseDir, disk) ?? baseDir;
  const tops = findLockfiles(baseDir, disk).map((file) => dirname(file));
  const notes = [...new Set([...tops, own])]
    .flatMap((dir) => INSTALL_NOTES.map((name) => join(dir, 'node_modules', name)))
    .filter((path) => disk.statIfAllowed(path));
  if (notes.length > 0) return notes;
  const top = tops.at(-1) ?? own;
  return [...new Set([own, top])]
    .flatMap((dir) => dependenciesIn(readManifest(dir, disk)))
    .map((name) => {
      const manifest = join(name, 'package.json');
      return (
        placesFor(manifest, own).find((path) => disk.statIfAllowed(path)) ??
        join(top, 'node_modules', manifest)
      );
    });
}

/** A patching tool edits packages after the package manager has noted what it installed. */
export const patchFolders = (baseDir: string, disk: DiskView): string[] =>
  configFolders(baseDir, disk)
    .filter((dir) => dependenciesIn(readManifest(dir, disk)).some((name) => name.includes('patch')))
    .map((dir) => join(dir, 'patches'));

/** The folder that a dependency's version names, as `link:../lib` does. */
function folderInVersion(name: string, from: string, disk: DiskView): string | undefined {
  const manifest = readManifest(from, disk);
  const versions = DEPENDENCY_FIELDS.map((field) => (Object(manifest?.[field]) as Manifest)[name]);
  const path = /^(?:link:|portal:|workspace:(?=\.))(.+)/.exec(String(versions.find(Boolean)))?.[1];
  return path === undefined ? undefined : resolve(from, path);
}

async function findLinked(name: string, from: string, disk: DiskView): Promise<string | undefined> {
  const installed = placesFor(name, from).find((path) => disk.statIfAllowed(path));
  if (installed !== undefined) {
    const real = disk.realPath(installed);
    return /[\\/]node_modules[\\/]/.test(real) ? undefined : real;
  }
  // Under Plug'n'Play there is no link.
  const root = findWorkspaceRoot(from, disk);
  const members = root === undefined ? [] : await workspaceMembers(root, disk);
  return folderInVersion(name, from, disk) ?? members.find((dir) => readManifest(dir, disk)?.name === name);
}

const textsIn = (value: unknown): string[] =>
  typeof value === 'string' ? [value] : Object.values(Object(value) as object).flatMap(textsIn);

export interface LinkedPackage {
  dir: string;
  /** The files and top folders that it offers, which count even if git ignores them. */
  offers: string[];
}

/** The packages that this one depends on, at any depth, and that lie outside node_modules. */
export async function linkedPackages(baseDir: string, disk: DiskView): Promise<LinkedPackage[]> {
  const own = findPackageDir(baseDir, disk);
  const dirs = new Set(own === undefined ? [] : [own]);
  for (const dir of dirs) {
    const manifest = readManifest(dir, disk);
    for (const name of dependenciesIn(dir === own ? manifest : { ...manifest, devDependencies: {} })) {
      const linked = await findLinked(name, dir, disk);
      if (linked !== undefined && !isInside(linked, baseDir)) dirs.add(linked);
    }
  }
  return [...dirs].slice(1).map((dir) => {
    const { main, module, types, exports, bin, browser, files } = readManifest(dir, disk) ?? {};
    const tops = textsIn([main, module, types, exports, bin, browser, files]).map(
      (path) => relativeName(dir, resolve(dir, path)).split('/')[0] ?? '',
    );
    return {
      dir,
      offers: [...new Set(tops)]
        .filter((top) => /^\w[^*\0]*$/.test(top) && !isDoc(top))
        .map((top) => join(dir, top)),
    };
  });
}
