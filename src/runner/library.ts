// All that the package exports. The bin hands this to a config, which then need not load a second copy.
import { sharedContext } from '../core/build-context/shared.js';
import type { Context } from '../core/context.js';

export * from '../conditions/built-ins.js';
export { createContext } from '../core/build-context/create.js';
// A user's declaration file has to name Arguments, for a condition that it exports.
export type { Arguments, Builder } from '../core/builder.js';
export type { Condition, Test } from '../core/condition.js';
export type { Context } from '../core/context.js';
export { defineCondition } from '../core/define.js';
export { evaluate, explain } from '../core/evaluate.js';
export type { Duration, Files, MapperOptions, SearchPath, Template } from '../core/options/types.js';
export { renderVerdict, type Verdict } from '../core/verdict.js';
export { ConditionError } from '../system/condition-error.js';
export { withService } from './services/with-service.js';
export { condition } from './steps/condition-step.js';
export type { Step } from './steps/step.js';
export { writeChecksums } from './steps/write-checksums.js';
export { RunError, type TaskResult } from './tasks/result.js';
export { run } from './tasks/run.js';
export { service } from './tasks/service-task.js';
export { task, type Task } from './tasks/task.js';
export { TimeoutError } from './waiting/wait-errors.js';
export { waitfor } from './waiting/waitfor.js';

/**
 * The build context that everything uses unless given another. There is one for each process.
 *
 * @example
 * context.load('build.properties');
 */
export const context: Context = sharedContext();
