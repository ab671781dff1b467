export { condition } from '../runner/condition-step.js';
export { waitfor } from '../runner/waitfor.js';
export { branch, filter } from './branch.js';
export { checksums } from './checksums.js';
export { file } from './file.js';
export { newer } from './newer.js';
export { unless, when, type GuardedTask } from './when.js';
