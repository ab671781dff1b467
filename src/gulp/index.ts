export { condition } from '../runner/condition-step.js';
export { waitfor } from '../runner/waitfor.js';
export { unless, when } from './when.js';
