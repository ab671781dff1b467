import type { Context } from './conditions/context.js';
import { sharedContext } from './runner/context.js';

export { ConditionError } from './condition-error.js';
export * from './conditions/built-ins.js';
export type { Condition, Test } from './conditions/condition.js';
export type { Context } from './conditions/context.js';
export { defineCondition, type Builder } from './conditions/define.js';
export type { Duration, Files, MapperOptions, SearchPath, Template } from './conditions/options/types.js';
export { renderVerdict, type Verdict } from './conditions/verdict.js';
export { condition } from './runner/condition-step.js';
export { createContext } from './runner/context.js';
export { evaluate, explain } from './runner/evaluate.js';
export type { Step } from './runner/step.js';
export { run, type TaskResult } from './runner/tasks/run.js';
export { task, type Task } from './runner/tasks/task.js';
export { waitfor } from './runner/waitfor.js';
export { withService } from './runner/with-service.js';
export { writeChecksums } from './runner/write-checksums.js';

/**
 * The build context that everything uses unless given another. There is one for each process.
 *
 * @example
 * context.load('build.properties');
 */
export const context: Context = sharedContext();
