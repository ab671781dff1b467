import type { Context } from '../../core/context.js';
import { describeCommand, type Command } from '../../system/process/command.js';
import { scriptsIn } from '../../system/process/package-manager.js';

const RUNS_SCRIPTS = /\b(npm|pnpm|yarn|bun|run-[sp])\b|--run\b/;

/** A piece of work, as its host sees it. */
export interface Work {
  /** Tells it from all other work in the project. */
  id: string;
  /** The commands that it runs, and the properties that they inherit. */
  commands?: { list: readonly Command[]; properties: ReadonlyMap<string, string> };
  /** The text of the functions that it runs, and of the file that defines them. */
  code?: () => string;
}

/** What commands will do, beyond their own words: the properties that they inherit, and any scripts that they may call. */
function commandRecipe({ list, properties }: NonNullable<Work['commands']>, { baseDir }: Context): string {
  const texts = list.map(describeCommand);
  // Scripts call each other, so they all count.
  const scripts = texts.some((text) => RUNS_SCRIPTS.test(text)) ? scriptsIn(baseDir) : null;
  return JSON.stringify([texts, scripts, [...properties].sort(([a], [b]) => (a < b ? -1 : 1))]);
}

/** Everything beside its id that defines what the work does. */
export const recipeOf = ({ commands, code }: Work, context: Context): string =>
  (commands ? commandRecipe(commands, context) : '') + (code?.() ?? '');
