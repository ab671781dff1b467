// A program whose output is piped drops its colours. The variables that force them also reach what it writes to files.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from '../../system/process/command.js';
import type { Environment } from '../../system/process/environment.js';
import { scriptsIn } from '../../system/process/launch/package-manager.js';
import { orElse } from '../../system/or-else.js';

const FORCING = ['FORCE_COLOR', 'CLICOLOR_FORCE'];
/** Lists those of them that a run has set, so that a run inside it can tell them from the user's. */
const FORCED = 'RUN_IF_FORCED_COLOR';
/** `> file`, a pipe or a substitution, but not `>&2` or `||`. */
const REDIRECTION = />(?!&\d)|(?<!\|)\|(?!\|)|\$\(|`/;

export const wantsColours = (stream: { isTTY?: boolean }, env: Environment): boolean =>
  !env.NO_COLOR &&
  (env.FORCE_COLOR === undefined
    ? stream.isTTY === true && env.TERM !== 'dumb'
    : !/^(0|false)$/.test(env.FORCE_COLOR));

/** The variables to add for a command whose output we pass on. */
export function forcedColours(env: Environment): Environment {
  const names = FORCING.filter((name) => !Object.hasOwn(env, name));
  if (names.length === 0 || !wantsColours(process.stdout, env)) return {};
  return { ...Object.fromEntries(names.map((name) => [name, '1'])), [FORCED]: names.join(',') };
}

/** The variables that take back what `forcedColours` has added, in this process or an outer one. */
export function unforcedColours(env: Environment): Environment {
  const names = env[FORCED]?.split(',').concat(FORCED) ?? [];
  return Object.fromEntries(names.map((name) => [name, undefined]));
}

/** Whether a command, or a package script or shell script that it names, sends output elsewhere than to our streams. */
function redirects(command: Command, cwd: string): boolean {
  const scripts = scriptsIn(cwd);
  const lines = new Set(['line' in command ? command.line : command.argv.join(' ')]);
  for (const line of lines) {
    if (REDIRECTION.test(line)) return true;
    const words = line.replace(/\bnpm:/g, '').split(/[\s;&|'"()]+/);
    for (const name of words.flatMap((word) => [word, `pre${word}`, `post${word}`]))
      if (Object.hasOwn(scripts, name)) lines.add(String(scripts[name]));
    for (const file of words.filter((word) => /\.(ba)?sh$/.test(word)))
      lines.add(orElse(() => readFileSync(resolve(cwd, file), 'utf8'), ''));
  }
  return false;
}

/** The variables that decide on a command's colours. */
export function coloursFor(command: Command, cwd: string, env: Environment, isPiped: boolean): Environment {
  const forced = isPiped ? forcedColours(env) : {};
  const isForced = (forced[FORCED] ?? env[FORCED]) !== undefined;
  return isForced && redirects(command, cwd) ? unforcedColours(env) : forced;
}
