import { delimiter, join } from 'node:path';
import { ancestors } from '../files/paths.js';

export type Environment = Readonly<Record<string, string | undefined>>;

/** A variable's name as `env` spells it, if that has it. */
export function spellingIn(env: Environment, name: string, anyCase: boolean): string | undefined {
  if (Object.hasOwn(env, name)) return name;
  return anyCase ? Object.keys(env).find((one) => one.toUpperCase() === name.toUpperCase()) : undefined;
}

/** Reads a variable. Windows matches names in any case, but a copy of its environment does not. */
export function readVariable(
  env: Environment,
  name: string,
  anyCase = process.platform === 'win32',
): string | undefined {
  const key = spellingIn(env, name, anyCase);
  return key === undefined ? undefined : env[key];
}

/** Lays variables over others. Of two spellings of a name, Windows would keep the first in the alphabet. */
export function withVariables(
  env: Environment,
  added: Environment,
  anyCase = process.platform === 'win32',
): Environment {
  if (!anyCase) return { ...env, ...added };
  const replaced = new Set(Object.keys(added).map((name) => name.toUpperCase()));
  const kept = Object.entries(env).filter(([name]) => !replaced.has(name.toUpperCase()));
  return { ...Object.fromEntries(kept), ...added };
}

/** Where commands are looked for: each `node_modules/.bin` from `cwd` upwards, then PATH. */
export function commandFolders(cwd: string, env: Environment): string[] {
  const bins = ancestors(cwd).map((dir) => join(dir, 'node_modules', '.bin'));
  const path = readVariable(env, 'PATH') ?? (process.platform === 'win32' ? '' : '/usr/bin:/bin');
  return [...new Set([...bins, ...path.split(delimiter).filter(Boolean)])];
}

/** The environment with `node_modules/.bin` on its PATH. */
export function withLocalBins(env: Environment, cwd: string): Environment {
  return withVariables(env, { PATH: commandFolders(cwd, env).join(delimiter) });
}
