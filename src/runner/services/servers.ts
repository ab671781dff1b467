import { commandEnvironment } from '../../core/build-context/inherit.js';
import type { Context } from '../../core/context.js';
import { say } from '../../core/output/say.js';
import { createMask } from '../../core/output/secrets.js';
import { messageOf } from '../../system/condition-error.js';
import { CommandError, scriptHint } from '../../system/process/command.js';
import type { Environment } from '../../system/process/environment.js';
import type { ServerLog } from '../../system/process/server-log.js';
import { DEFAULT_GRACE_MS, startProcess, type ProcessTree } from '../../system/process/tree.js';
import { formatDuration } from '../../system/text/units.js';
import { after } from '../../system/timing.js';
import type { Service } from './service.js';

/** A stop command may take this long, or `grace` if that is longer. `docker compose down` gives each container 10 s. */
const STOP_LIMIT_MS = 60_000;
/** Something that has escaped may hold a server's pipes open for good. */
const DRAIN_MS = 250;

/** A program whose output is piped would drop its colours. */
function keepingColours(env: Environment): Environment {
  const wantsColours = process.stdout.isTTY && !env.NO_COLOR && env.TERM !== 'dumb';
  return wantsColours ? { FORCE_COLOR: '1', ...env } : env;
}

function passOn({ child }: ProcessTree, log: ServerLog): void {
  child.stdout?.on('data', log.open()).pipe(process.stdout, { end: false });
  child.stderr?.on('data', log.open()).pipe(process.stderr, { end: false });
}

async function drain({ child }: ProcessTree): Promise<void> {
  for (const stream of [child.stdout, child.stderr]) {
    if (!stream || stream.closed) continue;
    await new Promise<void>((resolve) => {
      const cancel = after(DRAIN_MS, resolve);
      stream.once('close', () => resolve(cancel()));
    });
    stream.unpipe().destroy();
  }
}

/** The processes of one service. */
export class Servers {
  private readonly trees = new Map<ProcessTree, string>();
  private readonly failed = new AbortController();
  private phase: 'starting' | 'ready' | 'stopping' = 'starting';

  /** With a `log`, their output goes through us. Otherwise they write to ours themselves. */
  constructor(
    private readonly service: Service,
    private readonly context: Context,
    private readonly log: ServerLog | undefined,
  ) {}

  /** Aborts when one of them fails before `markReady`. */
  get failure(): AbortSignal {
    return this.failed.signal;
  }

  start(): void {
    const { context, log } = this;
    const output = log ? 'pipe' : 'inherit';
    const env = log ? keepingColours(commandEnvironment(context)) : commandEnvironment(context);
    for (const line of this.service.start) {
      // The input stays open because some development servers quit when it ends.
      const tree = startProcess(
        { line },
        { cwd: context.baseDir, env, stdio: ['pipe', output, output], ownGroup: true },
      );
      this.trees.set(tree, line);
      if (log) passOn(tree, log);
      tree.status.then(
        (status) => this.exited(line, status),
        (error: unknown) => this.failed.abort(error),
      );
    }
  }

  markReady(): void {
    this.phase = 'ready';
  }

  /** Ends everything that was started. It never rejects. */
  async stop(): Promise<void> {
    this.phase = 'stopping';
    const { stop, grace = DEFAULT_GRACE_MS } = this.service;
    const wasAsked = stop !== undefined && this.trees.size > 0 && (await this.runStop(stop, grace));
    await Promise.all(
      [...this.trees].map(async ([tree, line]) => {
        const ending = await tree.end(grace, { sendsTerm: !wasAsked });
        await drain(tree);
        if (ending === 'survived')
          say(this.context, `could not end everything that the server (${line}) started`);
        if (ending === 'killed') {
          const since = `${formatDuration(grace)} after ${wasAsked ? 'its stop command' : 'TERM'}`;
          say(
            this.context,
            `had to KILL the server (${line}), which was still running ${since}; --grace (grace) allows more`,
          );
        }
      }),
    );
  }

  private exited(line: string, status: number): void {
    if (status === 0) return; // A launcher that has left a daemon behind.
    const news = createMask(this.context)(`the server (${line}) exited with ${status}`);
    if (this.phase === 'ready') say(this.context, `${news} while it was in use`);
    if (this.phase !== 'starting') return;
    const hint = scriptHint({ line }, status, this.context.baseDir);
    const message = `${news} before it was ready`;
    this.failed.abort(new CommandError(hint ? `${message}; ${hint}` : message, 1));
  }

  /** Resolves to whether it succeeded. It has a group of its own, so that a second Ctrl-C does not cut it short. */
  private async runStop(line: string, grace: number): Promise<boolean> {
    const { context } = this;
    const limit = Math.max(grace, STOP_LIMIT_MS);
    let problem;
    try {
      const env = commandEnvironment(context);
      const tree = startProcess(
        { line },
        { cwd: context.baseDir, env, stdio: ['ignore', 'inherit', 'inherit'], ownGroup: true },
      );
      const cancel = after(limit, () => {
        problem = `was still running after ${formatDuration(limit)}`;
        void tree.end();
      });
      const status = await tree.status.finally(cancel);
      await tree.end();
      if (status !== 0) problem ??= `exited with ${status}`;
    } catch (error) {
      problem = `failed: ${messageOf(error)}`;
    }
    if (problem !== undefined) say(context, `the stop command (${line}) ${problem}, so the server gets TERM`);
    return problem === undefined;
  }
}
