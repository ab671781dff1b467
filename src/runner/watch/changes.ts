import { isAbsolute, join } from 'node:path';
import { messageOf } from '../../system/condition-error.js';
import { FolderWatcher, isFolder, type FolderListener } from '../../system/files/folder-watcher.js';
import { orElse } from '../../system/or-else.js';
import { nextTurn, now } from '../../system/timing.js';
import { createAlarm } from '../waiting/alarm.js';
import type { Baseline } from './baselines.js';

/** A save, or a burst such as a checkout, is over after a pause of this length. */
const BURST_MS = 200;
/** A file that is written all the time must not hold up the others for ever. */
const LONGEST_BURST_MS = 10_000;
/** The system drops events without a word when some thousands are queued. */
const EVENTS_BETWEEN_FULL_LOOKS = 4000;
const POLL_MS = 1000;

export interface ChangesSettings {
  /** Look at the files at intervals, in place of listening for events. */
  poll: boolean;
  /** Told once if the system will not watch a folder. All files are polled from then on. */
  onFault(code: string): void;
  /** Whether the work itself writes this file, so that the others need not wait for that to end. */
  isOwn(path: string): boolean;
}

/** Turns the events in the baselines' folders into changes. */
export class Changes {
  /** When `next` first noticed the change that it has reported. */
  noticedAt = 0;
  private readonly baselines = new Map<string, Baseline>();
  /** By the key of a baseline that has to be looked at, the paths that events have named. */
  private readonly touched = new Map<string, Set<string>>();
  private readonly watcher = new FolderWatcher({ limit: Infinity, persistent: true });
  private readonly listener: FolderListener = (dir, name) => this.hear(dir, name);
  /** The keys of the outputs that were deleted in a round, since the last round in which none were. */
  private lostOutputs: string[] = [];
  private allEvents = 0;
  private lastEventAt = -Infinity;
  private alarm: ReturnType<typeof createAlarm> | undefined;

  constructor(private readonly settings: ChangesSettings) {}

  private get isPolling(): boolean {
    return this.settings.poll || this.watcher.fault !== undefined;
  }

  set(key: string, baseline: Baseline): void {
    if (!this.baselines.has(key) || baseline.edit !== undefined) this.touch(key);
    this.baselines.set(key, baseline);
  }

  /** Watches the folders that the baselines have by now. */
  arm(): void {
    if (this.settings.poll) return;
    const hadFault = this.watcher.fault !== undefined;
    const folders = [...this.baselines].map(([key, baseline]) => ({ key, dirs: [...baseline.folders()] }));
    const added = this.watcher.listen(this.listener, new Set(folders.flatMap(({ dirs }) => dirs)));
    this.watcher.dropUnused();
    for (const { key, dirs } of folders) if (dirs.some((dir) => added.has(dir))) this.touch(key);
    if (!hadFault && this.watcher.fault !== undefined) this.settings.onFault(this.watcher.fault);
  }

  /** A file that is known to differ from one of these baselines, without a scan. */
  async peek(keys: Iterable<string>): Promise<string | undefined> {
    for (const key of keys) {
      const paths = this.touched.get(key);
      const baseline = this.baselines.get(key);
      if (!paths?.size || !baseline) continue;
      const [edited] = await baseline.findEdited([...paths]).catch(() => []);
      if (edited !== undefined) return edited;
    }
    return undefined;
  }

  /** All that has changed during a round. The baselines catch up with it. */
  async collect(signal: AbortSignal): Promise<string[]> {
    this.rearm();
    const deleted = await this.deletedOutputs();
    return [...new Set([...(await this.compareWhenCalm(signal)), ...deleted])];
  }

  isOutput(path: string): boolean {
    return [...this.baselines.values()].some(({ outputs }) => outputs?.has(path));
  }

  /**
   * Waits for a change, and resolves to the changed files; to none if the signal aborts. With `oneIsEnough` it
   * may spare the scan and name only one, so a round has to follow.
   */
  async next(signal: AbortSignal, oneIsEnough = false): Promise<string[]> {
    while (!signal.aborted) {
      this.arm();
      this.alarm = createAlarm(signal);
      if (this.touched.size === 0) await this.alarm.sleep(this.isPolling ? POLL_MS : Infinity, 0);
      if (this.isPolling) this.touchAll();
      this.noticedAt = now();
      await this.calmDown(signal, this.noticedAt + LONGEST_BURST_MS);
      // The burst may be going on, unheard, in a new folder.
      const hasFolder = [...this.touched.values()].some((paths) => [...paths].some(isFolder));
      const edited = oneIsEnough && !hasFolder ? await this.peek([...this.touched.keys()]) : undefined;
      if (edited !== undefined) {
        this.touched.clear();
        return [edited];
      }
      const changed = await this.compareWhenCalm(signal, this.noticedAt);
      if (changed.length > 0) return changed;
    }
    return [];
  }

  close(): void {
    this.watcher.close();
  }

  /** Outputs that go in round after round are deleted by a later task on purpose, so only the first time counts. */
  private async deletedOutputs(): Promise<string[]> {
    const lost = new Map<string, string[]>();
    for (const [key, baseline] of this.baselines) {
      const deleted = baseline.outputs ? await baseline.catchUp() : [];
      if (deleted.length > 0) lost.set(key, deleted);
    }
    const before = lost.size > 0 ? this.lostOutputs : [];
    this.lostOutputs = [...new Set([...before, ...lost.keys()])];
    return [...lost].flatMap(([key, deleted]) => (before.includes(key) ? [] : deleted));
  }

  private rearm(): void {
    this.arm();
    if (this.isPolling) this.touchAll();
  }

  /** Where events may have been missed, as in a new folder, the writing is over once a look finds nothing more. */
  private async compareWhenCalm(signal: AbortSignal, since = now()): Promise<string[]> {
    const deadline = since + LONGEST_BURST_MS;
    const changed = new Set<string>();
    do {
      await this.calmDown(signal, deadline);
      const found = (await this.compare()).filter((one) => isAbsolute(one) || !changed.has(one));
      for (const path of found) changed.add(path);
      if (found.every((path) => this.settings.isOwn(path))) break;
      this.rearm();
      if (this.touched.size > 0) this.lastEventAt = now();
    } while (this.touched.size > 0 && now() < deadline && !signal.aborted);
    return [...changed];
  }

  private async compare(): Promise<string[]> {
    const keys = [...this.touched.keys()];
    this.touched.clear();
    const changed = new Set<string>();
    for (const key of keys) {
      // What cannot be read counts as changed, so that a round reports it.
      const found = this.baselines.get(key)?.catchUp();
      for (const one of (await found?.catch((error: unknown) => [messageOf(error)])) ?? []) changed.add(one);
    }
    return [...changed];
  }

  private touch(key: string, path?: string): void {
    const paths = this.touched.get(key) ?? new Set();
    if (path !== undefined) paths.add(path);
    this.touched.set(key, paths);
    this.alarm?.ring();
  }

  private touchAll(): void {
    for (const key of this.baselines.keys()) this.touch(key);
  }

  private hear(dir: string, name: string | undefined): void {
    this.allEvents++;
    if (name === undefined || this.allEvents % EVENTS_BETWEEN_FULL_LOOKS === 0) this.touchAll();
    if (name === undefined) return;
    const mayConcern = (baseline: Baseline): boolean => orElse(() => baseline.concerns(dir, name), true);
    const concerned = [...this.baselines].filter(([, baseline]) => mayConcern(baseline));
    if (concerned.length === 0) return;
    const path = join(dir, name);
    if (this.touched.size === 0 || !this.settings.isOwn(path)) this.lastEventAt = now();
    for (const [key] of concerned) this.touch(key, path);
  }

  /** Resolves when the writing seems to be over. */
  private async calmDown(signal: AbortSignal, deadline: number): Promise<void> {
    const remaining = (): number => Math.min(this.lastEventAt + BURST_MS, deadline) - now();
    while (remaining() > 0 && !signal.aborted) {
      await createAlarm(signal).sleep(remaining());
      // Timers fire before the events that have come in meanwhile are read.
      await nextTurn();
    }
  }
}
