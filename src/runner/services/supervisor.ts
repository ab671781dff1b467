import { setTimeout } from 'node:timers/promises';
import { deriveContext } from '../../core/build-context/derive.js';
import type { Evaluation } from '../../core/condition.js';
import { say } from '../../core/output/say.js';
import { createMask } from '../../core/output/secrets.js';
import { CommandError } from '../../system/process/command.js';
import { withScope } from '../../system/process/ending/scope.js';
import type { ProcessTree } from '../../system/process/ending/tree.js';
import { scriptHint } from '../../system/process/launch/launch.js';
import type { ServerLog } from '../../system/process/output/server-log.js';
import { onAbort } from '../../system/timing.js';
import { isAbout, wantedTrue } from '../waiting/parts.js';
import { waitError } from '../waiting/wait-errors.js';
import { lookOnce } from '../waiting/look-once.js';
import { enterWork } from '../work/nesting.js';
import { bringUp, type StartResult } from './bring-up.js';
import { Servers } from './servers.js';
import { ServiceError, type Service } from './service.js';

const LAST_LINES = 10;
/** How often to look for a daemon whose launcher has gone. */
const DAEMON_CHECK_MS = 1000;

/**
 * Starts services in order, notices when they exit, and ends them in reverse order. They live either `during` some
 * work, which a server's exit does not end, or from `keepUp` until `stop`, where an exit is a `failure`.
 */
export class Supervisor {
  private isKeptUp = false;
  private readonly running: Servers[] = [];
  private readonly crashed = new AbortController();
  private readonly failed = new AbortController();
  private readonly stopped = new AbortController();
  private starting = Promise.resolve();
  private hasStarted = false;
  /** Whether servers that were already running are used in place of all of ours. */
  isReused = false;
  /** Aborts with a `ServiceError` when services that are kept up fail. */
  readonly failure: AbortSignal = this.failed.signal;

  constructor(
    private readonly services: readonly Service[],
    private readonly evaluation: Evaluation,
    private readonly name = services.flatMap(({ start }) => start).join(', '),
  ) {}

  /** Keeps the services up for `work`, whether or not they became ready. With `report`, what it leaves running is ended too. */
  during<T>(
    work: (result: StartResult, signal: AbortSignal) => Promise<T>,
    report?: (message: string) => void,
  ): Promise<T> {
    return withScope({ signal: this.evaluation.signal, report }, async (signal) => {
      try {
        return await work(await this.start(signal), signal);
      } finally {
        await this.stop();
      }
    });
  }

  /** Resolves when the services are ready, have failed, or have been stopped. */
  keepUp(): Promise<void> {
    this.isKeptUp = true;
    const { signal } = this.crashed;
    this.starting = this.start(this.stopped.signal)
      .then(({ failure }) => {
        if (failure) throw waitError(failure, failure.service.timing, this.evaluation.context);
        this.isReused = this.running.length === 0;
        onAbort(signal, () => void this.fail(signal.reason));
      })
      .catch((error: unknown) => this.fail(error));
    return this.starting;
  }

  async stop(): Promise<void> {
    this.stopped.abort();
    await this.starting;
    for (const servers of this.running.toReversed()) await servers.stop();
    for (const { observer } of this.services) observer?.discard();
  }

  private async start(signal: AbortSignal): Promise<StartResult> {
    const launch = this.launch.bind(this);
    const result = await bringUp(this.services, { ...this.evaluation, signal }, launch, this.crashed.signal);
    this.hasStarted = true;
    return result;
  }

  private launch(service: Service, log: ServerLog | undefined): void {
    const { context } = this.evaluation;
    const env = this.isKeptUp ? enterWork(this.name, [service.start, service.args], context) : undefined;
    const servers = new Servers(service, env ? deriveContext(context, { env }) : context, log);
    this.running.push(servers);
    servers.start((tree, line) => {
      tree.status.then(
        (status) => (servers.isStopping ? undefined : this.exited(service, tree, line, status)),
        (error: unknown) => this.crashed.abort(error),
      );
    });
  }

  private async exited(service: Service, tree: ProcessTree, line: string, status: number): Promise<void> {
    const { context } = this.evaluation;
    if (status === 0 && (!this.isKeptUp || (await this.wasLauncher(service, tree).catch(() => true)))) return;
    const hint = scriptHint({ line }, status, context.baseDir);
    const advice = hint ? `; ${hint}` : '';
    const exit = createMask(context)(`the server (${line}) exited with ${status}`);
    if (status !== 0 && !this.hasStarted)
      this.crashed.abort(new CommandError(`${exit} before it was ready${advice}`, 1));
    else if (this.isKeptUp) await this.fail(`${line} exited with ${status}${advice}`);
    else say(context, `${exit} while it was in use`);
  }

  /** Whether a line that has exited with 0 was only a launcher, as `docker compose up -d` is. */
  private async wasLauncher({ ready, stop }: Service, tree: ProcessTree): Promise<boolean> {
    const { signal } = this.stopped;
    const wasReady = this.hasStarted;
    await this.starting;
    let hadDaemon = false;
    while (!signal.aborted && !(await tree.ended(0))) {
      hadDaemon = true;
      await setTimeout(DAEMON_CHECK_MS, undefined, { signal }).catch(() => {}); // It rejects only on a stop.
    }
    const addresses = ready === undefined ? [] : wantedTrue(ready).filter((leaf) => isAbout(leaf, 'address'));
    if (addresses.length === 0) return stop !== undefined || !(wasReady || hadDaemon);
    const findings = await lookOnce(addresses, { context: this.evaluation.context, signal });
    return findings.some((finding) => finding?.result);
  }

  private async fail(cause: unknown): Promise<void> {
    if (this.stopped.signal.aborted) return;
    const lines = (await this.running[0]?.lastLines(LAST_LINES)) ?? [];
    this.failed.abort(new ServiceError(this.name, cause, this.evaluation.context, lines));
  }
}
