import type { Context } from '../../core/context.js';
import { say } from '../../core/output/say.js';
import { createReporter } from '../../core/output/reporter.js';
import { Supervisor } from '../../runner/services/supervisor.js';
import { mayAskChanged, watch, type Round, type Watched, type WatchResult } from '../../runner/watch/loop.js';
import { baselinesFor } from '../../runner/watch/baselines.js';
import { drive, tellDecision } from '../../runner/work/driver.js';
import type { DescribedWork } from '../../fingerprint/work.js';
import { messageOf } from '../../system/condition-error.js';
import { describeCommand, type Command } from '../../system/process/command.js';
import { checkCommand } from '../../system/process/launch/launch.js';
import { withScope } from '../../system/process/ending/scope.js';
import { abortable, onAbort } from '../../system/timing.js';
import type { Invocation } from '../parse/args.js';
import { readBranches } from '../parse/branches.js';
import { checkOptions, guardCommand } from './guard-command.js';
import type { OptionValues } from '../parse/options.js';
import type { Plan } from '../parse/plan.js';
import { AFTER_LINE } from '../parse/stray-words.js';
import { usage } from '../usage.js';
import { servicesOf } from './wait-command.js';
import { watchSettingsOf } from './watch-process.js';

const adviceForServers = "To have a change restart a server, write --start 'COMMAND' in place of -- COMMAND";

const commandsOf = (lines: readonly string[] = []): Command[] => lines.map((line) => ({ line }));

function describeWork(commands: readonly Command[], context: Context): DescribedWork {
  const name = commands.map(describeCommand).join(', ');
  return { work: { id: name, name, commands, properties: () => [] }, test: true, context };
}

function watchedCommand(command: Command, invocation: Invocation, plan: Plan, context: Context): Watched {
  const resetProperties = context.store.snapshot();
  return {
    adviceForServers,
    hasServers: false,
    works: () => [describeWork([command, ...commandsOf(invocation.options.start)], context)],
    async run({ cause, signal, onBaseline }) {
      resetProperties();
      const options = {
        ...invocation.options,
        force: cause === undefined ? invocation.options.force : undefined,
      };
      // What each round left running would pile up.
      const report = (message: string): void => say(context, message);
      const status = await withScope({ signal, report, isSuccess: (code: number) => code === 0 }, () =>
        guardCommand({ ...invocation, options }, plan, context, {
          signal,
          onFingerprint: baselinesFor(onBaseline),
        }),
      );
      if (status !== 0 && !signal.aborted)
        say(context, `${describeCommand(command)} failed with status ${status}`);
    },
    close: () => Promise.resolve(),
  };
}

/** `--start` with no command: the servers stay up, and each round starts them again. */
function watchedServers(options: OptionValues, plan: Plan, context: Context): Watched {
  const lines = options.start ?? [];
  const commands = commandsOf(lines);
  const name = lines.join(', ');
  const services = servicesOf(plan, options);
  const resetProperties = context.store.snapshot();
  const reporter = createReporter(context, options.quiet);
  const running: Supervisor[] = [];
  for (const command of commands) checkCommand(command, context.baseDir);

  async function close(): Promise<void> {
    for (const server of running.splice(0).reverse()) await server.stop();
  }

  async function start({ cause, signal, outdated }: Round): Promise<void> {
    reporter.tell(cause === undefined ? `starting ${name}` : `restarting ${name}: ${cause} changed`);
    const given = AbortSignal.any([signal, outdated]);
    for (const service of services) {
      const server = new Supervisor([{ ...service, isAlone: lines.length === 1 }], { context, reporter });
      running.push(server);
      onAbort(server.failure, () => say(context, messageOf(server.failure.reason)));
      await abortable(server.keepUp(), given).catch(() => {});
      if (given.aborted || server.failure.aborted) return;
    }
  }

  return {
    adviceForServers: 'The servers are still starting or stopping',
    hasServers: true,
    works: () => [describeWork(commands, context)],
    async run(round) {
      await close();
      resetProperties();
      const work = { id: `start ${name}`, name, commands, properties: () => [], neverEnds: true };
      const onFingerprint = baselinesFor(round.onBaseline);
      await drive(
        { work, test: plan.guard ?? true, context, signal: round.signal, onFingerprint },
        {
          report: (decision) => tellDecision(reporter, name, { ...decision, reason: undefined }, context),
          perform: () => start(round),
        },
      );
    },
    close,
  };
}

/** `run-if --watch CONDITION… -- COMMAND`. */
export function watchCommand(
  invocation: Invocation,
  plan: Plan,
  context: Context,
  config: string | undefined,
): Promise<WatchResult> {
  const { options } = invocation;
  checkOptions(options);
  const { whenTrue } = readBranches(invocation);
  if (!mayAskChanged(whenTrue ? plan.test : (plan.guard ?? plan.test))) {
    const problem = '--watch needs --changed GLOB, to know which files to watch';
    throw usage(options.then === undefined ? problem : `${problem}. ${AFTER_LINE}`);
  }
  if (!whenTrue && !options.start)
    throw usage('--watch needs something to run: -- COMMAND, --then or --start');
  const idle = !whenTrue && (['else', 'set', 'json', 'explain'] as const).find((name) => options[name]);
  if (idle) throw usage(`--${idle} does not go with --watch --start, unless there is a command`);
  const watched = whenTrue
    ? watchedCommand(whenTrue, invocation, plan, context)
    : watchedServers(options, plan, context);
  return watch(watched, watchSettingsOf(invocation, context, config));
}
