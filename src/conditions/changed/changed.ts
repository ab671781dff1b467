import { defineCondition } from '../../core/define.js';

/**
 * True unless the work that it guards (the bin's command, a `when` task, a runner task) last succeeded on exactly
 * these inputs, with the same command, variables, properties, lockfile and dependencies, and its outputs are
 * still as it left them.
 * @example when(changed({ inputs: 'src', outputs: 'dist', env: 'NODE_ENV' }), compile)
 */
export const changed = defineCondition({
  name: 'changed',
  help: 'something has changed since the guarded work last succeeded',
  options: {
    inputs: { type: 'files', required: true, help: 'the files that the work reads' },
    outputs: { type: 'files', help: 'the files that it writes' },
    env: { type: 'strings', help: 'the variables that it depends on, such as NODE_ENV or VITE_*' },
    rewrites: { type: 'files', help: 'the inputs that it edits itself, as a formatter does' },
    gitignore: { type: 'boolean', default: false, help: 'whether to leave ignored files out of the inputs' },
    implicit: {
      type: 'boolean',
      default: true,
      help: "whether the lockfile, Node, the system and a task's dependencies count",
    },
  },
  short: ['inputs', 'outputs'],
  test: async (options, scope) => (await import('./changed.probe.js')).checkChanged(options, scope),
});
