/**
 * A record that has to follow the guarded work.
 * @internal
 */
export interface Ledger {
  /** Called before the work starts. */
  open(): void;
  /** Called when the work has ended. */
  close(succeeded: boolean): Promise<void>;
}

/**
 * The work that an evaluation decides about.
 * @internal
 */
export interface GuardedWork {
  /** Tells this work from all other work in the project. */
  readonly id: string;
  /** Everything beside its id that defines what the work does. */
  recipe(): string;
  readonly force: boolean;
  readonly dryRun: boolean;
  /** By the file that holds each record. */
  readonly ledgers: Map<string, Ledger>;
}
