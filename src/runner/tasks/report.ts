import type { Context } from '../../core/context.js';
import { say, write } from '../../core/output/say.js';
import { treeOf } from '../../core/output/wording.js';
import { formatDuration } from '../../system/text/units.js';
import { now } from '../../system/timing.js';
import type { TaskResult } from './result.js';
import type { Listener } from './run-state.js';

const MARKS: Record<TaskResult['status'], string> = {
  ran: '✓',
  'would run': '✓',
  skipped: '-',
  failed: '✗',
  stopped: '✗',
  'not run': '-',
};

/** Our own errors, and anyone's timeout, say all there is to say. For a fault in a user's function, the stack is what helps. */
function stackOf(error: unknown): string | undefined {
  if (!(error instanceof Error) || 'explainsItself' in error || error.name === 'TimeoutError')
    return undefined;
  return error.stack;
}

function describeStatus({ status, duration }: TaskResult): string {
  if (status === 'ran') return `ran in ${formatDuration(duration)}`;
  if (status === 'failed' || status === 'stopped') return `${status} after ${formatDuration(duration)}`;
  return status;
}

function row(result: TaskResult, width: number): string {
  const { name, status, reason } = result;
  const text = `${MARKS[status]} ${name.padEnd(width)}  ${describeStatus(result)}`;
  return reason ? `${text}: ${reason.split('\n')[0]}` : text;
}

function describeCounts(results: readonly TaskResult[]): string {
  if (results.length === 0) return 'no tasks';
  const counts: string[] = [];
  for (const status of Object.keys(MARKS)) {
    const amount = results.filter((one) => one.status === status).length;
    if (amount > 0) counts.push(`${amount} ${status}`);
  }
  return counts.join(', ');
}

export function createReporter(
  context: Context,
  { explain, quiet }: { explain: boolean; quiet: boolean },
): Listener & { finished(results: readonly TaskResult[]): void } {
  const began = now();
  return {
    decided({ name }, finding) {
      if (explain) say(context, `${name}?\n${treeOf(finding, context)}`);
    },
    started({ name }, reason) {
      if (!quiet) say(context, reason === undefined ? `running ${name}` : `running ${name}: ${reason}`);
    },
    starting({ name }) {
      if (!quiet) say(context, `starting ${name}`);
    },
    stayingUp(services) {
      if (!quiet) say(context, `up until Ctrl-C: ${services.map(({ name }) => name).join(', ')}`);
    },
    ended({ name, status, reason }, error) {
      if (status === 'failed') say(context, `${name} failed: ${stackOf(error) || reason}`);
    },
    finished(results) {
      if (quiet) return;
      const width = Math.min(
        40,
        results.reduce((most, { name }) => Math.max(most, name.length), 0),
      );
      write(context, results.map((result) => row(result, width)).join('\n'), {
        after: results.length > 0 ? '\n' : '',
      });
      say(context, `${describeCounts(results)} in ${formatDuration(now() - began)}`);
    },
  };
}
