// The entries on this machine: one file for each key, whose modification time says when it was last used.
import { mkdirSync, readdirSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import type { Context } from '../../core/context.js';
import { ConditionError } from '../../system/condition-error.js';
import type { DiskView } from '../../system/files/disk-view.js';
import { findPackageDir } from '../../system/files/project/package-json.js';
import { resolvePath } from '../../system/files/paths.js';
import { statIfExists } from '../../system/files/stat.js';
import { uniqueSuffix } from '../../system/files/write.js';
import { findWorkspaceRoot } from '../../system/files/project/workspace.js';
import { parseSize } from '../../system/text/units.js';

/** Files with other names are somebody else's. */
const ENTRY_NAME = /^[\da-f]{64}\.tgz$/;
const SCRATCH_NAME = /^\d+_[\da-z]*\.tmp$/;
const DEFAULT_SIZE = 2 * 1024 ** 3;
/** What a killed run has left half done is removed after this long. */
const LEFTOVER_MS = 24 * 3600 * 1000;

/** The room that was left in a store when a run last listed it, less what the run has added since. */
const roomByRun = new WeakMap<DiskView, { dir: string; room: number }>();

/** Gives the path for a temporary file. */
export type Scratch = (name: string | number) => string;

export class LocalStore {
  readonly dir: string;

  /** The packages of a workspace share one store. */
  constructor(
    private readonly context: Context,
    private readonly disk: DiskView,
  ) {
    const { baseDir, env } = context;
    const top = findWorkspaceRoot(baseDir, disk) ?? findPackageDir(baseDir, disk) ?? baseDir;
    const dir = env.RUN_IF_CACHE_DIR
      ? resolvePath(baseDir, env.RUN_IF_CACHE_DIR)
      : join(top, 'node_modules', '.cache', 'run-if');
    this.dir = join(dir, 'entries');
  }

  get limit(): number {
    const given = this.context.env.RUN_IF_CACHE_SIZE;
    const size = given ? parseSize(given) : DEFAULT_SIZE;
    if (Number.isNaN(size))
      throw new ConditionError(
        'INVALID_OPTION',
        `RUN_IF_CACHE_SIZE must be a size such as 500MB, not '${given}'`,
      );
    return size;
  }

  pathOf(key: string): string {
    return join(this.dir, `${key}.tgz`);
  }

  /** Lends paths in a folder beside the entries, from which a file can be moved into place in one step. */
  async withScratch<T>(use: (scratch: Scratch) => Promise<T>): Promise<T> {
    const dir = join(this.dir, `${uniqueSuffix()}.tmp`);
    let isMade = false;
    try {
      return await use((name) => {
        if (!isMade) mkdirSync(dir, { recursive: true });
        isMade = true;
        return join(dir, String(name));
      });
    } finally {
      if (isMade) rmSync(dir, { recursive: true, force: true });
    }
  }

  /** Moves a file into the store, and keeps the store within its limit. */
  add(key: string, file: string): void {
    const { dir, disk, limit } = this;
    const { size } = statSync(file);
    // One that could never fit does not push the others out.
    if (size > limit) return;
    renameSync(file, this.pathOf(key));
    this.markUsed(key);
    const known = roomByRun.get(disk);
    const room = known?.dir === dir && known.room >= size ? known.room - size : this.evict(limit);
    roomByRun.set(disk, { dir, room });
  }

  markUsed(key: string): void {
    const now = new Date();
    try {
      utimesSync(this.pathOf(key), now, now);
    } catch {
      // It has been evicted in the meantime, or belongs to another user.
    }
  }

  /** The most recently used come first. */
  list(): { path: string; size: number; usedAt: number; isEntry: boolean }[] {
    const names = statIfExists(this.dir) ? readdirSync(this.dir) : [];
    return names
      .filter((name) => ENTRY_NAME.test(name) || SCRATCH_NAME.test(name))
      .flatMap((name) => {
        const stats = statIfExists(join(this.dir, name));
        return stats
          ? {
              path: join(this.dir, name),
              size: stats.size,
              usedAt: stats.mtimeMs,
              isEntry: ENTRY_NAME.test(name),
            }
          : [];
      })
      .sort((a, b) => b.usedAt - a.usedAt);
  }

  /** A run that is storing or restoring at this moment loses its folder, and so its entry. */
  clear(): void {
    for (const { path } of this.list()) rmSync(path, { recursive: true, force: true });
  }

  /** Drops the least recently used entries above the limit, and returns the room that is left. */
  private evict(limit: number): number {
    let total = 0;
    let kept = 0;
    for (const { path, size, usedAt, isEntry } of this.list()) {
      if (isEntry) total += size;
      if (total <= limit) kept = total;
      const isDue = isEntry ? total > limit : usedAt < Date.now() - LEFTOVER_MS;
      if (isDue) rmSync(path, { recursive: true, force: true });
    }
    return limit - kept;
  }
}
