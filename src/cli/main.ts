import manifest from '../../package.json' with { type: 'json' };
import { vocabularyWith, type Vocabulary } from '../conditions/expression/parse.js';
import { sharedContext } from '../core/build-context/shared.js';
import type { Context } from '../core/context.js';
import type { WatchEnding } from '../runner/watch/loop.js';
import { ConditionError } from '../system/condition-error.js';
import { resolvePath } from '../system/files/paths.js';
import { readProperties } from '../system/properties/read.js';
import { parseArguments, type Invocation } from './args.js';
import { TOOLS } from './compat/names.js';
import { findConfig, loadConfig } from './config.js';
import { guardCommand } from './guard-command.js';
import { waits, type Plan } from './plan.js';
import { print } from './print.js';
import { stderr } from './stderr.js';
import { readTest } from './terms.js';
import { splitAssignment, usage } from './usage.js';

/** Makes the shared context before any config does, so that both see `-D` and `--platform`. */
function openContext({ options, properties }: Invocation): Context {
  const context = sharedContext({ properties, platform: options.platform, output: stderr });
  const pathOf = (file: string): string => resolvePath(context.baseDir, file);
  const [settingName] = splitAssignment(options.set ?? '');
  for (const file of options.properties ?? []) {
    const isSaved = options.save !== undefined && pathOf(options.save) === pathOf(file);
    for (const [name, value] of readProperties(pathOf(file))) {
      // What --set saved here last time is its own to replace.
      if (!(isSaved && name === settingName)) context.set(name, value);
    }
  }
  return context;
}

/** The conditions with the config's own, if there is a config. */
async function configuredVocabulary(
  { options }: Invocation,
  context: Context,
): Promise<Vocabulary | undefined> {
  const path = findConfig(options.config, process.cwd());
  if (path === undefined) return undefined;
  const propertiesBefore = context.store.properties.size;
  const exported = await loadConfig(path);
  if (options.config !== undefined && context.store.properties.size === propertiesBefore)
    (await import('./idle-config.js')).reportIfIdle(options.config, exported, context);
  return vocabularyWith(Object.values(exported));
}

/** Loading a config is slow, so unless one is named, that waits until a word turns out to be unknown. */
async function planOf(
  invocation: Invocation,
  context: Context,
): Promise<{ plan: Plan; usesConfig: boolean }> {
  const named =
    invocation.options.config === undefined ? undefined : await configuredVocabulary(invocation, context);
  try {
    return {
      plan: readTest(invocation, named ?? vocabularyWith(), context),
      usesConfig: named !== undefined,
    };
  } catch (error) {
    const isUnknownName = error instanceof ConditionError && error.code === 'UNKNOWN_NAME';
    if (named || !isUnknownName) throw error;
    const found = await configuredVocabulary(invocation, context);
    if (!found) throw error;
    return { plan: readTest(invocation, found, context), usesConfig: true };
  }
}

async function dispatch(invocation: Invocation, context: Context): Promise<WatchEnding> {
  const { mode, options } = invocation;
  // Not in the process that supervises a watch, whose children would take these for real variables.
  if (options.dotenv) context.loadEnv(...options.dotenv);
  if (mode === 'task') return (await import('./task-command.js')).taskCommand(invocation);
  const { plan, usesConfig } = await planOf(invocation, context);
  if (!options.watch) return guardCommand(invocation, plan, context);
  const config = usesConfig ? findConfig(options.config, process.cwd()) : undefined;
  return (await import('./watch-command.js')).watchCommand(invocation, plan, context, config);
}

/** To other tools -v is verbose and -h a host. Printing and exiting with 0 would pass for work that was done. */
function refuseHiddenWork({ mode, options, words, rest }: Invocation): void {
  const hasWork = (rest ?? options.then ?? options.else ?? options.start) !== undefined;
  if (options.version && (hasWork || words.some(Boolean)))
    throw usage('-v (--version) prints the version, and goes with nothing else. To see more, use --explain');
  if (options.help && mode === 'guard' && (hasWork || waits(options)))
    throw usage('-h (--help) prints the help, and goes with no command or wait. Try run-if --help alone');
}

async function runNative(argv: readonly string[]): Promise<number> {
  const invocation = parseArguments(argv);
  const { options, words } = invocation;
  refuseHiddenWork(invocation);
  if (options.version) return print(manifest.version);
  const context = openContext(invocation);
  if (options.help) {
    const { helpText } = await import('./help.js');
    const topic = invocation.mode === 'task' ? undefined : words.find(Boolean);
    const vocabulary = (await configuredVocabulary(invocation, context)) ?? vocabularyWith();
    return print(helpText(topic, vocabulary));
  }
  if (!options.watch) return (await dispatch(invocation, context)) as number;
  const { inWatchProcess } = await import('./watch-process.js');
  return inWatchProcess(argv, invocation, context, (adjusted) => dispatch(adjusted, context));
}

/** Resolves to the exit status. */
export async function main(argv: readonly string[]): Promise<number> {
  const tool = TOOLS.get(argv[0] ?? '');
  if (!tool) return runNative(argv);
  return (await import('./compat/run.js')).runTool(tool, argv.slice(1), runNative);
}
