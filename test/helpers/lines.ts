import { guardCommand } from '../../src/cli/commands/guard-command.js';
import { parseArguments } from '../../src/cli/parse/args.js';
import { planOf } from '../../src/cli/parse/read-plan.js';
import { createContext } from '../../src/index.js';
import { cleanEnv } from './processes.js';

/**
 * Runs a command line of the bin in this process, for tables that would otherwise start Node for each row.
 * Its command is a real child, and shares our stdout. A line that the bin refuses rejects.
 */
export async function runLine(p, args, { env = {} } = {}) {
  let stderr = '';
  const invocation = parseArguments(args);
  const context = createContext({
    baseDir: p.dir,
    env: { ...cleanEnv(), ...env },
    properties: invocation.properties,
    platform: invocation.options.platform,
    output: { write: (text) => (stderr += text) },
  });
  const { plan } = await planOf(invocation, context);
  return { status: await guardCommand(invocation, plan, context), stderr };
}
