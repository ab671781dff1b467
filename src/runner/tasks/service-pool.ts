import { messageOf } from '../../system/condition-error.js';
import type { Observer } from '../../system/observe/observer.js';
import { announceCleanup } from '../../system/process/ending/nested.js';
import { abortable, now, onAbort } from '../../system/timing.js';
import { observeServers } from '../services/observe.js';
import { ServiceError } from '../services/service.js';
import { Supervisor } from '../services/supervisor.js';
import type { TaskNode } from './graph.js';
import { servesAlone } from './output/alone.js';
import { argsOf, type Run } from './run-state.js';
import { isGroup, isService, servicesBefore } from './service-needs.js';
import { forWorkOf, inFolderOf } from './surroundings.js';
import type { ServiceDeclaration } from './task.js';

interface Entry {
  /** Resolves when it is ready, or will never be. */
  started: Promise<void>;
  failed: AbortController;
  /** The properties that it and the services before it have found. */
  captured: Map<string, string>;
  /** The task that needed it first. */
  neededBy: TaskNode;
  supervisor?: Supervisor;
  observer?: Observer;
  began: number;
}

/** What a task gets from its services. */
export interface Lease {
  captured: Map<string, string>;
  /** These abort with a `ServiceError`. */
  failures: AbortSignal[];
}

const withItself = (node: TaskNode, services: TaskNode[]): TaskNode[] =>
  isService(node) ? [...services, node] : services;

/**
 * Decides when the services of a task graph start and end. Each starts when it is first needed. With the lifetime
 * `run` it ends after the last task that may need it; with `watch` it stays up from round to round, until outdated.
 */
export class ServicePool {
  /** In the order in which they were asked for, so each comes after those that it needs. */
  private readonly entries = new Map<TaskNode, Entry>();
  /** For each service, the tasks and targets that may still need it. Empty in a watch. */
  private readonly users = new Map<TaskNode, Set<TaskNode>>();
  /** The services that targets keep up. */
  private readonly held = new Set<TaskNode>();
  /** In a watch, what each service was started with. */
  private readonly versions = new Map<TaskNode, string>();
  private readonly toRestart = new Set<TaskNode>();
  /** The services whose dependencies have passed in this round. */
  private readonly reached = new Set<TaskNode>();
  /** In a watch, the `finally` of each task that stands for services. */
  private readonly cleanups = new Map<TaskNode, () => Promise<void>>();
  private fromEarlierRounds = new Set<Entry>();
  private stops = Promise.resolve();

  constructor(
    private readonly order: readonly TaskNode[],
    private run: Run,
    private readonly lifetime: 'run' | 'watch',
  ) {
    if (lifetime === 'watch') return;
    for (const node of order) {
      if (isService(node)) this.users.set(node, new Set());
      if (!run.targets.has(node) && (isService(node) || isGroup(node))) continue;
      for (const service of withItself(node, servicesBefore(node))) this.users.get(service)?.add(node);
    }
  }

  /** The services that a task will get. One that stands behind a skipped task is not among them. */
  neededBy(node: TaskNode): TaskNode[] {
    return servicesBefore(node, (group) => this.run.settled.hasRun(group));
  }

  logsOf(node: TaskNode): Observer[] {
    return this.neededBy(node).flatMap((service) => this.entries.get(service)?.observer ?? []);
  }

  /** Starts what a task needs, and resolves when all of that is ready, or any has failed. */
  async lease(node: TaskNode): Promise<Lease> {
    const entries = this.neededBy(node).map((service) => this.start(service, node));
    const failures = entries.map(({ failed }) => failed.signal);
    const signal = AbortSignal.any([this.run.signal, ...failures]);
    await abortable(Promise.all(entries.map(({ started }) => started)), signal);
    signal.throwIfAborted();
    return { failures, captured: new Map(entries.flatMap(({ captured }) => [...captured])) };
  }

  /** Starts the services of a target, to stay up. It does not wait for them. */
  hold(target: TaskNode): void {
    for (const service of withItself(target, this.neededBy(target))) {
      this.held.add(service);
      this.start(service, target);
    }
  }

  /** Tells that a task is over, and ends the services that nothing needs any more. */
  async release(node: TaskNode): Promise<void> {
    for (const users of this.users.values()) users.delete(node);
    await this.stop((service) => this.users.get(service)?.size === 0 && !this.held.has(service));
  }

  /** Called once every task is over. */
  stayUp(): Promise<void> {
    return this.lifetime === 'run' ? this.holdTargets() : this.finishRound();
  }

  /** Ends the services whose lifetime is the run. */
  async endRun(): Promise<void> {
    await this.stop(() => true);
    await this.stops;
  }

  beginRound(run: Run): void {
    this.run = run;
    this.reached.clear();
    this.fromEarlierRounds = new Set(this.entries.values());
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

  /** Has `cleanUp` called once the watch has ended its services. It replaces that of an earlier round. */
  afterWatch(node: TaskNode, cleanUp: () => Promise<void>): void {
    this.cleanups.set(node, cleanUp);
  }

  async endWatch(): Promise<void> {
    const endNotice = announceCleanup();
    try {
      await this.takeDown(() => true);
      for (const cleanUp of this.cleanups.values()) await cleanUp();
    } finally {
      endNotice();
    }
  }

  /** Resolves when the run is aborted, or when none of the services that targets keep up is left. */
  private async holdTargets(): Promise<void> {
    const { signal, listener, dryRun } = this.run;
    const services = [...this.held];
    if (services.length === 0 || dryRun || signal.aborted) return;
    const entries = services.map((service) => this.entries.get(service) as Entry);
    // With a reused server, or a launcher's, there is no child to keep Node alive.
    const timer = setInterval(() => {}, 2 ** 30);
    try {
      await abortable(Promise.all(entries.map(({ started }) => started)), signal);
      const up = services.filter((_, index) => !entries[index]?.failed.signal.aborted);
      if (up.length > 0) listener.stayingUp(up);
      const failures = entries.map(
        ({ failed }) => new Promise<void>((resolve) => onAbort(failed.signal, resolve)),
      );
      await abortable(Promise.all(failures), signal);
    } catch {
      // The run knows why it was aborted.
    } finally {
      clearInterval(timer);
    }
  }

  /** Restarts what was taken down, and waits until all are ready, unless the round is outdated first. */
  private async finishRound(): Promise<void> {
    const { run } = this;
    if (run.signal.aborted) return;
    for (const service of this.reached) if (this.toRestart.delete(service)) this.start(service, service);
    const signal = AbortSignal.any([run.signal, run.watch?.outdated ?? run.signal]);
    const ready = new Set<Entry>();
    const starts = [...this.entries.values()].map((entry) => entry.started.then(() => ready.add(entry)));
    await abortable(Promise.all(starts), signal).catch(() => {});
    for (const [service, entry] of this.entries) {
      if (run.results.get(service)?.status === 'failed') continue;
      if (entry.failed.signal.aborted) run.end(service, { status: 'not run', reason: 'it is down' }, now());
      else if (this.fromEarlierRounds.has(entry))
        run.end(service, { status: 'skipped', reason: 'it is still up' }, now());
      else if (ready.has(entry)) run.end(service, { status: 'ran', reason: 'it stays up' }, entry.began);
      else run.end(service, { status: 'not run', reason: 'it is not ready yet' }, now());
    }
  }

  private start(service: TaskNode, neededBy: TaskNode): Entry {
    const known = this.entries.get(service);
    if (known) return known;
    const failed = new AbortController();
    const entry: Entry = { started: Promise.resolve(), failed, captured: new Map(), neededBy, began: now() };
    this.entries.set(service, entry);
    if (this.run.dryRun) return entry;
    entry.started = this.bringUp(service, entry).catch((error: unknown) => {
      if (this.run.signal.aborted || failed.signal.aborted) return;
      this.fail(service, entry, new ServiceError(service.name, error, this.run.context));
    });
    return entry;
  }

  private async bringUp(node: TaskNode, entry: Entry): Promise<void> {
    const { run } = this;
    // It goes down with any service that it needs.
    for (const service of this.neededBy(node)) {
      const { signal } = this.start(service, entry.neededBy).failed;
      onAbort(signal, () => entry.failed.abort(signal.reason));
    }
    entry.captured = (await this.lease(node)).captured;
    const context = forWorkOf(node, inFolderOf(node, run.context), entry.captured);
    const service = await (node.task.service as ServiceDeclaration).resolve(context);
    const users = this.order.filter((one) => servicesBefore(one).includes(node));
    const observer = await observeServers(
      service.start,
      context,
      users.map(({ task }) => task.test ?? true),
    );
    if (run.signal.aborted || entry.failed.signal.aborted) return observer?.discard();

    const args = argsOf(node, run);
    const output = run.outputs.labelled(node.name);
    const supervisor = new Supervisor(
      [{ ...service, args, output, observer, isAlone: servesAlone(node, run) }],
      { context, reporter: run.reporter },
      node.name,
    );
    entry.supervisor = supervisor;
    entry.observer = observer;
    entry.began = now();
    onAbort(supervisor.failure, () => this.fail(node, entry, supervisor.failure.reason as ServiceError));
    run.listener.starting(node);
    await supervisor.keepUp();
  }

  /** Its dependents hear of it first, so that they fail and are not merely stopped. */
  private fail(service: TaskNode, entry: Entry, error: ServiceError): void {
    if (this.entries.get(service) !== entry) return;
    entry.failed.abort(error);
    this.run.end(service, { status: 'failed', reason: error.problem }, entry.began, error);
  }

  /** One at a time, the latest first. */
  private stop(isDue: (service: TaskNode) => boolean): Promise<void> {
    const due = [...this.users.keys()].filter(isDue);
    if (due.length === 0) return Promise.resolve();
    for (const service of due) this.users.delete(service);
    const started = [...this.entries.keys()].filter((service) => due.includes(service));
    this.stops = this.stops.then(async () => {
      for (const service of started.toReversed())
        await this.finish(service, this.entries.get(service) as Entry);
    });
    return this.stops;
  }

  /** One at a time, each before those that it needs. */
  private takeDown(isDue: (service: TaskNode) => boolean): Promise<void> {
    const due = [...this.entries].filter(([service]) => isDue(service));
    due.reverse().sort(([a], [b]) => servicesBefore(b).length - servicesBefore(a).length);
    for (const [service, { failed }] of due) {
      this.entries.delete(service);
      this.toRestart.add(service);
      failed.abort(new Error(`${service.name} was stopped`));
    }
    this.stops = this.stops.then(async () => {
      for (const [, { supervisor }] of due) await supervisor?.stop();
    });
    return this.stops;
  }

  private async finish(service: TaskNode, entry: Entry): Promise<void> {
    const { supervisor, failed, neededBy, began } = entry;
    const reason = neededBy === service ? undefined : `${neededBy.name} needs it`;
    if (this.run.dryRun) return this.run.end(service, { status: 'would run', reason }, now());
    await supervisor?.stop();
    if (this.run.results.get(service)?.status === 'failed') return;
    if (failed.signal.aborted) {
      const [problem] = messageOf(failed.signal.reason).split('\n');
      this.run.end(service, { status: 'stopped', reason: problem }, began);
    } else if (supervisor?.isReused)
      this.run.end(service, { status: 'skipped', reason: 'it was running already' }, began);
    else this.run.end(service, { status: supervisor ? 'ran' : 'not run', reason }, began);
  }
}
