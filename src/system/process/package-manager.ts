import { basename, dirname, join } from 'node:path';
import { ConditionError } from '../condition-error.js';
import { nearestManifest } from '../files/package-json.js';
import { suggest } from '../text/spelling.js';
import { readVariable, type Environment } from './environment.js';

/** The script that a line such as `npm:build --watch` names, and the rest of that line. */
export function parseScriptLine(line: string): { script: string; rest: string } | undefined {
  const [, script, rest = ''] = /^\s*npm:(\S*)(.*)$/s.exec(line) ?? [];
  return script === undefined ? undefined : { script, rest: rest.trim() };
}

export const scriptsIn = (cwd: string): Record<string, unknown> =>
  Object(nearestManifest(cwd)?.scripts) as Record<string, unknown>;

/** Throws unless the nearest package.json has the script. */
export function requireScript(script: string, cwd: string): void {
  const names = Object.keys(scriptsIn(cwd));
  if (!names.includes(script)) {
    throw new ConditionError(
      'UNKNOWN_NAME',
      `package.json has no script '${script}'. ${suggest(script, names)}`,
    );
  }
}

/** The words that run `script` with the package manager that started us. The script's arguments go after them. */
export function scriptCommand(script: string, env: Environment): string[] {
  const agent = readVariable(env, 'npm_config_user_agent') ?? '';
  const [, manager = 'npm', major = ''] = /^(npm|pnpm|yarn|bun)\/(\d+)/.exec(agent) ?? [];
  let path = readVariable(env, 'npm_execpath') ?? manager;
  // Under npx the variable can name npx itself, which would try to install a package called "run".
  if (basename(path) === 'npx-cli.js') path = join(dirname(path), 'npm-cli.js');
  const program = /\.[cm]?js$/.test(path) ? [process.execPath, path] : [path];
  // npm and bun would take the script's flags for themselves, and Yarn 1 its first `--`. The others would pass ours on.
  if (manager === 'yarn' && major === '1') return [...program, 'run', '--', script];
  return [...program, 'run', script, ...(manager === 'npm' || manager === 'bun' ? ['--'] : [])];
}
