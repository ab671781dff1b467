import { parseExpression } from '../conditions/expression/parse.js';
import { sharedContext } from '../core/build-context/shared.js';
import { isCondition, type Finding, type Test } from '../core/condition.js';
import { assess } from '../core/evaluate.js';
import { expandText } from '../core/expand.js';
import { missing } from '../core/options/faults.js';
import { treeOf } from '../core/output/tree.js';
import { reasonFor } from '../core/verdict.js';
import { isRecord, type Options } from '../core/values.js';
import { condition, decisionBehind } from '../runner/steps/condition-step.js';
import { waitfor } from '../runner/waiting/waitfor.js';
import { toGuardTest } from '../runner/work/guard-test.js';
import { ConditionError } from '../system/condition-error.js';
import { asError, logLine, type Grunt, type RegisteredTask, type RunningTask } from './api.js';
import { registerChanged } from './changed/register.js';
import { override, supplyFiles } from './overrides.js';
import { publishProperties } from './templates.js';

/** A target's test and options, over the task's. A target may also be just the test. */
function readTarget(grunt: Grunt, task: RunningTask): { test: Test; settings: Record<string, unknown> } {
  // Not `task.options()`, which would take a bare condition's own options for the target's.
  const shared = grunt.config.get([task.name, 'options']) as Options | undefined;
  const data: Options = isRecord(task.data) && !isCondition(task.data) ? task.data : { test: task.data };
  const { options, ...own } = data;
  const { test, ...settings } = { ...shared, ...(options as Options | undefined), ...own };
  if (test === undefined) throw missing(`the target ${task.nameArgs} needs a 'test'`, 'test');
  return { test: typeof test === 'string' ? parseExpression(test) : (test as Test), settings };
}

/** Adds the multi-tasks `condition` and `waitfor`, and the prefixes `if`, `unless` and `changed`. */
function addTasks(grunt: Grunt): void {
  const context = sharedContext();
  publishProperties(grunt.config.data, context);

  /** Grunt ignores promises. `work` returns the property that it may have set. */
  const asynchronous = (work: (task: RunningTask) => Promise<unknown>) =>
    function (this: RunningTask): void {
      const done = this.async();
      work(this).then(
        (property) => {
          publishProperties(grunt.config.data, context, typeof property === 'string' ? [property] : []);
          done();
        },
        (error: unknown) => done(asError(error)),
      );
    };

  grunt.registerMultiTask(
    'condition',
    'Set a property from a condition.',
    asynchronous(async (task) => {
      const { test, settings } = readTarget(grunt, task);
      const { property = task.target, ...options } = settings;
      await condition(property as string, test, options);
      const name = expandText(property as string, context);
      const finding = decisionBehind(name, context) as Finding;
      logLine(grunt, `${name} is ${context.has(name) ? 'set' : 'not set'}: ${reasonFor(finding, context)}`);
      logLine(grunt, treeOf(finding, context), 'verbose');
      return name;
    }),
  );

  grunt.registerMultiTask(
    'waitfor',
    'Wait until a condition is true.',
    asynchronous(async (task) => {
      const { test, settings } = readTarget(grunt, task);
      const { failIf } = settings;
      await waitfor(
        test,
        typeof failIf === 'string' ? { ...settings, failIf: parseExpression(failIf) } : settings,
      );
      return settings.timeoutProperty;
    }),
  );

  // Grunt takes a bare test for a pattern of files, and under --verbose fails on one that is no string.
  for (const name of ['condition', 'waitfor'])
    supplyFiles(grunt, grunt.task._tasks[name] as RegisteredTask, () => []);

  registerChanged(grunt, context);

  for (const prefix of ['if', 'unless']) {
    const wanted = prefix === 'if';
    grunt.registerTask(
      prefix,
      `Run a task ${prefix} a property is set: ${prefix}:PROPERTY:TASK.`,
      asynchronous(async ({ nameArgs }) => {
        const [, property, spec] = /^\w+:([^:]+):(.+)$/s.exec(nameArgs) ?? [];
        if (property === undefined || spec === undefined)
          throw new ConditionError('USAGE', `write ${prefix}:PROPERTY:TASK, not ${nameArgs}`);
        if (!grunt.task._taskPlusArgs(spec).task)
          throw new ConditionError('UNKNOWN_NAME', `there is no task '${spec}'`);
        const finding = await assess(toGuardTest(property), { context });
        if (finding.result === wanted) grunt.task.run(spec);
        else logLine(grunt, `skipped ${spec}: ${reasonFor(finding, context)}`);
      }),
    );
  }
}

/** The tasks of the first release, which replace any of the same name. Do not add to them. */
const RESERVED = ['condition', 'waitfor', 'if', 'unless'];

/** Adds our tasks, and keeps the user's where the names clash. One that the user registers later replaces ours anyway. */
export function register(grunt: Grunt): void {
  const theirs = Object.entries(grunt.task._tasks).filter(([name]) => !RESERVED.includes(name));
  // Grunt 1.0 and older take an async function for an object, and would copy it out of the config as `{}`.
  if (grunt.util.kindOf(async () => {}) !== 'function')
    override(
      grunt.util,
      'kindOf',
      (kindOf) => (value) => (typeof value === 'function' ? 'function' : kindOf(value)),
    );
  addTasks(grunt);
  Object.assign(grunt.task._tasks, Object.fromEntries(theirs));
}
