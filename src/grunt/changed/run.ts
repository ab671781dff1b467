import type { Context } from '../../core/context.js';
import { say } from '../../core/output/say.js';
import { reasonFor } from '../../core/verdict.js';
import { drive, isRestore, type Decision } from '../../runner/work/driver.js';
import { ConditionError } from '../../system/condition-error.js';
import { asError, logLine, type Done, type Grunt, type RegisteredTask } from '../api.js';
import { supplyFiles } from '../overrides.js';
import { membersOf, withPrefix } from './alias.js';
import { changedParts } from './parts.js';
import { mappingsFor } from './pieces.js';
import { planTarget, type Plan } from './plan.js';
import type { QueueResult, Queue } from './queue.js';
import { readTarget, specOf, type Target } from './target.js';
import { describeWork, type Project } from './work.js';

interface Host {
  grunt: Grunt;
  context: Context;
  project: Project;
  queue: Queue;
}

function findTask(grunt: Grunt, words: string[]): { task: RegisteredTask; args: string[] } {
  if (!words[0]) throw new ConditionError('USAGE', 'write changed:TASK or changed:TASK:TARGET');
  const { task, args } = grunt.task._taskPlusArgs(specOf(words));
  if (!task) throw new ConditionError('UNKNOWN_NAME', `there is no task '${words[0]}'`);
  return { task, args };
}

function queueAlias(grunt: Grunt, task: RegisteredTask): void {
  const members = membersOf(grunt, task);
  if (!members) {
    throw new ConditionError(
      'USAGE',
      `changed takes its files from a multi-task's targets, and '${task.name}' has none. In any function that queues tasks, put changed: before each`,
    );
  }
  grunt.task.run(members.map((spec) => withPrefix(grunt, spec)));
}

function targetsOf(grunt: Grunt, { name }: RegisteredTask): string[] {
  const keys = Object.keys(grunt.config.getRaw([name]) ?? {});
  return keys.filter((key) => key !== 'options' && !key.startsWith('_'));
}

/** Queues the target, with only the stale pieces for its files. */
async function queueTarget(
  { grunt, queue }: Host,
  target: Target,
  { pieces }: Plan,
  stale?: Set<string>,
): Promise<QueueResult> {
  // The very files that were looked at, since the patterns may match others by now.
  const all = pieces && target.mappings;
  const mappings = pieces && stale ? mappingsFor(pieces.filter(({ identity }) => stale.has(identity))) : all;
  // The task may go on to queue its other targets.
  const once = [mappings];
  const restore = supplyFiles(grunt, target.task, () => once.pop());
  try {
    return await queue(target.spec);
  } finally {
    restore();
  }
}

const filesText = ({ parts }: Plan): string => JSON.stringify(parts.map((part) => part.identity));

function warnOfExtra({ grunt, context }: Host, { extra }: Target): void {
  for (const pattern of extra) {
    if (!pattern.startsWith('!') && grunt.file.expand({ dot: true }, [pattern]).length === 0)
      say(context, `warning: the extra ${pattern} matches no file`);
  }
}

/** `read` gives the target as it is at the time. `done` ends the running task of Grunt's, and so lets the target start. */
async function guardTarget(host: Host, read: () => Target, done: Done): Promise<void> {
  const { grunt, context } = host;
  const target = read();
  const plan = planTarget(grunt, target);
  const work = describeWork(grunt, target, host.project, plan.shared);
  const changed = changedParts(plan);
  const dryRun = grunt.option('no-write') === true;
  let resume = done;
  warnOfExtra(host, target);

  async function run(): Promise<boolean> {
    const stale = changed.stale();
    if (stale?.size === 0) return true;
    const ending = queueTarget(host, target, plan, stale);
    done();
    const { succeeded, done: next } = await ending;
    resume = next;
    if (!succeeded || dryRun) return false;
    if (filesText(planTarget(grunt, read())) === filesText(plan)) return true;
    say(context, `warning: the list of files changed while ${work.name} ran, so it will run again next time`);
    return false;
  }

  async function report({ status, finding, reason = reasonFor(finding, context) }: Decision): Promise<void> {
    if (status === 'skipped') return logLine(grunt, `skipped ${work.name}: ${finding.observed}`);
    if (isRestore(status)) return logLine(grunt, `${status} ${work.name}: ${reason}`);
    if (changed.stale()?.size === 0) logLine(grunt, `skipped ${work.name}: ${reason}, but no file is stale`);
    else logLine(grunt, `running ${work.name}: ${reason}`);
    // Under --no-write Grunt still runs its tasks, and they write nothing.
    if (status === 'would run') await run();
  }

  try {
    await drive({ work, test: changed.test, context, dryRun }, { report, perform: run, succeeded: Boolean });
    resume();
  } catch (error) {
    resume(asError(error));
  }
}

/** Does `changed:TASK[:TARGET[:ARG…]]`, given the words after `changed`. */
export async function runChanged(host: Host, words: string[], done: Done): Promise<void> {
  const { grunt } = host;
  const { task, args } = findTask(grunt, words);
  if (!task.multi) {
    queueAlias(grunt, task);
    return done();
  }
  const [name, ...rest] = args;
  const targets = targetsOf(grunt, task);
  if (name && name !== '*') {
    if (!targets.includes(name))
      throw new ConditionError('UNKNOWN_NAME', `${task.name} has no target '${name}'`);
    return guardTarget(host, () => readTarget(grunt, task, name, rest), done);
  }
  if (targets.length === 0) throw new ConditionError('UNKNOWN_NAME', `${task.name} has no targets`);
  // Each is looked at when its turn comes, since one may feed the next.
  grunt.task.run(targets.map((target) => specOf(['changed', task.name, target, ...rest])));
  done();
}
