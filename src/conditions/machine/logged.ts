import { defineCondition } from '../../core/define.js';

/**
 * True once a server that was started for this wait has printed something that matches. Colours do not
 * matter, `^` and `$` match at each line, and named groups become properties.
 * @example and(logged(/localhost:(?<port>\d+)/), socket('${port}'))
 */
export const logged = defineCondition({
  name: 'logged',
  subject: 'server output',
  help: 'a started server has printed something',
  options: { pattern: { type: 'pattern', required: true, help: 'a regular expression' } },
  short: ['pattern'],
  test: async ({ pattern }, scope) => (await import('./logged.probe.js')).searchOutput(pattern, scope),
});
