import { defineCondition } from '../../core/define.js';

/**
 * True when files exist and none has been written for `quietFor` (500 ms by default). In a wait, any change
 * of their sizes, times or number starts the quiet time again.
 * @example waitfor(stable('dist/main.*.js', '1s'))
 */
export const stable = defineCondition({
  name: 'stable',
  subject: 'file',
  help: 'files exist and have stopped changing',
  options: {
    files: { type: 'files', required: true, help: 'the files' },
    quietFor: { type: 'duration', default: 500, help: 'how long they must have been left alone' },
  },
  short: ['files', 'quietFor'],
  test: async ({ files, quietFor }, scope) =>
    (await import('./stable.probe.js')).checkSettled(files, quietFor, scope),
});
