import { factsBaseline } from '../../conditions/changed/baselines.js';
import type { Fact } from '../../core/guarded-work.js';
import { execute } from '../tasks/execute.js';
import { inOrder, type TaskNode } from '../tasks/graph.js';
import { History } from '../tasks/history.js';
import { LastingPool } from '../tasks/lasting-pool.js';
import { createReporter } from '../tasks/report.js';
import type { TaskResult } from '../tasks/result.js';
import type { Run, Settings, WatchHooks } from '../tasks/run-state.js';
import { isService } from '../tasks/service-needs.js';
import { capturedIn, inFolderIfKnown } from '../tasks/surroundings.js';
import { describeService, workOf } from '../tasks/task-work.js';
import { factsOf } from '../work/facts.js';
import { runGuarded } from '../work/guard.js';
import type { Round, Watched } from './loop.js';

export interface TaskWatchSettings extends Omit<Settings, 'keepGoing' | 'dryRun' | 'signal' | 'watch'> {
  explain: boolean;
  onResults(results: TaskResult[]): void;
}

/** Resolves to all that a service is started with, and has its script files watched. */
async function lookAtService(node: TaskNode, run: Run, { onBaseline }: Round): Promise<Fact[]> {
  const { work, test, context } = describeService(node, run);
  const look = (): Promise<Fact[]> => factsOf(work, test, context);
  const facts = await look();
  onBaseline(`service ${node.name}`, factsBaseline(facts, look));
  return facts.filter(({ isOptional }) => !isOptional);
}

/** The tasks of a graph, round after round. */
export class WatchedTasks implements Watched {
  readonly adviceForServers = 'A command that never ends belongs in a service, which a change can restart';
  private readonly order: TaskNode[];
  private readonly history = new History();
  private readonly resetProperties: (kept: readonly string[]) => void;
  private pool: LastingPool | undefined;

  constructor(private readonly settings: TaskWatchSettings) {
    this.order = inOrder([...settings.targets]);
    this.resetProperties = settings.context.store.snapshot();
  }

  async run(round: Round): Promise<void> {
    const { settings } = this;
    const { context } = settings;
    this.resetProperties(capturedIn(context));
    const reporter = createReporter(context, settings);
    const force = settings.force && round.cause === undefined;
    const { signal } = round;
    const watch = this.hooksFor(round);
    let current: Run | undefined;
    const { results } = await execute(
      this.order,
      { ...settings, force, signal, watch, keepGoing: true, dryRun: false },
      reporter,
      (run) => {
        current = run;
        this.pool ??= new LastingPool(this.order, run);
        this.pool.beginRound(run);
        return Promise.resolve(this.pool);
      },
    );
    if (current) await this.lookAtUnreached(current, round);
    reporter.finished(results);
    settings.onResults(results);
  }

  async close(): Promise<void> {
    await this.pool?.close();
  }

  private hooksFor(round: Round): WatchHooks {
    const { history } = this;
    return {
      history,
      outdated: round.outdated,
      onBaseline: round.onBaseline,
      renew: async (service, run) => {
        const facts = await lookAtService(service, run, round);
        await this.pool?.renew(service, history.addService(service, facts));
      },
    };
  }

  /** The inputs of a task behind a failure count too. */
  private async lookAtUnreached(run: Run, round: Round): Promise<void> {
    for (const node of this.order.filter((one) => !run.settled.wasReached(one))) {
      const context = inFolderIfKnown(node, run.context);
      const { test } = node.task;
      if (!context || run.signal.aborted) continue;
      if (isService(node)) await lookAtService(node, run, round);
      if (test === undefined) continue;
      const work = { ...workOf(node, context, run, this.pool), upstream: undefined };
      const settings = { context, signal: run.signal, dryRun: true, onBaseline: round.onBaseline };
      await runGuarded(work, test, settings, () => Promise.resolve());
    }
  }
}
