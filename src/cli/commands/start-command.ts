import type { Context } from '../../core/context.js';
import { createMask } from '../../core/output/secrets.js';
import { service } from '../../runner/tasks/service-task.js';
import { checkCommand } from '../../system/process/launch/launch.js';
import type { Invocation } from '../parse/args.js';
import { readDuration } from '../parse/durations.js';
import { usage } from '../usage.js';
import { runToExit } from './run-to-exit.js';
import { expandScripts } from './script-patterns.js';

const MAX_LABEL = 30;

interface Server {
  line: string;
  stop?: string;
}

function serversOf({ marks }: Invocation, { baseDir, env }: Context): Server[] {
  const servers: Server[] = [];
  for (const { name, value } of marks.values()) {
    const last = servers.at(-1);
    if (name === 'start') servers.push(...expandScripts(value, baseDir, env).map((line) => ({ line })));
    else if (last && last.stop === undefined) last.stop = value;
    else throw usage('--stop goes once after the --start whose server it ends');
  }
  return servers;
}

/** A long shell line is cut, after masking, since a part of a secret would not be recognised. */
function labelOf(line: string, context: Context): string {
  const characters = [...createMask(context)(line)];
  if (characters.length <= MAX_LABEL || /^npm:\S+$/.test(line)) return characters.join('');
  return `${characters.slice(0, MAX_LABEL - 1).join('')}…`;
}

/** `run-if --start LINE…` with no condition and no command. Each line is a service that stays up. */
export function startCommand(invocation: Invocation, context: Context): Promise<number> {
  const { options } = invocation;
  const grace = readDuration('grace', options);
  const services = serversOf(invocation, context).map(({ line, stop }) => {
    if (line.trim() === '') throw usage('--start needs a value: --start LINE');
    if (stop !== undefined) checkCommand({ line: stop }, context.baseDir);
    return service({ name: labelOf(line, context), start: line, stop, grace });
  });
  return runToExit([], services, options);
}
