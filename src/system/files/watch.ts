import { realpathSync, statSync, watch, type FSWatcher } from 'node:fs';
import { basename } from 'node:path';
import { ancestors } from './paths.js';

const MAX_WATCHERS = 64;

export interface FileWatch {
  /** Watches for `path` to appear, change or go, even if its folder does not exist yet. */
  add(path: string): void;
  close(): void;
}

/** A folder that is deleted and made again often gets the same inode number, but not the same birth time. */
function identify(dir: string): string | undefined {
  const stats = statSync(dir, { throwIfNoEntry: false });
  return stats?.isDirectory() ? `${stats.ino}:${stats.birthtimeMs}` : undefined;
}

/**
 * Calls `onEvent` when something happens to a watched path. Add the paths again before each look at
 * them, as their nearest folder may have changed. Events are a hint: where there are none, polling finds the file.
 */
export function watchFiles(onEvent: () => void): FileWatch {
  const watched = new Map<string, { place: string; watcher: FSWatcher }>();

  function arm(path: string): void {
    // The path itself comes first: what happens inside a folder counts, whatever its name.
    const chain = ancestors(path);
    for (const [index, dir] of chain.entries()) {
      const identity = identify(dir);
      if (identity === undefined) continue;
      const place = `${dir}:${identity}`;
      if (watched.get(path)?.place === place) return;
      watched.get(path)?.watcher.close();
      const awaited = index === 0 ? '*' : basename(chain[index - 1] ?? '');
      // On Windows, watching a short (8.3) path can abort the process.
      const watcher = watch(realpathSync.native(dir), { persistent: false }, (_, name) => {
        // The folder's own deletion is reported under its name, which on Windows may be a whole path.
        if (!name || name === awaited || basename(name) === basename(dir) || /[*?{[]/.test(awaited))
          onEvent();
      });
      watcher.on('error', () => watcher.close());
      watched.set(path, { place, watcher });
      return;
    }
  }

  return {
    add(path) {
      try {
        if (watched.has(path) || watched.size < MAX_WATCHERS) arm(path);
      } catch {
        // Out of watches, or a file system without events.
      }
    },
    close() {
      for (const { watcher } of watched.values()) watcher.close();
      watched.clear();
      this.add = () => {}; // An abandoned check may still be running.
    },
  };
}
