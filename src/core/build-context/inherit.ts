import { readFileSync } from 'node:fs';
import { ConditionError, messageOf } from '../../system/condition-error.js';
import { writePrivateFile } from '../../system/files/private-file.js';
import type { Environment } from '../../system/process/environment.js';
import type { Context } from '../context.js';

/** Holds the set properties as a JSON object, or `@` and the path of a file that does. */
const VARIABLE = 'RUN_IF_PROPERTIES';
/** Windows allows a variable 32,767 characters and Linux 128 KiB. */
const MAX_INLINE = 16_000;

/** The properties that the run-if which started this process had set. */
export function inheritedProperties(env: Environment): [string, string][] {
  const text = env[VARIABLE];
  if (!text) return [];
  try {
    const properties = Object(
      JSON.parse(text.startsWith('@') ? readFileSync(text.slice(1), 'utf8') : text),
    ) as object;
    return Object.entries(properties).map(([name, value]) => [name, String(value)]);
  } catch (cause) {
    const problem = cause instanceof SyntaxError ? 'it is not a JSON object' : messageOf(cause);
    throw new ConditionError('SYNTAX', `cannot read the properties in the variable ${VARIABLE}: ${problem}`);
  }
}

const files = new Map<string, string>();

function spill(json: string): string {
  const path = files.get(json) ?? writePrivateFile(json);
  files.set(json, path);
  return path;
}

/** The environment for a command that we start. */
export function commandEnvironment({ env, store }: Context): Environment {
  if (store.properties.size === 0) return { ...env, [VARIABLE]: undefined };
  const json = JSON.stringify(Object.fromEntries(store.properties));
  return { ...env, [VARIABLE]: json.length > MAX_INLINE ? `@${spill(json)}` : json };
}
