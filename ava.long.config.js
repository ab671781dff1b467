// What takes too long for `npm test`. Its scratch projects stay on the disk, where inode numbers are used again.
import usual, { VARIABLES } from './ava.config.js';

export default {
  ...usual,
  files: ['test/**/*.long.test.ts'],
  nodeArguments: [],
  environmentVariables: VARIABLES,
};
