import type { Finding, Test } from '../conditions/condition.js';
import type { Context } from '../conditions/context.js';
import { toVerdict } from '../conditions/verdict.js';
import { assess } from '../runner/evaluate.js';
import { reasonFor, say, treeOf } from '../runner/output.js';
import { resolvePath } from '../system/files/paths.js';
import { checkCommand, describeCommand, type Command } from '../system/process/command.js';
import type { Invocation } from './args.js';
import { readBranches } from './branches.js';
import type { OptionValues } from './options.js';
import { splitAssignment, usage } from './usage.js';

function report(finding: Finding, { explain, json }: OptionValues, context: Context): void {
  if (json) process.stdout.write(`${JSON.stringify(toVerdict(finding, context))}\n`);
  if (explain) context.output.write(`${treeOf(finding, context)}\n`);
}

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

async function execute(command: Command, context: Context): Promise<number> {
  const { runCommand } = await import('../runner/run-command.js');
  return (await runCommand(command, context)).status;
}

/** `run-if CONDITION… [-- COMMAND]`. Resolves to the exit status. */
export async function guardCommand(invocation: Invocation, test: Test, context: Context): Promise<number> {
  const { options } = invocation;
  if (options.save !== undefined && options.set === undefined)
    throw usage('--save needs --set NAME, the property to save');
  if (options.set?.startsWith('=')) throw usage('--set needs a name: --set NAME[=VALUE]');
  const { whenTrue, whenFalse } = readBranches(invocation);
  for (const command of [whenTrue, whenFalse]) if (command) checkCommand(command, context.baseDir);

  const finding = await assess(test, { context });
  report(finding, options, context);
  await setProperty(finding.result, options, context);

  const command = finding.result ? whenTrue : whenFalse;
  if (command && !options['dry-run']) return execute(command, context);
  const tell = (message: string): void =>
    void (options.quiet || say(context, `${message}${reasonFor(finding, context)}`));
  if (command) tell(`would run ${describeCommand(command)}: `);
  else if (whenTrue ?? whenFalse) tell(`skipped ${describeCommand((whenTrue ?? whenFalse) as Command)}: `);
  else if (!finding.result && !options.explain && !options.json) tell('');
  return (whenTrue ?? whenFalse) || finding.result ? 0 : 1;
}
