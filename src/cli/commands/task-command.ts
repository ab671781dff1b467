import { dirname } from 'node:path';
import { sharedContext } from '../../core/build-context/shared.js';
import type { Output } from '../../core/context.js';
import { createMask } from '../../core/output/secrets.js';
import { inOrder, TaskGraph, type TaskNode } from '../../runner/tasks/graph.js';
import { toJobs } from '../../runner/tasks/run.js';
import type { WatchResult } from '../../runner/watch/loop.js';
import { ConditionError } from '../../system/condition-error.js';
import { configSources } from '../../system/files/project/loaded-scripts.js';
import { loadedSources } from '../../system/files/project/own-modules.js';
import { nearest } from '../../system/text/spelling.js';
import type { Invocation } from '../parse/args.js';
import { findConfig, loadConfig } from '../config/config.js';
import { OPTIONS } from '../parse/options.js';
import { print, printJson, printVerbatim, table } from '../print.js';
import { usage } from '../usage.js';
import { runToExit } from './run-to-exit.js';

function mermaid(nodes: readonly TaskNode[]): string {
  const ids = new Map(nodes.map((node, index) => [node, `t${index}`]));
  const mask = createMask(sharedContext());
  const label = (name: string): string =>
    mask(name).replace(/["#<>&`\n]/g, (char) => `#${char.charCodeAt(0)};`);
  const boxes = nodes.map((node) => {
    const box = `["${label(node.name)}"]`;
    return `  ${ids.get(node)}${node.task.service ? `(${box})` : box}`;
  });
  const arrows = nodes.flatMap((node) =>
    node.depends.map((dependency) => `  ${ids.get(dependency)} --> ${ids.get(node)}`),
  );
  return ['flowchart TD', ...boxes, ...arrows].join('\n');
}

/** For `--json`. A program may look a task up by any of its names, so each has an entry. */
const entriesOf = ({ named }: TaskGraph): object[] =>
  [...named].map(([name, { task, depends }]) => ({
    name,
    description: task.description,
    depends: depends.map((one) => one.name),
    service: task.service && true,
  }));

function list({ named }: TaskGraph, to?: Output): string {
  return table(
    [...new Set(named.values())].map((node) => {
      const { name, task, depends } = node;
      const aliases = [...named.keys()].filter((other) => other !== name && named.get(other) === node);
      const after = depends.length > 0 && `after ${depends.map((one) => one.name).join(', ')}`;
      const notes = [task.service && 'service', after].filter(Boolean);
      const parts = [
        task.description,
        notes.length > 0 && `(${notes.join(', ')})`,
        aliases.length > 0 && `(also ${aliases.join(', ')})`,
      ];
      return [name, parts.filter(Boolean).join(' ').trim()];
    }),
    to,
  );
}

function readNames({ words }: Invocation): string[] {
  const names = words.filter((word) => word !== undefined);
  const flag = names.find((name) => name.startsWith('-'));
  if (!flag) return names;
  const near = nearest(flag.replace(/^-+/, ''), Object.keys(OPTIONS));
  const advice = near ? `Did you mean --${near}?` : 'See run-if task --help.';
  throw usage(`unknown option ${flag}. ${advice}`);
}

async function loadInItsFolder(path: string): Promise<Record<string, unknown>> {
  process.chdir(dirname(path));
  // Its modules are noted before any can be edited, and those with computed names before a task can load more.
  loadedSources([path]);
  const exports = await loadConfig(path);
  configSources([path], process.cwd());
  return exports;
}

/** The config's tasks and the package scripts that were named, with the names that patterns stand for. */
async function loadTasks(
  path: string | undefined,
  names: string[],
): Promise<{ exports: Record<string, unknown>; graph: TaskGraph; names: string[] }> {
  const cwd = process.cwd();
  const scripts = names.filter((name) => name.startsWith('npm:'));
  if (path === undefined && (scripts.length === 0 || scripts.length < names.length))
    throw new ConditionError(
      'NOT_FOUND',
      `there is no run-if.config.{ts,js,mjs,cjs} in ${cwd} or above it. For a package script, write npm:SCRIPT`,
    );
  const configured = path === undefined ? {} : await loadInItsFolder(path);
  const graph = new TaskGraph(configured);
  if (scripts.length === 0) return { exports: configured, graph, names };
  const { targets, tasks } = (await import('./script-tasks.js')).scriptTasks(names, graph, cwd);
  const exports = { ...configured, ...tasks };
  return { exports, graph: new TaskGraph(exports), names: targets };
}

/** `run-if task [NAME…]`. Resolves to the exit status, unless a watch needs its config loaded again. */
export async function taskCommand(invocation: Invocation): Promise<WatchResult> {
  const { options } = invocation;
  const asked = readNames(invocation);
  const jobs = options.jobs === undefined ? undefined : toJobs(options.jobs, '--jobs');
  const path = findConfig(options.config, process.cwd());
  const { exports, graph, names } = await loadTasks(path, asked);
  if (graph.named.size === 0)
    throw usage(`${path} exports no task. Write: export const build = task({ run: '…' })`);

  if (options.list) return options.json ? printJson(entriesOf(graph)) : print(list(graph));
  if (options.graph) {
    const roots = names.length > 0 ? names.map((name) => graph.find(name)) : [...graph.named.values()];
    return printVerbatim(mermaid(inOrder(roots)));
  }
  if (names.length === 0 && !graph.named.has('default'))
    throw usage(`name a task, as there is no default one:\n${list(graph, sharedContext().output)}`);

  if (options.watch) {
    if (path === undefined)
      throw usage('--watch has no files to watch. Write run-if --watch --changed GLOB -- npm:SCRIPT');
    const targets = (names.length > 0 ? names : ['default']).map((name) => graph.find(name));
    return (await import('./watch-tasks.js')).watchTasks(targets, invocation, path, jobs);
  }

  const settings = { targets: names.length > 0 ? names : 'default', args: invocation.rest, jobs };
  return runToExit(path === undefined ? [] : [path], exports, options, settings);
}
