import { spawnSync } from 'node:child_process';
import { commandEnvironment } from '../../core/build-context/inherit.js';
import type { Context } from '../../core/context.js';
import { say } from '../../core/output/say.js';
import { messageOf } from '../../system/condition-error.js';
import type { Command } from '../../system/process/command.js';
import { withLocalBins, withVariables } from '../../system/process/environment.js';
import { onFatalError } from '../../system/process/ending/fatal.js';
import { isGraceCut } from '../../system/process/ending/grace.js';
import { isKeyboardOurs, saveKeyboardMode } from '../../system/process/launch/keyboard.js';
import { planLaunch } from '../../system/process/launch/launch.js';
import type { ServerLog } from '../../system/process/output/server-log.js';
import { DEFAULT_GRACE_MS, startProcess, type StartedProcess } from '../../system/process/ending/tree.js';
import { formatDuration } from '../../system/text/units.js';
import { after } from '../../system/timing.js';
import { forcedColours } from '../work/colours.js';
import { ownOutput, type CommandOutput } from '../work/command-output.js';
import type { Service } from './service.js';

/** A stop command may take this long, or `grace` if that is longer. `docker compose down` gives each container 10 s. */
const STOP_LIMIT_MS = 60_000;

const logging = (log: ServerLog, output: CommandOutput): CommandOutput => ({
  open(name) {
    const addToLog = log.open();
    const sink = output.open(name);
    return {
      add(chunk) {
        addToLog(chunk);
        return sink.add(chunk);
      },
      end: () => sink.end(),
    };
  },
});

/** The processes of one service. */
export class Servers {
  /** Each with the line that started it. */
  private readonly trees = new Map<StartedProcess, string>();
  isStopping = false;
  private stoppedAtExit: boolean | undefined;
  private restoreKeyboard: (() => void) | undefined;

  /** With a `log`, their output goes through us. Otherwise they write to ours themselves. */
  constructor(
    private readonly service: Service,
    private readonly context: Context,
    private readonly log: ServerLog | undefined,
  ) {}

  /** `onStarted` hears of each line at once, since starting the next may throw. */
  start(onStarted: (tree: StartedProcess, line: string) => void): void {
    const { start, args, isAlone } = this.service;
    const hasKeyboard = isAlone && start.length === 1 && isKeyboardOurs();
    if (hasKeyboard) this.restoreKeyboard = saveKeyboardMode();
    // The input stays open because some development servers quit when it ends.
    const input = hasKeyboard ? 'inherit' : 'pipe';
    for (const [index, line] of start.entries()) {
      const tree = this.launch({ line, args: index === start.length - 1 ? args : [] }, input, this.log);
      this.trees.set(tree, line);
      onStarted(tree, line);
    }
  }

  /** The last that they have printed, if that is known, once it has all come in. */
  async lastLines(count: number): Promise<string[]> {
    const exited = [...this.trees.keys()].filter(({ child }) => child.exitCode !== null || child.signalCode);
    for (const tree of exited) await tree.pipes.drain();
    return this.log?.lastLines(count) ?? [];
  }

  /** Ends everything that was started. It never rejects. */
  async stop(): Promise<void> {
    // Ctrl-C also ends the reader of our output, which must not cut this short.
    const release = onFatalError(() => {});
    await this.endAll().finally(release);
    this.restoreKeyboard?.();
  }

  private async endAll(): Promise<void> {
    this.isStopping = true;
    const { stop, grace = DEFAULT_GRACE_MS } = this.service;
    const wasAsked = stop !== undefined && this.trees.size > 0 && (await this.runStop(stop, grace));
    await Promise.all(
      [...this.trees].map(async ([tree, line]) => {
        const result = await tree.end(grace, { sendsTerm: !wasAsked });
        await tree.pipes.finish();
        if (result === 'survived')
          say(this.context, `could not end everything that the server (${line}) started`);
        if (result === 'killed' && isGraceCut())
          say(this.context, `killed the server (${line}) on the second Ctrl-C`);
        else if (result === 'killed') {
          const since = `${formatDuration(grace)} after ${wasAsked ? 'its stop command' : 'TERM'}`;
          say(
            this.context,
            `had to KILL the server (${line}), which was still running ${since}; --grace (grace) allows more`,
          );
        }
      }),
    );
  }

  private launch(command: Command, input: 'inherit' | 'pipe' | 'ignore', log?: ServerLog): StartedProcess {
    const { context } = this;
    const { output, grace, observer } = this.service;
    const stream = log || output ? 'pipe' : 'inherit';
    const env = withVariables(commandEnvironment(context), observer?.variablesFor(context.env) ?? {});
    return startProcess(command, {
      cwd: context.baseDir,
      env: stream === 'pipe' ? { ...env, ...forcedColours(env) } : env,
      stdio: [input, stream, stream],
      output: log ? logging(log, output ?? ownOutput) : output,
      ownGroup: true,
      realPipes: true,
      grace,
      stopAtExit: () => (this.stoppedAtExit ??= this.runStopAtExit()),
    });
  }

  /** Returns whether there was a stop command to run, and it succeeded. */
  private runStopAtExit(): boolean {
    const { stop: line, grace = 0 } = this.service;
    if (line === undefined || this.isStopping) return false;
    const cwd = this.context.baseDir;
    try {
      const env = withLocalBins(commandEnvironment(this.context), cwd);
      const { file, args, ...settings } = planLaunch({ line }, cwd, env);
      const timeout = grace === Infinity ? undefined : Math.ceil(Math.max(grace, STOP_LIMIT_MS));
      return spawnSync(file, args, { ...settings, cwd, env, stdio: ['ignore', 1, 2], timeout }).status === 0;
    } catch {
      return false; // It could not be started, so the server gets TERM.
    }
  }

  /** Resolves to whether it succeeded. It has a group of its own, so that a second Ctrl-C does not cut it short. */
  private async runStop(line: string, grace: number): Promise<boolean> {
    const { context } = this;
    const limit = Math.max(grace, STOP_LIMIT_MS);
    let problem;
    try {
      const tree = this.launch({ line }, 'ignore');
      const cancel = after(limit, () => {
        problem = `was still running after ${formatDuration(limit)}`;
        void tree.end();
      });
      const status = await tree.status.finally(cancel);
      await tree.end();
      await tree.pipes.finish();
      if (status !== 0) problem ??= `exited with ${status}`;
    } catch (error) {
      problem = `failed: ${messageOf(error)}`;
    }
    if (problem !== undefined) say(context, `the stop command (${line}) ${problem}, so the server gets TERM`);
    return problem === undefined;
  }
}
