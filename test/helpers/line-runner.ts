// The process behind `runLine`. It does for each line what the bin does, from a new context.
import { fail } from '../../src/cli/failure.js';
import { main } from '../../src/cli/main.js';

process.on('message', async ({ args, cwd, env }) => {
  process.chdir(cwd);
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  delete globalThis[Symbol.for('run-if.context')];
  process.send(await main(args).catch(fail));
});
process.on('disconnect', () => process.exit());
