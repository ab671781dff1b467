/** How many rounds in a row may each see their inputs change, if no round has ever left them alone. */
const LIMIT = 3;
/** If one has, it is far more likely that somebody is busy editing. */
const LIMIT_AFTER_CALM = 10;

/**
 * No system says who wrote a file. So work that writes its own inputs is told from a person who edits during a
 * run by going on and on.
 */
export class SelfWrites {
  private limit = LIMIT;
  private suspects = new Set<string>();

  /** `repeats` is how many rounds in a row have called for another. */
  constructor(public repeats: number) {}

  /** Hears what changed during a round, and says whether that calls for another. */
  callsForRound(changed: readonly string[]): boolean {
    if (changed.length === 0) this.limit = LIMIT_AFTER_CALM;
    const isKnown = changed.every((one) => this.suspects.has(one));
    this.repeats++;
    if (!isKnown && this.repeats < this.limit) return true;
    this.repeats = 0;
    this.suspects = new Set(changed);
    return false;
  }

  /** Hears what changed while nothing ran, and so is somebody else's to write. */
  acquit(changed: readonly string[]): void {
    for (const one of changed) this.suspects.delete(one);
  }
}
