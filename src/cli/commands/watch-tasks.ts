import { sharedContext } from '../../core/build-context/shared.js';
import { inOrder, type TaskNode } from '../../runner/tasks/graph.js';
import { toJobs } from '../../runner/tasks/run.js';
import { mayAskChanged, watch, type WatchResult } from '../../runner/watch/loop.js';
import { WatchedTasks } from '../../runner/watch/watched-tasks.js';
import { printJson } from '../print.js';
import { usage } from '../usage.js';
import { watchSettingsOf, type WatchInvocation } from './watch-process.js';

/** `run-if task --watch`. */
export function watchTasks(
  targets: readonly TaskNode[],
  invocation: WatchInvocation,
  config: string,
  jobs: number | undefined,
): Promise<WatchResult> {
  if (!inOrder(targets).some(({ task }) => mayAskChanged(task.test ?? true))) {
    const names = targets.map(({ name }) => name).join(', ');
    throw usage(`--watch has no files to watch: give ${names}, or a dependency, an if: changed(…)`);
  }
  const { options, rest = [] } = invocation;
  const context = sharedContext();
  const { explain = false, force = false, group = false } = options;
  const settings = watchSettingsOf(invocation, context, config);
  const tasks = new WatchedTasks({
    context,
    targets: new Set(targets),
    args: rest,
    jobs: jobs ?? toJobs(context.env.RUN_IF_JOBS || 1, 'RUN_IF_JOBS'),
    definedIn: [config],
    explain,
    reporter: settings.reporter,
    force,
    group,
    onResults(results) {
      if (options.json) printJson(results);
    },
  });
  return watch(tasks, settings);
}
