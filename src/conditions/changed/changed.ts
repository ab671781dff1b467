import { defineCondition } from '../../core/define.js';

/**
 * True unless the work that it guards (the bin's command, a `when` task, a runner task) last succeeded on exactly
 * these contents, this file list, these variables and this command, and its outputs are still as it left them.
 * @example when(changed({ inputs: 'src', outputs: 'dist', env: 'NODE_ENV' }), compile)
 */
export const changed = defineCondition({
  name: 'changed',
  help: 'something has changed since the guarded work last succeeded',
  options: {
    inputs: { type: 'files', required: true, help: 'the files that the work reads' },
    outputs: { type: 'files', help: 'the files that it writes' },
    env: { type: 'strings', help: 'the names of the variables that it depends on' },
  },
  short: ['inputs', 'outputs'],
  test: async (options, scope) => (await import('./changed.probe.js')).checkChanged(options, scope),
});
