import type { Context } from '../../core/context.js';
import { say } from '../../core/output/say.js';
import { createMask } from '../../core/output/secrets.js';
import { treeOf } from '../../core/output/wording.js';
import { formatDuration } from '../../system/text/units.js';
import { now } from '../../system/timing.js';
import type { Listener } from './execute.js';
import type { TaskResult } from './result.js';

const MARKS: Record<TaskResult['status'], string> = {
  ran: '✓',
  'would run': '✓',
  skipped: '-',
  failed: '✗',
  stopped: '✗',
  'not run': '-',
};

/** Our own errors say all there is to say. For a fault in a user's function, the stack is what helps. */
const needsStack = (error: unknown): error is Error =>
  error instanceof Error && !/^(Condition|Command|Timeout)Error$/.test(error.name);

function row({ name, status, reason, duration }: TaskResult, width: number): string {
  const time = ['ran', 'failed', 'stopped'].includes(status)
    ? ` ${status === 'ran' ? 'in' : 'after'} ${formatDuration(duration)}`
    : '';
  return `${MARKS[status]} ${name.padEnd(width)}  ${status}${time}${reason ? `: ${reason.split('\n')[0]}` : ''}`;
}

export function createReporter(
  context: Context,
  { explain, quiet }: { explain: boolean; quiet: boolean },
): Listener & { finished(results: readonly TaskResult[]): void } {
  const began = now();
  return {
    decided: ({ name }, finding) => explain && say(context, `${name}?\n${treeOf(finding, context)}`),
    started: ({ name }) => quiet || say(context, `running ${name}`),
    ended({ name, status, reason }, error) {
      if (status === 'failed')
        say(context, `${name} failed: ${(needsStack(error) && error.stack) || reason}`);
    },
    finished(results) {
      if (quiet) return;
      const width = Math.min(
        40,
        results.reduce((most, { name }) => Math.max(most, name.length), 0),
      );
      const counts = Object.keys(MARKS).map(
        (status) => [results.filter((one) => one.status === status).length, status] as const,
      );
      context.output.write(createMask(context)(results.map((result) => `${row(result, width)}\n`).join('')));
      say(
        context,
        `${
          counts
            .filter(([amount]) => amount > 0)
            .map((pair) => pair.join(' '))
            .join(', ') || 'no tasks'
        } in ${formatDuration(now() - began)}`,
      );
    },
  };
}
