import { rmSync } from 'node:fs';
import type { Evaluation } from '../../core/condition.js';
import type { Ledger } from '../../core/guarded-work.js';
import { say } from '../../core/output/say.js';
import { messageOf } from '../../system/condition-error.js';
import { differences, findRewritten } from '../../system/files/snapshot.js';
import { observe, type Observation, type Question } from './observe.js';
import { writeRecord, type SuccessRecord } from './records.js';

/** What the work is about to run on. */
export type Pending = Omit<SuccessRecord, 'inputs' | 'outputs'> & Pick<Observation, 'inputs'>;

/** Drops the record before the work starts, and writes a new one only if the work is known to match it. */
export function createLedger(
  path: string,
  question: Question,
  evaluation: Evaluation,
  pending?: Pending,
): Ledger {
  const warn = (problem: string): void =>
    say(evaluation.context, `warning: ${problem}, so the work will run again next time`);

  function drop(): void {
    try {
      rmSync(path, { force: true, recursive: true });
    } catch (error) {
      say(evaluation.context, `warning: cannot drop an outdated record: ${messageOf(error)}`);
    }
  }

  async function record({ inputs: before, ...rest }: Pending): Promise<void> {
    const { inputs, outputs } = await observe(question, evaluation);
    // Even an edit that has been undone again may have reached the outputs.
    const rewritten = findRewritten(before, inputs);
    const moved = differences(before, inputs)[0] ?? (rewritten && `${rewritten} was written`);
    if (moved) return warn(`${moved} while the work ran`);
    if (question.outputs.length > 0 && outputs.paths === '')
      return warn('the outputs of changed match no file');
    await writeRecord(path, { ...rest, inputs: before, outputs });
  }

  return {
    open: drop,
    async close(succeeded) {
      drop(); // Another run may have recorded outputs that this one has since overwritten.
      if (succeeded && pending) await record(pending).catch((error: unknown) => warn(messageOf(error)));
    },
  };
}
