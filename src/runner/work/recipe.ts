import type { Context } from '../../core/context.js';
import { describeCommand, type Command } from '../../system/process/command.js';
import { scriptsIn } from '../../system/process/package-manager.js';

const RUNS_SCRIPTS = /\b(npm|pnpm|yarn|bun|run-[sp])\b|--run\b/;

/** What commands will do, beyond their own words: the properties that they inherit, and any scripts that they may call. */
export function commandRecipe(
  commands: readonly Command[],
  properties: ReadonlyMap<string, string>,
  { baseDir }: Context,
): string {
  const texts = commands.map(describeCommand);
  // Scripts call each other, so they all count.
  const scripts = texts.some((text) => RUNS_SCRIPTS.test(text)) ? scriptsIn(baseDir) : null;
  return JSON.stringify([texts, scripts, [...properties].sort(([a], [b]) => (a < b ? -1 : 1))]);
}
