// A module cannot be loaded twice. So a watch runs in a child process, which is replaced when the config
// changes, or a file of variables or properties that the config may have read.
import { existsSync, statSync } from 'node:fs';
import type { Context } from '../../core/context.js';
import { createReporter } from '../../core/output/reporter.js';
import { say } from '../../core/output/say.js';
import { isForcedFromOutside, withoutForce } from '../../fingerprint/sources/outer-run.js';
import type { WatchResult, WatchSettings } from '../../runner/watch/loop.js';
import { ROUNDS } from '../../runner/watch/self-writes.js';
import { messageOf } from '../../system/condition-error.js';
import { resolvePath } from '../../system/files/paths.js';
import { readText, sourcesOnDisk, type Sources } from '../../system/files/project/own-modules.js';
import { findLockfiles } from '../../system/files/project/workspace.js';
import { runProcess } from '../../system/process/launch/run.js';
import { statusOfSignal } from '../../system/process/ending/signals.js';
import { pipeTexts, readIfPipe } from '../../system/properties/pipes.js';
import { readProperties } from '../../system/properties/read.js';
import { sleep } from '../../system/timing.js';
import type { Invocation } from '../parse/args.js';
import { findConfig } from '../config/config.js';
import { usage } from '../usage.js';

/** Tells the child that it is one. It holds `first`, or the repeats of the child before it. */
const VARIABLE = 'RUN_IF_WATCH';
/** Hands each child the text of the `--dotenv` files that are pipes, which only the parent reads. */
const PIPES_VARIABLE = 'RUN_IF_WATCH_PIPES';
/** The child asks to be replaced with this status plus its repeats, so that a task that writes the config cannot loop. */
const RELOAD = 75;
const MAX_REPEATS = ROUNDS.without - 1;
const PARENT_CHECK_MS = 1000;
const CONFIG_CHECK_MS = 200;

export type WatchInvocation = Invocation & { valueFiles?: Sources };

export function watchSettingsOf(
  invocation: WatchInvocation,
  context: Context,
  config?: string,
): WatchSettings {
  const { options, repeats = 0, valueFiles = new Map() } = invocation;
  const reporter = createReporter(context, options.quiet);
  return { context, reporter, config, valueFiles, poll: options.poll === true, repeats };
}

/** The text that this process has loaded from a file; or, if an edit may have come since, one that no file has. */
function textAsLoaded(path: string): string {
  const text = readText(path);
  const changedAt = text === '' ? 0 : (statSync(path, { throwIfNoEntry: false })?.ctimeMs ?? 0);
  return changedAt > performance.timeOrigin && changedAt <= Date.now() ? `${text}\0` : text;
}

/** Reports a fault, and waits for an edit that may mend it. */
async function awaitEdit(fault: unknown, hasChanged: () => boolean, context: Context): Promise<void> {
  say(context, messageOf(fault));
  say(context, 'watching the config for changes');
  while (!hasChanged()) await sleep(CONFIG_CHECK_MS);
}

/** A child reads these files before it can watch anything, so a broken one would end the watch. */
async function awaitReadable(paths: readonly string[], context: Context): Promise<void> {
  const look = (): string => JSON.stringify(paths.map((path) => [existsSync(path), readText(path)]));
  while (true) {
    const state = look();
    try {
      for (const path of paths) readProperties(path);
      return;
    } catch (error) {
      await awaitEdit(error, () => look() !== state, context);
    }
  }
}

async function supervise(
  argv: readonly string[],
  propertyFiles: readonly string[],
  context: Context,
): Promise<number> {
  const command = { argv: [process.execPath, ...process.execArgv, process.argv[1] as string, ...argv] };
  let turn = 'first';
  while (true) {
    const env = { ...process.env, [VARIABLE]: turn, [PIPES_VARIABLE]: JSON.stringify([...pipeTexts]) };
    const { status, interrupted } = await runProcess(command, { cwd: process.cwd(), env });
    if (status < RELOAD || status > RELOAD + MAX_REPEATS) return status;
    if (interrupted) return statusOfSignal('SIGINT');
    turn = String(status - RELOAD);
    await awaitReadable(propertyFiles, context);
  }
}

function receivePipes(): void {
  const pipes = JSON.parse(process.env[PIPES_VARIABLE] ?? '[]') as [path: string, text: string][];
  delete process.env[PIPES_VARIABLE];
  for (const [path, text] of pipes) pipeTexts.set(path, text);
}

/** A parent that is killed outright cannot pass that on. */
function endWithParent(): void {
  const parent = process.ppid;
  const timer = setInterval(() => {
    if (process.ppid === parent) return;
    clearInterval(timer);
    process.kill(process.pid, 'SIGTERM');
  }, PARENT_CHECK_MS).unref();
}

/** All that can mend a config: its text, a module that it lacks, an install, the values that it is given. */
function stateOf(config: string | undefined, valuePaths: readonly string[], baseDir: string): string {
  const sources = sourcesOnDisk(config === undefined ? [] : [config]);
  return JSON.stringify([...sources, [...findLockfiles(baseDir), ...valuePaths].map(readText)]);
}

/** `run` resolves when the watch is over. Resolves to the exit status. */
export async function inWatchProcess(
  argv: readonly string[],
  invocation: Invocation,
  context: Context,
  run: (invocation: WatchInvocation) => Promise<WatchResult>,
): Promise<number> {
  const { mode, options } = invocation;
  const idle = (['dry-run', 'list', 'graph'] as const).find((name) => options[name]);
  if (idle) throw usage(`--watch does not go with --${idle}, which runs nothing`);
  const turn = process.env[VARIABLE];
  const { baseDir } = context;
  const resolveAll = (files: readonly string[] = []): string[] =>
    files.map((file) => resolvePath(baseDir, file));
  const envFiles = resolveAll(options.dotenv);
  if (turn === undefined) {
    for (const path of envFiles) readIfPipe(path);
    return supervise(argv, resolveAll(options.properties), context);
  }

  delete process.env[VARIABLE];
  receivePipes();
  // A force from outside counts as the watch's own, which is for the first round only.
  const isForced = isForcedFromOutside(process.env);
  if (isForced) Object.assign(process.env, withoutForce(process.env));
  endWithParent();
  const config = findConfig(options.config, process.cwd());
  const valuePaths = [...envFiles.filter((path) => !pipeTexts.has(path)), ...resolveAll(options.properties)];
  const valueFiles = new Map(valuePaths.map((path) => [path, textAsLoaded(path)]));
  const state = stateOf(config, valuePaths, baseDir);
  try {
    const ending = await run(
      turn === 'first'
        ? { ...invocation, valueFiles, options: { ...options, force: isForced || options.force } }
        : { ...invocation, valueFiles, options: { ...options, force: undefined }, repeats: Number(turn) },
    );
    return typeof ending === 'number' ? ending : RELOAD + Math.min(ending.repeats, MAX_REPEATS);
  } catch (error) {
    // What is wrong from the start may be the command line, which no edit can mend. A failed import has a cause.
    const isConfigFault = turn !== 'first' || (mode === 'task' && (error as Error).cause !== undefined);
    if (!isConfigFault || (config === undefined && valuePaths.length === 0)) throw error;
    await awaitEdit(error, () => stateOf(config, valuePaths, baseDir) !== state, context);
    return RELOAD;
  }
}
