import { realpathSync, statSync, watch, type FSWatcher } from 'node:fs';
import { basename } from 'node:path';
import { codeOf } from '../condition-error.js';
import { ancestors } from './paths.js';
import { isAbsent } from './stat.js';

/** A folder that is deleted and made again often gets the same inode number, but not the same birth time. */
function identify(dir: string): string | undefined {
  try {
    const stats = statSync(dir, { throwIfNoEntry: false });
    return stats?.isDirectory() ? `${stats.ino}:${stats.birthtimeMs}` : undefined;
  } catch {
    return undefined;
  }
}

/** The folders in which these paths would be seen to appear, change or go, each with the names to look out for. */
export function foldersAbove(paths: Iterable<string>): Map<string, Set<string>> {
  const folders = new Map<string, Set<string>>();
  for (const path of paths) {
    const chain = ancestors(path);
    const index = chain.findIndex((dir, at) => at > 0 && identify(dir) !== undefined);
    const dir = chain[index];
    if (dir === undefined) continue;
    // A folder reports its own end under its own name.
    const names = folders.get(dir) ?? new Set([basename(dir)]);
    folders.set(dir, names.add(basename(chain[index - 1] ?? '')));
  }
  return folders;
}

/** Reports what happens to the entries of a set of folders that changes over time. */
export class FolderWatchers {
  /** The system's code for why a folder could not be watched, once that has happened. */
  fault: string | undefined;
  private readonly watched = new Map<string, { identity: string; watcher: FSWatcher }>();

  /** `name` is undefined if the system does not say what has happened. */
  constructor(private readonly onEvent: (dir: string, name: string | undefined) => void) {}

  /** Watches these folders and no others. Returns those in which something may have happened unseen until now. */
  update(dirs: ReadonlySet<string>): Set<string> {
    for (const dir of this.watched.keys()) if (!dirs.has(dir)) this.drop(dir);
    const added = new Set<string>();
    for (const dir of dirs) {
      const identity = identify(dir);
      if (identity === this.watched.get(dir)?.identity) continue;
      this.drop(dir);
      if (identity === undefined || this.add(dir, identity)) added.add(dir);
    }
    return added;
  }

  close(): void {
    this.update(new Set());
  }

  private add(dir: string, identity: string): boolean {
    try {
      // On Windows, watching a short (8.3) path can abort the process.
      const watcher = watch(realpathSync.native(dir), (_, name) => {
        // Where there are no birth times, this is the only sign that the folder may be another one now.
        const known = this.watched.get(dir);
        if (known && name === basename(dir) && identity.endsWith(':0')) known.identity = '';
        this.onEvent(dir, name ?? undefined);
      });
      watcher.on('error', () => {
        this.drop(dir);
        this.onEvent(dir, undefined);
      });
      this.watched.set(dir, { identity, watcher });
      return true;
    } catch (error) {
      if (isAbsent(error)) return true;
      this.fault ??= codeOf(error) ?? 'no events';
      return false;
    }
  }

  private drop(dir: string): void {
    this.watched.get(dir)?.watcher.close();
    this.watched.delete(dir);
  }
}
