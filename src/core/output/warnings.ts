import type { Context } from '../context.js';
import { say } from './say.js';

const given = new WeakMap<object, Set<string>>();

/** Warns, unless the same has been said of this subject before, as in each check of a wait. */
export function warnOnce(context: Context, warning: string, subject: object = context.output): void {
  const earlier = given.get(subject) ?? new Set();
  if (earlier.has(warning)) return;
  given.set(subject, earlier.add(warning));
  say(context, `warning: ${warning}`);
}

/** Warns if a property is unset while a variable has its very name, since that is nearly always what was meant. */
export function warnIfVariable(name: string, context: Context): void {
  if (!Object.hasOwn(context.env, name) || context.env[name] === undefined || context.has(name)) return;
  if (context.store.decided.has(name)) return;
  warnOnce(context, `${name} reads a property, which is not set. For the variable, write env.${name}`);
}
