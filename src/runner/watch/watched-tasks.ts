import type { Entry } from '../../fingerprint/entry.js';
import { commandEntries } from '../../fingerprint/sources/command.js';
import type { DescribedWork } from '../../fingerprint/work.js';
import { DiskView } from '../../system/files/disk-view.js';
import { execute } from '../tasks/execute.js';
import { inOrder, type TaskNode } from '../tasks/graph.js';
import { History } from '../tasks/history.js';
import { createListener } from '../tasks/report.js';
import type { TaskResult } from '../tasks/result.js';
import type { Run, Settings, WatchHooks } from '../tasks/run-state.js';
import { isService } from '../tasks/service-needs.js';
import { ServicePool } from '../tasks/service-pool.js';
import { capturedIn, inFolderIfKnown } from '../tasks/surroundings.js';
import { describeService, workOf } from '../tasks/task-work.js';
import { onlyLook } from '../work/driver.js';
import { baselinesFor, entriesBaseline } from './baselines.js';
import { mayAskChanged, type Round, type Watched } from './loop.js';

export interface TaskWatchSettings extends Omit<Settings, 'keepGoing' | 'dryRun' | 'signal' | 'watch'> {
  onResults(results: TaskResult[]): void;
}

/** Resolves to all that a service is started with, and has its script files watched. */
async function lookAtService(node: TaskNode, run: Run, { onBaseline }: Round): Promise<Entry[]> {
  const service = describeService(node, run);
  const look = (): Promise<Entry[]> => commandEntries(service, new DiskView());
  const entries = await look();
  onBaseline(`service ${node.name}`, entriesBaseline(entries, look));
  return entries.filter(({ isOptional }) => !isOptional);
}

/** The tasks of a graph, round after round. */
export class WatchedTasks implements Watched {
  readonly adviceForServers = 'A command that never ends belongs in a service, which a change can restart';
  readonly hasServers: boolean;
  readonly hasSetUp: boolean;
  private readonly order: TaskNode[];
  private readonly history = new History();
  private readonly resetProperties: (kept: readonly string[]) => void;
  private pool: ServicePool | undefined;
  private lastRun: Run | undefined;

  constructor(private readonly settings: TaskWatchSettings) {
    this.order = inOrder([...settings.targets]);
    this.hasServers = this.order.some(isService);
    this.hasSetUp = this.order.some(
      ({ task }) => task.actions.length > 0 && !mayAskChanged(task.test ?? true),
    );
    this.resetProperties = settings.context.store.snapshot();
  }

  async run(round: Round): Promise<void> {
    const { settings, history } = this;
    const { context } = settings;
    this.resetProperties(capturedIn(context));
    const listener = createListener(settings);
    const force = settings.force && round.cause === undefined;
    const { signal } = round;
    const watch: WatchHooks = {
      history,
      outdated: round.outdated,
      onFingerprint: baselinesFor(round.onBaseline),
      renew: async (service, run) => {
        const entries = await lookAtService(service, run, round);
        await this.pool?.renew(service, history.addService(service, entries));
      },
    };
    const { results } = await execute(
      this.order,
      { ...settings, force, signal, watch, keepGoing: true, dryRun: false },
      listener,
      (run) => {
        this.lastRun = run;
        this.pool ??= new ServicePool(this.order, run, 'watch');
        this.pool.beginRound(run);
        return Promise.resolve(this.pool);
      },
    );
    if (this.lastRun) await this.lookAtUnreached(this.lastRun, round);
    listener.finished(results);
    settings.onResults(results);
  }

  works(): DescribedWork[] {
    const run = this.lastRun;
    if (!run) return [];
    return this.order.flatMap((node) => {
      const context = inFolderIfKnown(node, run.context);
      if (!context) return [];
      if (isService(node)) return describeService(node, run);
      return { work: workOf(node, context, run, this.pool), test: true, context };
    });
  }

  async close(): Promise<void> {
    await this.pool?.endWatch();
    this.pool = undefined;
  }

  /** The inputs of a task behind a failure count too. */
  private async lookAtUnreached(run: Run, round: Round): Promise<void> {
    for (const node of this.order.filter((one) => !run.settled.wasReached(one))) {
      const context = inFolderIfKnown(node, run.context);
      const { test } = node.task;
      if (!context || run.signal.aborted) continue;
      if (isService(node)) await lookAtService(node, run, round);
      if (test === undefined) continue;
      const work = workOf(node, context, run, this.pool);
      await onlyLook({ work, test, context, signal: run.signal, onFingerprint: run.watch?.onFingerprint });
    }
  }
}
