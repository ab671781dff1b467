import { commandEnvironment } from '../../core/build-context/inherit.js';
import type { Evaluation, Finding, Test } from '../../core/condition.js';
import type { Context } from '../../core/context.js';
import { say } from '../../core/output/say.js';
import { createMask } from '../../core/output/secrets.js';
import { reasonFor } from '../../core/output/wording.js';
import { ConditionError } from '../../system/condition-error.js';
import { checkCommand, CommandError, scriptHint } from '../../system/process/command.js';
import { deferSignals } from '../../system/process/signals.js';
import { startProcess, type ProcessTree } from '../../system/process/tree.js';
import { abortable } from '../../system/timing.js';
import { TimeoutError, waitAndReport } from '../waiting/wait-report.js';
import { waitUntil, type Timing, type WaitResult } from '../waiting/wait.js';
import { completion } from '../work/completion.js';

export interface Service {
  start: readonly string[];
  ready: Test;
  reuse: boolean;
  grace?: number;
  timing: Timing;
  quiet: boolean;
}

/** Testing against a server that we did not start would test old code, so that has to be asked for. */
async function findRunning(
  { ready, reuse, timing, quiet }: Service,
  evaluation: Evaluation,
): Promise<Finding | undefined> {
  const { context } = evaluation;
  const first = await waitUntil(
    ready,
    { maxWait: Math.min(timing.maxWait / 3, 5000), once: true },
    evaluation,
  );
  if (!first.ready) return undefined;
  const reason = reasonFor(first.finding, context);
  if (!reuse) {
    throw new ConditionError(
      'USAGE',
      `the conditions hold before the server is started: ${reason}. Stop what is running there, or use it with --reuse (reuse: true).`,
    );
  }
  if (!quiet) say(context, `using what is already running: ${reason}`);
  return first.finding;
}

async function startAndUse<T>(
  service: Service,
  evaluation: Evaluation & { signal: AbortSignal },
  use: (result: WaitResult, signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const { context, signal } = evaluation;
  const trees: ProcessTree[] = [];
  const failed = new AbortController();
  let phase: 'starting' | 'ready' | 'stopping' = 'starting';
  try {
    for (const line of service.start) {
      // The input stays open because some development servers quit when it ends.
      const tree = startProcess(
        { line },
        {
          cwd: context.baseDir,
          env: commandEnvironment(context),
          stdio: ['pipe', 'inherit', 'inherit'],
          ownGroup: true,
        },
      );
      trees.push(tree);
      tree.status.then(
        (status) => {
          if (status === 0) return; // A launcher that has left a daemon behind.
          const news = createMask(context)(`the server (${line}) exited with ${status}`);
          const hint = scriptHint({ line }, status, context.baseDir);
          if (phase === 'starting') {
            const message = `${news} before it was ready`;
            failed.abort(new CommandError(hint ? `${message}; ${hint}` : message, 1));
          }
          if (phase === 'ready') say(context, `${news} while it was in use`);
        },
        (error: unknown) => failed.abort(error),
      );
    }
    const waiting = { ...evaluation, signal: AbortSignal.any([signal, failed.signal]) };
    // A line that is redrawn would fight with the server's own output.
    const result = await waitAndReport(
      service.ready,
      service.timing,
      waiting,
      service.quiet ? 'quiet' : 'lines',
    );
    phase = 'ready';
    return await use(result, signal);
  } finally {
    phase = 'stopping';
    const ended = await Promise.all(trees.map((tree) => tree.end(service.grace)));
    for (const line of service.start.filter((_, index) => ended[index] === false))
      say(context, `could not end everything that the server (${line}) started`);
  }
}

/** Starts the servers, waits, calls `use` with how the wait ended, and ends the servers whatever happens. */
export function serve<T>(
  service: Service,
  evaluation: Evaluation,
  use: (result: WaitResult, signal: AbortSignal) => Promise<T>,
): Promise<T> {
  return deferSignals(evaluation.signal, async (signal) => {
    for (const line of service.start) checkCommand({ line }, evaluation.context.baseDir);
    const finding = await findRunning(service, { ...evaluation, signal });
    return finding
      ? use({ ready: true, finding }, signal)
      : startAndUse(service, { ...evaluation, signal }, use);
  });
}

/** Serves for as long as `work` takes. A timeout is an error. */
export function useService<T>(
  service: Service,
  evaluation: Evaluation,
  work: (context: Context, scope: { signal: AbortSignal }) => T,
): Promise<Awaited<T>> {
  const { context } = evaluation;
  return serve(service, evaluation, ({ ready, finding }, signal) => {
    if (!ready) throw new TimeoutError(finding, service.timing, context);
    return abortable(completion(work(context, { signal })), signal);
  });
}
