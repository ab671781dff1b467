import type { Finding, Test } from '../core/condition.js';
import type { Context } from '../core/context.js';
import { assess } from '../core/evaluate.js';
import { say } from '../core/output/say.js';
import { reasonFor, treeOf } from '../core/output/wording.js';
import { toVerdict } from '../core/verdict.js';
import { runGuarded, type Guard } from '../runner/work/guard.js';
import type { Work } from '../runner/work/work.js';
import { resolvePath } from '../system/files/paths.js';
import { checkCommand, describeCommand, type Command } from '../system/process/command.js';
import type { Invocation } from './args.js';
import { readBranches } from './branches.js';
import type { OptionValues } from './options.js';
import { splitAssignment, usage } from './usage.js';

/** The `condition` step, for `--set` and `--save`. */
async function setProperty(
  result: boolean,
  { set, save, 'dry-run': dryRun }: OptionValues,
  context: Context,
): Promise<void> {
  if (set === undefined) return;
  const [name, value = 'true'] = splitAssignment(set);
  if (result) context.set(name, value);
  if (save === undefined || dryRun) return;
  const { saveProperty } = await import('../system/properties/save.js');
  await saveProperty(resolvePath(context.baseDir, save), name, context.store.properties.get(name));
}

/** Each command, with its arguments, keeps `changed` records of its own. */
function workOf(command: Command, { start = [], set }: OptionValues, { store }: Context): Work {
  const name = describeCommand(command);
  const properties = new Map(store.properties);
  return {
    id: `command ${name}`,
    name,
    commands: [command, ...start.map((line) => ({ line }))],
    settings: set,
    properties: () => properties.keys(),
    version1: { properties },
  };
}

function checkOptions({ save, set, reuse, start }: OptionValues): void {
  if (save !== undefined && set === undefined) throw usage('--save needs --set NAME, the property to save');
  if (set?.startsWith('=')) throw usage('--set needs a name: --set NAME[=VALUE]');
  if (reuse && !start) throw usage('--reuse goes only with --start');
}

/** What a run that waits would do, for `--dry-run`. */
function describeWait({ start = [] }: OptionValues, command: Command | undefined): string {
  const steps = start.map((line) => `start ${line}`);
  steps.push('wait');
  if (command) steps.push(`run ${describeCommand(command)}`);
  return `would ${steps.join(', then ')}. As things stand:`;
}

/** `run-if CONDITION… [-- COMMAND]`. Resolves to the exit status. */
export async function guardCommand(invocation: Invocation, test: Test, context: Context): Promise<number> {
  const { options } = invocation;
  checkOptions(options);
  const { whenTrue, whenFalse } = readBranches(invocation);
  for (const command of [whenTrue, whenFalse]) if (command) checkCommand(command, context.baseDir);
  if (!whenTrue) return answer(invocation, test, context, undefined);
  const settings = { context, force: options.force, dryRun: options['dry-run'], quiet: options.quiet };
  return runGuarded(workOf(whenTrue, options, context), test, settings, (guard) =>
    answer(invocation, test, context, guard),
  );
}

async function answer(
  invocation: Invocation,
  test: Test,
  context: Context,
  guard: Guard | undefined,
): Promise<number> {
  const { options } = invocation;
  const { whenTrue, whenFalse } = readBranches(invocation);
  const evaluation = guard?.evaluation ?? { context };

  async function execute(command: Command, finding: Finding): Promise<number> {
    const { runCommand, runInParts } = await import('../runner/work/run-command.js');
    if (!guard || command !== whenTrue) {
      guard?.release();
      return (await runCommand(command, context)).status;
    }
    const reason = options.quiet ? undefined : guard.reasonToRun(finding);
    const ending = await guard.perform(
      (performance) => {
        const parts = performance.expand(command);
        if (reason !== undefined && parts.length > 0)
          say(context, `running ${describeCommand(command)}: ${reason}`);
        return runInParts(parts, (part) => runCommand(part, context));
      },
      ({ status, interrupted }) => status === 0 && !interrupted,
    );
    return ending.status;
  }

  /** Does what the answer calls for. `timeout` describes the end of a wait in vain. */
  async function act(finding: Finding, timeout?: string): Promise<number> {
    const result = finding.result && timeout === undefined;
    if (timeout !== undefined && !(whenFalse && options.quiet))
      say(context, `${timeout}\n${treeOf(finding, context)}`);
    else if (options.explain) context.output.write(`${treeOf(finding, context)}\n`);
    if (options.json) process.stdout.write(`${JSON.stringify({ ...toVerdict(finding, context), result })}\n`);
    await setProperty(result, options, context);

    const [command, other] = result ? [whenTrue, whenFalse] : [whenFalse, whenTrue];
    if (command && !options['dry-run']) return execute(command, finding);
    if (timeout !== undefined) return 1;
    if (!options.quiet) {
      if (options.force && !result) say(context, '--force overrides only changed');
      if (command) say(context, `would run ${describeCommand(command)}: ${reasonFor(finding, context)}`);
      else if (other) say(context, `skipped ${describeCommand(other)}: ${reasonFor(finding, context)}`);
      else if (!result && !options.explain && !options.json) say(context, reasonFor(finding, context));
    }
    return command || other || result ? 0 : 1;
  }

  const waits = options.wait ?? options.timeout ?? options.interval ?? options.hold ?? options.start;
  if (waits && options['dry-run'] && !options.quiet) say(context, describeWait(options, whenTrue));
  if (!waits || options['dry-run']) return act(await (guard?.decide() ?? assess(test, evaluation)));
  const { waitThen } = await import('./wait-command.js');
  return waitThen(test, options, evaluation, async ({ ready, finding }, timeout) =>
    ready ? act((await guard?.decide(finding)) ?? finding) : act(finding, timeout),
  );
}
