import { delimiter, join } from 'node:path';
import { ancestors } from '../files/paths.js';

export type Environment = Readonly<Record<string, string | undefined>>;

/** Reads a variable. Windows matches names in any case, but a copy of its environment does not. */
export function readVariable(
  env: Environment,
  name: string,
  anyCase = process.platform === 'win32',
): string | undefined {
  if (Object.hasOwn(env, name)) return env[name];
  const key = anyCase ? Object.keys(env).find((one) => one.toUpperCase() === name.toUpperCase()) : undefined;
  return key === undefined ? undefined : env[key];
}

/** Where commands are looked for: each `node_modules/.bin` from `cwd` upwards, then PATH. */
export function commandFolders(cwd: string, env: Environment): string[] {
  const bins = ancestors(cwd).map((dir) => join(dir, 'node_modules', '.bin'));
  const path = readVariable(env, 'PATH') ?? (process.platform === 'win32' ? '' : '/usr/bin:/bin');
  return [...new Set([...bins, ...path.split(delimiter).filter(Boolean)])];
}

/** The environment with `node_modules/.bin` on its PATH. */
export function withLocalBins(env: Environment, cwd: string): Environment {
  const isPath = (name: string): boolean =>
    (process.platform === 'win32' ? name.toUpperCase() : name) === 'PATH';
  const rest = Object.entries(env).filter(([name]) => !isPath(name));
  return { ...Object.fromEntries(rest), PATH: commandFolders(cwd, env).join(delimiter) };
}
