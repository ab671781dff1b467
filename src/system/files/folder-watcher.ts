import { lstatSync, readlinkSync, realpathSync, statSync, watch, type FSWatcher } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { codeOf } from '../condition-error.js';
import { orElse } from '../or-else.js';
import { ancestors } from './paths.js';
import { isAbsent } from './stat.js';

/** A folder that is deleted and made again often gets the same inode number, but not the same birth time. */
function identify(dir: string): string | undefined {
  const stats = orElse(() => statSync(dir, { throwIfNoEntry: false }), undefined);
  return stats?.isDirectory() ? `${stats.ino}:${stats.birthtimeMs}` : undefined;
}

export const isFolder = (path: string): boolean => identify(path) !== undefined;

function targetOf(path: string): string | undefined {
  const stats = orElse(() => lstatSync(path, { throwIfNoEntry: false }), undefined);
  return stats?.isSymbolicLink() ? orElse(() => readlinkSync(path), undefined) : undefined;
}

/** Each link on the way to these absolute paths, and the places where they end, which need not exist. */
export function followLinks(paths: Iterable<string>): Set<string> {
  const found = new Set<string>();
  const ends = new Map<string, string>();
  function follow(path: string): string {
    const parent = dirname(path);
    if (parent === path) return path;
    const known = ends.get(path);
    if (known !== undefined) return known;
    const here = join(follow(parent), basename(path));
    ends.set(path, here); // A circle of links stops at this.
    const target = targetOf(here);
    if (target === undefined) return here;
    found.add(here);
    const end = follow(resolve(dirname(here), target));
    ends.set(path, end);
    return end;
  }
  for (const path of paths) found.add(follow(path));
  return found;
}

/** The folders in which these paths would be seen to appear, change or go, each with the names to look out for. */
export function foldersAbove(paths: Iterable<string>): Map<string, Set<string>> {
  const folders = new Map<string, Set<string>>();
  for (const path of paths) {
    const chain = ancestors(path);
    const index = chain.findIndex((dir, at) => at > 0 && isFolder(dir));
    const dir = chain[index];
    if (dir === undefined) continue;
    // A folder reports its own end under its own name.
    const names = folders.get(dir) ?? new Set([basename(dir)]);
    folders.set(dir, names.add(basename(chain[index - 1] ?? '')));
  }
  return folders;
}

/** `name` is undefined if the system does not say what has happened. */
export type FolderListener = (dir: string, name: string | undefined) => void;

/** Reports what happens to the entries of folders. Each folder has one watch, however many listen to it. */
export class FolderWatcher {
  /** The system's code for why a folder could not be watched, once that has happened. */
  fault: string | undefined;
  private readonly watches = new Map<string, { identity: string; watcher: FSWatcher }>();
  private readonly listeners = new Map<FolderListener, ReadonlySet<string>>();

  /** Watches are a limited resource, which the user's own tools need too. Only `persistent` ones keep Node alive. */
  constructor(private readonly settings = { limit: 2000, persistent: false }) {}

  /** Has a listener hear these folders and no others. Returns those in which something may have happened unseen. */
  listen(listener: FolderListener, dirs: ReadonlySet<string>): Set<string> {
    const { limit } = this.settings;
    this.listeners.set(listener, dirs);
    if (this.watches.size + dirs.size > limit) this.dropUnused();
    const added = new Set<string>();
    for (const dir of dirs) {
      const identity = identify(dir);
      if (identity === this.watches.get(dir)?.identity) continue;
      this.drop(dir);
      if (identity === undefined || (this.watches.size < limit && this.add(dir, identity))) added.add(dir);
    }
    return added;
  }

  /** Its folders stay watched for the next listener, until `dropUnused` or `close`. */
  stopListening(listener: FolderListener): void {
    this.listeners.delete(listener);
  }

  dropUnused(): void {
    const used = [...this.listeners.values()];
    for (const dir of this.watches.keys()) if (!used.some((dirs) => dirs.has(dir))) this.drop(dir);
  }

  close(): void {
    this.listeners.clear();
    this.dropUnused();
  }

  private report(dir: string, name: string | undefined): void {
    for (const [listener, dirs] of this.listeners) if (dirs.has(dir)) listener(dir, name);
  }

  private add(dir: string, identity: string): boolean {
    try {
      // On Windows, watching a short (8.3) path can abort the process.
      const watcher = watch(realpathSync.native(dir), { persistent: this.settings.persistent }, (_, name) => {
        // Where there are no birth times, this is the only sign that the folder may be another one now.
        const known = this.watches.get(dir);
        if (known && name === basename(dir) && identity.endsWith(':0')) known.identity = '';
        this.report(dir, name ?? undefined);
      });
      watcher.on('error', () => {
        this.drop(dir);
        this.report(dir, undefined);
      });
      this.watches.set(dir, { identity, watcher });
      return true;
    } catch (error) {
      if (isAbsent(error)) return true;
      this.fault ??= codeOf(error) ?? 'no events';
      return false;
    }
  }

  private drop(dir: string): void {
    this.watches.get(dir)?.watcher.close();
    this.watches.delete(dir);
  }
}
