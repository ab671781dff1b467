import { realpathSync, statSync, watch, type FSWatcher } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { sleep } from '../timing.js';

/** Watches are a limited resource, which the user's own tools need too. */
const MAX_WATCHERS = 2000;
/** Linux has queued an event by the time that its cause is over. Other systems may take this long. */
const LATE_EVENTS_MS = process.platform === 'linux' ? 0 : 200;

export interface FolderEvents<T> {
  /** Stops. Resolves to the folders whose entries changed, each with whether any event told how. */
  close(): Promise<Map<T, boolean>>;
}

/** Changes when an entry is added, removed or renamed, and when the folder itself is moved. */
function stampOf(dir: string): string {
  try {
    const { ino, mtimeMs, ctimeMs } = statSync(dir);
    return `${ino} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return '';
  }
}

/** Reports what happens to the entries of some folders from now on. */
export function watchFolders<T>(
  folders: readonly T[],
  pathOf: (folder: T) => string,
  onEvent: (folder: T, name: string) => void,
): FolderEvents<T> {
  const watchers: FSWatcher[] = [];
  const heard = new Set<T>();
  for (const folder of folders.slice(0, MAX_WATCHERS)) {
    try {
      // On Windows, watching a short (8.3) path can abort the process.
      const watcher = watch(realpathSync.native(pathOf(folder)), { persistent: false }, (_, name) => {
        if (!name) return;
        heard.add(folder);
        onEvent(folder, name);
      });
      watchers.push(watcher.on('error', () => watcher.close()));
    } catch {
      // Out of watches, or a file system without events. The folder's stamp still shows a change.
    }
  }
  const stamps = folders.map((folder) => stampOf(pathOf(folder)));

  return {
    async close() {
      const changed = folders.filter((folder, index) => stampOf(pathOf(folder)) !== stamps[index]);
      if (changed.length > 0 && LATE_EVENTS_MS > 0) await sleep(LATE_EVENTS_MS);
      // Events are read between two turns of the event loop.
      await nextTurn();
      await nextTurn();
      for (const watcher of watchers) watcher.close();
      return new Map(changed.map((folder) => [folder, heard.has(folder)]));
    },
  };
}
