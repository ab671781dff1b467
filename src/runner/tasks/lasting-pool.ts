import { abortable, now } from '../../system/timing.js';
import type { TaskNode } from './graph.js';
import type { Run } from './run-state.js';
import { servicesBefore } from './service-needs.js';
import { ServicePool, type Entry } from './service-pool.js';

/** The services of a watch. Once started, each stays up from round to round, until it is outdated. */
export class LastingPool extends ServicePool {
  private readonly versions = new Map<TaskNode, string>();
  /** Those that were taken down, and are to come up again. */
  private readonly owed = new Set<TaskNode>();
  /** Those whose dependencies have passed in this round. */
  private readonly reached = new Set<TaskNode>();
  private earlier = new Set<Entry>();

  beginRound(run: Run): void {
    this.run = run;
    this.reached.clear();
    this.earlier = new Set(this.entries.values());
  }

  /** Called once a service's dependencies have passed. Takes it down if it is outdated or dead, with those that need it. */
  async renew(service: TaskNode, version: string): Promise<void> {
    const isCurrent = this.versions.get(service) === version;
    this.versions.set(service, version);
    this.reached.add(service);
    const entry = this.entries.get(service);
    if (entry && (!isCurrent || entry.failed.signal.aborted))
      await this.takeDown((one) => one === service || servicesBefore(one).includes(service));
    await this.stops;
  }

  override release(): Promise<void> {
    return Promise.resolve();
  }

  /** Starts what is owed, and waits until all are ready, unless the round is outdated first. */
  override async stayUp(): Promise<void> {
    const { run } = this;
    if (run.signal.aborted) return;
    for (const service of this.reached) if (this.owed.delete(service)) this.start(service, service);
    const signal = AbortSignal.any([run.signal, run.watch?.outdated ?? run.signal]);
    const ready = new Set<Entry>();
    const starts = [...this.entries.values()].map((entry) => entry.started.then(() => ready.add(entry)));
    await abortable(Promise.all(starts), signal).catch(() => {});
    for (const [service, entry] of this.entries) {
      if (run.results.get(service)?.status === 'failed') continue;
      if (entry.failed.signal.aborted) run.end(service, { status: 'not run', reason: 'it is down' }, now());
      else if (this.earlier.has(entry))
        run.end(service, { status: 'skipped', reason: 'it is still up' }, now());
      else if (ready.has(entry)) run.end(service, { status: 'ran', reason: 'it stays up' }, entry.began);
      else run.end(service, { status: 'not run', reason: 'it is not ready yet' }, now());
    }
  }

  /** The end of a round stops nothing. */
  override stopAll(): Promise<void> {
    return this.stops;
  }

  close(): Promise<void> {
    return this.takeDown(() => true);
  }

  /** One at a time, each before those that it needs. */
  private takeDown(isDue: (service: TaskNode) => boolean): Promise<void> {
    const due = [...this.entries].filter(([service]) => isDue(service));
    due.reverse().sort(([a], [b]) => servicesBefore(b).length - servicesBefore(a).length);
    for (const [service, { failed }] of due) {
      this.entries.delete(service);
      this.owed.add(service);
      failed.abort(new Error(`${service.name} was stopped`));
    }
    this.stops = this.stops.then(async () => {
      for (const [, { supervised }] of due) await supervised?.stop();
    });
    return this.stops;
  }
}
