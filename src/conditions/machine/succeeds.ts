import { defineCondition } from '../../core/define.js';
import { invalid } from '../../core/options/faults.js';
import { asList } from '../../core/values.js';

function parseCommand(command: string | readonly string[]): string | readonly string[] {
  const words = asList(command);
  if (words.every((word) => typeof word === 'string') && words[0]?.trim()) return command;
  throw invalid('must be a shell line, npm:SCRIPT, or a list of a program and its arguments');
}

/**
 * True when a command exits with 0; one that does not exist is false. Its output is not shown. In a shell
 * line each `${property}` is one word of text, never shell syntax.
 * @example succeeds('docker info')
 */
export const succeeds = defineCondition({
  name: 'succeeds',
  subject: 'command',
  help: 'a command exits with 0',
  options: {
    command: {
      type: 'string',
      required: true,
      expand: false,
      parse: parseCommand,
      help: 'a shell line, npm:SCRIPT, or [program, ...arguments]',
    },
    timeout: { type: 'duration', help: 'how long it may run before it is ended and counts as false' },
  },
  short: ['command'],
  test: async ({ command, timeout }, scope) =>
    (await import('./succeeds.probe.js')).tryCommand(command, timeout, scope),
});
