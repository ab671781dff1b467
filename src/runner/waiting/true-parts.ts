import type { Evaluation, Finding, Test } from '../../core/condition.js';
import { now } from '../../system/timing.js';
import { isAbout, wantedTrue } from './parts.js';

/** Spares a server that is already up, or a command that has passed, while something else is awaited. */
export class TrueParts {
  /** How long an answer is taken to hold, in milliseconds. */
  maxAge = 0;
  /** The parts of the latest check that were not asked. */
  readonly remembered = new Set<Test>();
  private readonly parts: Set<Test>;
  private readonly answers = new Map<Test, { finding: Finding; at: number }>();

  constructor(test: Test) {
    this.parts = new Set(wantedTrue(test).filter((leaf) => isAbout(leaf, 'address', 'command')));
  }

  /** The `around` for one more check. */
  nextCheck(): Evaluation['around'] {
    this.remembered.clear();
    return (finding, ask) => (this.parts.has(finding.test) ? this.answer(finding, ask) : ask());
  }

  forget(): void {
    this.answers.clear();
  }

  private async answer(finding: Finding, ask: () => Promise<void>): Promise<void> {
    const known = this.answers.get(finding.test);
    if (known && now() - known.at < this.maxAge) {
      Object.assign(finding, known.finding);
      this.remembered.add(finding.test);
      return;
    }
    this.answers.delete(finding.test);
    await ask();
    if (finding.result) this.answers.set(finding.test, { finding, at: now() });
  }
}
