import { isCondition, type Finding } from '../../core/condition.js';
import type { Context } from '../../core/context.js';
import { createReporter } from '../../core/output/reporter.js';
import { say, write } from '../../core/output/say.js';
import { flatten, plan as planTest } from '../../core/settle.js';
import { reasonFor, toVerdict } from '../../core/verdict.js';
import type { Work } from '../../fingerprint/work.js';
import {
  drive,
  isRestore,
  tellDecision,
  type Decision,
  type Preparation,
  type WorkOutcome,
} from '../../runner/work/driver.js';
import type { RunScope } from '../../runner/work/driver.js';
import type { GuardedJob } from '../../runner/work/guard.js';
import { resolvePath } from '../../system/files/paths.js';
import type { Observer } from '../../system/observe/observer.js';
import { describeCommand, type Command, type CommandResult } from '../../system/process/command.js';
import type { Invocation } from '../parse/args.js';
import { readBranches } from '../parse/branches.js';
import type { OptionValues } from '../parse/options.js';
import type { Plan } from '../parse/plan.js';
import { splitAssignment, usage } from '../usage.js';
import type { StagedWork } from './staged-command.js';
import type { WaitFailure } from './wait-command.js';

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
  const { saveProperty } = await import('../../system/properties/save.js');
  await saveProperty(
    resolvePath(context.baseDir, save),
    name,
    context.store.properties.get(name),
    (warning) => say(context, `warning: ${warning}`),
  );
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

export function checkOptions({ save, set, reuse, start, grace }: OptionValues): void {
  if (save !== undefined && set === undefined) throw usage('--save needs --set NAME, the property to save');
  if (set?.startsWith('=')) throw usage('--set needs a name: --set NAME[=VALUE]');
  if (grace !== undefined && !start) throw usage('--grace goes only with --start');
  if (reuse && !start) throw usage('--reuse goes only with --start');
}

/** What a run that waits would do, for `--dry-run`. */
function describeWait({ stages }: Plan, command: Command | undefined): string {
  const steps = stages.flatMap(({ start, test }) => [
    ...start.map((line) => `start ${line}`),
    ...(test === undefined ? [] : ['wait']),
  ]);
  if (command) steps.push(`run ${describeCommand(command)}`);
  return `would ${steps.join(', then ')}. As things stand:`;
}

async function checkLine(command: Command | undefined, { baseDir }: Context): Promise<void> {
  if (command && 'line' in command)
    (await import('../../system/process/launch/launch.js')).checkCommand(command, baseDir);
}

/** A quiet run that has an `--else` for it does not show a wait in vain. */
type ShownFailure = WaitFailure & { isShown: boolean };

/** Prints the answer in the forms that were asked for. */
async function showAnswer(
  { finding, status }: Decision,
  failure: ShownFailure | undefined,
  { explain, json }: OptionValues,
  context: Context,
): Promise<void> {
  const tree = async (): Promise<string> =>
    (await import('../../core/output/tree.js')).treeOf(finding, context);
  if (failure?.isShown) say(context, `${failure.words}\n${await tree()}`);
  else if (explain) write(context, await tree(), { after: '\n' });
  if (!json) return;
  const { printJson } = await import('../print.js');
  printJson({
    ...toVerdict(finding, context),
    result: finding.result && !failure,
    status: isRestore(status) ? status : undefined,
  });
}

/** The conditions in a test that look at git's index. */
const stagedIn = (finding: Finding): Finding[] =>
  flatten(finding).filter(
    ({ test }) => isCondition(test) && test.name === 'gitchanged' && test.options.staged,
  );

const exited = (status: number): CommandResult => ({ status, interrupted: false });

/** `run-if CONDITION… [-- COMMAND]`. Resolves to the exit status. */
export async function guardCommand(
  invocation: Invocation,
  plan: Plan,
  context: Context,
  round: Pick<GuardedJob, 'signal' | 'onFingerprint'> = {},
): Promise<number> {
  const { options } = invocation;
  const { force, 'dry-run': dryRun, restage = false } = options;
  checkOptions(options);
  const { whenTrue, whenFalse } = readBranches(invocation);
  if (restage && !(whenTrue && stagedIn(planTest(plan.test)).length > 0))
    throw usage('--restage goes only with --staged GLOB and a command');
  // A misspelt script is a mistake in either branch. The arguments matter only to the one that is taken.
  for (const command of [whenTrue, whenFalse])
    if (command && 'line' in command) await checkLine({ line: command.line }, context);
  const reporter = createReporter(context, options.quiet);
  let failure: ShownFailure | undefined;
  const fallback = (): Command | undefined => (failure?.isFatal ? undefined : whenFalse);

  let staged: StagedWork | undefined;
  let observer: Observer | undefined;
  const work = whenTrue && {
    ...workOf(whenTrue, options, context),
    serverLogs: () => (observer ? [observer] : []),
  };

  /** Notes the state of the staged files, just before a command or a restore can edit them. */
  async function lookAtStaged(finding: Finding): Promise<void> {
    const findings = stagedIn(finding);
    if (findings.length === 0 || dryRun || !(whenTrue ?? whenFalse)) return;
    const { beginOnStaged } = await import('./staged-command.js');
    staged = await beginOnStaged({ findings, restage, command: whenTrue, context, reporter });
  }

  /** Waits, if there is anything to wait for. The servers stay up for either branch. */
  async function prepare({
    finding,
    evaluation,
    proceed,
  }: Preparation<CommandResult>): Promise<WorkOutcome<CommandResult>> {
    const guarded = plan.guard === undefined ? undefined : finding;
    if (guarded && plan.stages.length === 0) return proceed();
    if (dryRun) reporter.tell(describeWait(plan, whenTrue));
    const { waitThen } = await import('./wait-command.js');
    if (work && options.start && !dryRun) {
      const { observeServers } = await import('../../runner/services/observe.js');
      observer = await observeServers(options.start, context, [plan.test]);
    }
    return waitThen({ plan, options, guarded, evaluation, observer }, proceed, (inVain) => {
      failure = { ...inVain, isShown: !(reporter.isQuiet && whenFalse && !inVain.isFatal) };
      return proceed({ ...inVain.finding, result: false });
    });
  }

  async function report(decision: Decision): Promise<void> {
    const { finding } = decision;
    const command = finding.result ? whenTrue : fallback();
    await checkLine(command, context);
    await showAnswer({ ...decision, finding: failure?.finding ?? finding }, failure, options, context);
    await setProperty(finding.result, options, context);
    if (whenTrue && isRestore(decision.status))
      return tellDecision(reporter, describeCommand(whenTrue), decision, context);
    // A skip by `changed` goes by the files on disk, as a run does, and so gets the same warnings.
    if (command || decision.isTracked) await lookAtStaged(finding);
    if (failure || (command && !dryRun)) return;
    if (force && !finding.result) reporter.tell('--force overrides only changed');
    const other = finding.result ? whenFalse : whenTrue;
    const named = command ?? other;
    if (named) {
      const status = command ? 'would run' : 'skipped';
      tellDecision(reporter, describeCommand(named), { ...decision, status }, context);
    } else if (!finding.result && !options.explain && !options.json)
      reporter.tell(reasonFor(finding, context));
  }

  async function perform({ expand, variablesFor }: RunScope, decision: Decision): Promise<CommandResult> {
    if (!whenTrue) return exited(0);
    const { runCommand, runInParts } = await import('../../runner/work/run-command.js');
    const parts = expand(whenTrue, staged?.choose);
    if (parts.length > 0) tellDecision(reporter, describeCommand(whenTrue), decision, context);
    return runInParts(parts, (part) => runCommand(part, context, { variablesFor }));
  }

  async function otherwise(): Promise<CommandResult> {
    const command = fallback();
    if (command && !dryRun)
      return (await import('../../runner/work/run-command.js')).runCommand(command, context);
    return exited(!failure && (whenTrue || whenFalse) ? 0 : 1);
  }

  // `changed` must record no success for files that the command was not given.
  const succeeded = ({ status, interrupted }: CommandResult): boolean =>
    status === 0 && !interrupted && !staged?.hasLeftOutFiles();
  const { result = exited(0) } = await drive(
    { ...round, work, test: plan.test, context, reporter, force, dryRun, explain: options.explain },
    {
      first: plan.guard ?? true,
      prepare,
      beforeRestore: lookAtStaged,
      report,
      perform,
      succeeded,
      otherwise,
    },
  );
  return staged ? staged.finish(result) : result.status;
}
