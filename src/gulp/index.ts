export { condition } from '../runner/steps/condition-step.js';
export { waitfor } from '../runner/waiting/waitfor.js';
export { branch, filter } from './branch.js';
export { checksums } from './checksums.js';
export { file } from './file.js';
export { newer } from './newer.js';
export { unless, when, type GuardedTask } from './when.js';
