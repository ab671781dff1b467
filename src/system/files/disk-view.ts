import { lstatSync, readdirSync, realpathSync, type Dirent, type Stats } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isAtRest, stampText, statIfExists } from './stat.js';

/** The disk as one run sees it: each thing is looked at once, until work has run. */
export class DiskView {
  /** When the view began, by the wall clock. Nothing in it is older. */
  since = Date.now();
  private known = new Map<string, Map<string, unknown>>();
  /** For each `drop`, the folder that was written to. Undefined for anywhere. */
  private readonly drops: (string | undefined)[] = [];
  private readonly byContents = new Map<string, { stamp: string; answer: unknown }>();

  /** Goes up with each `drop`, so that the holder of an earlier result can ask what has happened since. */
  get version(): number {
    return this.drops.length;
  }

  /** Forgets everything. Call it when something may have written to the disk, or only `within` this real folder. */
  drop(within?: string): void {
    this.drops.push(within);
    this.since = Date.now();
    this.known = new Map();
  }

  /** The folders that have been written to since this version. Undefined stands for anywhere. */
  writtenSince(version: number): (string | undefined)[] {
    return this.drops.slice(version);
  }

  /** The answer that `look` has given for this kind of question about this path. */
  remember<T>(kind: string, path: string, look: () => T): T {
    let answers = this.known.get(kind);
    if (!answers) {
      answers = new Map();
      this.known.set(kind, answers);
    }
    if (!answers.has(path)) answers.set(path, look());
    return answers.get(path) as T;
  }

  /** As `remember`, for an answer that follows from a file's contents. It outlasts a `drop` while the file is untouched. */
  rememberOfFile<T>(kind: string, path: string, look: () => T): T {
    return this.remember(kind, path, () => {
      const stats = this.stat(path);
      if (!stats || !isAtRest(stats.ctimeMs, this.since)) return look();
      const [key, stamp] = [`${kind} ${path}`, stampText(stats)];
      const earlier = this.byContents.get(key);
      const answer = earlier?.stamp === stamp ? (earlier.answer as T) : look();
      this.byContents.set(key, { stamp, answer });
      return answer;
    });
  }

  /** A folder's entries by name. Undefined if it cannot be listed. */
  list(dir: string): ReadonlyMap<string, Dirent> | undefined {
    return this.remember('list', dir, () => {
      try {
        return new Map(readdirSync(dir, { withFileTypes: true }).map((entry) => [entry.name, entry]));
      } catch {
        return undefined;
      }
    });
  }

  stat(path: string): Stats | undefined {
    return this.remember('stat', path, () => statIfExists(path));
  }

  /** For a path that may be anything: what cannot be looked at counts as absent. */
  statIfAllowed(path: string): Stats | undefined {
    try {
      return this.stat(path);
    } catch {
      return undefined;
    }
  }

  /** A folder that has been listed answers this without a system call. */
  hasFile(dir: string, name: string): boolean {
    const listed = this.listed(dir);
    if (listed && !listed.get(name)?.isSymbolicLink()) return listed.get(name)?.isFile() === true;
    return this.stat(join(dir, name))?.isFile() === true;
  }

  /** An existing path with its links resolved. */
  realPath(path: string): string {
    return this.remember('real path', path, () => {
      const [dir, name] = [dirname(path), basename(path)];
      if (dir === path) return realpathSync(path);
      const entry = this.listed(dir)?.get(name) ?? lstatSync(path);
      return entry.isSymbolicLink() ? realpathSync(path) : join(this.realPath(dir), name);
    });
  }

  /** A folder's entries, if they are known without a system call. */
  listed(dir: string): ReadonlyMap<string, Dirent> | undefined {
    return this.known.get('list')?.get(dir) as ReturnType<DiskView['list']>;
  }
}
