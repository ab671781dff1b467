// The folder and the variables that a task or a service has.
import { isAbsolute } from 'node:path';
import { deriveContext } from '../../core/build-context/derive.js';
import type { Context } from '../../core/context.js';
import { expandText } from '../../core/expand.js';
import { noteSecrets } from '../../core/output/secrets.js';
import { ConditionError } from '../../system/condition-error.js';
import { resolvePath } from '../../system/files/paths.js';
import { statIfExists } from '../../system/files/stat.js';
import type { Environment } from '../../system/process/environment.js';
import type { TaskNode } from './graph.js';

const SERVICE = 'a service';

/** The properties that services have found, in this run or an earlier one. They do not count for `changed`. */
export const capturedIn = ({ store }: Context): string[] => store.ownedBy(SERVICE);

function expandAll(text: string, what: string, context: Context): string {
  const unset = new Set<string>();
  const expanded = expandText(text, context, unset);
  if (unset.size === 0) return expanded;
  const [name] = unset;
  const advice = context.has(`env.${name}`) ? `. For the variable, write \${env.${name}}` : '';
  throw new ConditionError('UNKNOWN_NAME', `${what} needs \${${name}}, which is not set${advice}`);
}

/** The context for a task's conditions. Its folder need not exist yet. */
export function inFolderOf({ task: { cwd } }: TaskNode, context: Context): Context {
  if (cwd === undefined) return context;
  return deriveContext(context, { baseDir: resolvePath(context.baseDir, expandAll(cwd, 'cwd', context)) });
}

/** As `inFolderOf`, before any task has run. Undefined if the folder's name needs a property that is not set yet. */
export function inFolderIfKnown(node: TaskNode, context: Context): Context | undefined {
  const unset = new Set<string>();
  expandText(node.task.cwd ?? '', context, unset);
  return unset.size === 0 ? inFolderOf(node, context) : undefined;
}

function mapEnv(env: Environment, map: (value: string, name: string) => string): Environment {
  return Object.fromEntries(
    Object.entries(env).map(([name, value]) => [name, value === undefined ? undefined : map(value, name)]),
  );
}

/**
 * The context for a task's work, from that for its conditions. `captured` are the properties that its services
 * have found. A service adds its own to them.
 */
export function forWorkOf({ task }: TaskNode, inFolder: Context, captured: Map<string, string>): Context {
  if (task.cwd !== undefined && !statIfExists(inFolder.baseDir)?.isDirectory())
    throw new ConditionError('NOT_FOUND', `its cwd, ${inFolder.baseDir}, is not a folder`);
  if (!task.env && !task.service && captured.size === 0) return inFolder;
  const known = deriveContext(inFolder, { local: captured });
  const env = task.env && mapEnv(task.env, (value, name) => expandAll(value, `its variable ${name}`, known));
  if (env) noteSecrets(env);
  return deriveContext(inFolder, { env, local: captured, owner: task.service && SERVICE });
}

/**
 * The folder and variables as text, for `changed`. What a service finds, such as a free port, is not known
 * before the guard decides, so it stays as it is written.
 */
export function describeSurroundings(
  { task: { cwd, env } }: TaskNode,
  inFolder: Context,
): string | undefined {
  if (cwd === undefined && !env) return undefined;
  // Each folder has records of its own, so an absolute one need not count, and the project can move.
  const folder = cwd !== undefined && isAbsolute(cwd) ? '' : cwd;
  if (!env) return JSON.stringify([folder, []]);
  const local = new Map(capturedIn(inFolder).map((name) => [name, `\${${name}}`]));
  const before = deriveContext(inFolder, { local });
  return JSON.stringify([folder, Object.entries(mapEnv(env, (value) => expandText(value, before)))]);
}
