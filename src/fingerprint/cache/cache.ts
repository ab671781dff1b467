// The local store with the shared one behind it. Nothing that goes wrong here fails a build: it only means a run.
import { rmSync } from 'node:fs';
import { warnOnce } from '../../core/output/warnings.js';
import { codeOf, messageOf } from '../../system/condition-error.js';
import { statIfExists } from '../../system/files/stat.js';
import type { Request } from '../work.js';
import { packEntry, unpackEntry } from './entry.js';
import { LocalStore, type Scratch } from './local-store.js';
import type { Manifest } from './manifest.js';
import type { RemoteCache } from './remote.js';

export interface Found {
  manifest: Manifest;
  /** Holds the file of each item, under its index. */
  aside: Scratch;
  isRemote: boolean;
}

export class Cache {
  private readonly local: LocalStore;
  private readonly secret: string | undefined;

  constructor(private readonly request: Request) {
    this.local = new LocalStore(request.context, request.disk);
    this.secret = request.context.env.RUN_IF_CACHE_SECRET || undefined;
  }

  /** Hands `use` the local entry for a key and, unless that gives a result, the shared one. */
  find<T>(key: string, use: (found: Found) => Promise<T | undefined>): Promise<T | undefined> {
    const { local } = this;
    const hasLocal = statIfExists(local.pathOf(key))?.isFile() === true;
    if (!hasLocal && !this.request.context.env.RUN_IF_CACHE_URL) return Promise.resolve(undefined);
    return local.withScratch(async (aside) => {
      const own = hasLocal ? await this.unpack(local.pathOf(key), key, aside, 'the cache') : undefined;
      const result = own && (await use({ manifest: own, aside, isRemote: false }));
      // Marked afterwards, so that the lists outlast the entry that they lead to.
      if (own && !this.request.dryRun) local.markUsed(key);
      const remote = result === undefined ? await this.remote() : undefined;
      if (!remote) return result;
      const file = aside('download');
      if (!(await remote.download(key, file))) return undefined;
      const manifest = await this.unpack(file, key, aside, 'the shared cache');
      if (!manifest) return undefined;
      const shared = await use({ manifest, aside, isRemote: true });
      // The lists that are stored here lead to what was built here, which the server's may not.
      if (shared !== undefined && !own && !this.request.dryRun) this.keep(key, file);
      return shared;
    });
  }

  async store(manifest: Manifest): Promise<void> {
    await this.local.withScratch(async (scratch) => {
      const file = scratch('entry');
      await packEntry(file, manifest, this.request.context.baseDir, this.secret);
      await (await this.remote())?.upload(manifest.key, file);
      this.local.add(manifest.key, file);
    });
  }

  /** The outputs are restored by now, so a failure here must not lead to a run. */
  private keep(key: string, file: string): void {
    try {
      this.local.add(key, file);
    } catch (error) {
      warnOnce(this.request.context, `the outputs are not stored in the cache: ${messageOf(error)}`);
    }
  }

  private async unpack(
    file: string,
    key: string,
    aside: Scratch,
    source: string,
  ): Promise<Manifest | undefined> {
    try {
      return await unpackEntry(file, key, this.secret, aside);
    } catch (error) {
      // An eviction may have taken it in the meantime.
      if (codeOf(error) !== 'ENOENT')
        warnOnce(this.request.context, `an entry of ${source} cannot be used: ${messageOf(error)}`);
      // A fault of the system, such as a full disk, says nothing against the entry.
      const isDamaged = !(error instanceof Error && 'syscall' in error);
      if (isDamaged && !this.request.dryRun) rmSync(file, { force: true });
      return undefined;
    }
  }

  private async remote(): Promise<RemoteCache | undefined> {
    if (!this.request.context.env.RUN_IF_CACHE_URL) return undefined;
    return (await import('./remote.js')).openRemoteCache(this.request);
  }
}
