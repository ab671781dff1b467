// What a host says about its work. All hosts describe it this way, so they agree on when it is the same.
import type { Evaluation, Test } from '../core/condition.js';
import type { Context } from '../core/context.js';
import type { Difference } from '../system/files/contents/differences.js';
import type { DiskView } from '../system/files/disk-view.js';
import type { Observer } from '../system/observe/observer.js';
import type { Command } from '../system/process/command.js';
import type { ChangedOptions } from './options.js';

/** A piece of work, as its host sees it. */
export interface Work {
  /** Tells it from all other work in the project. */
  id: string;
  /** What messages call it. */
  name: string;
  commands?: readonly Command[];
  functions?: readonly ((...args: never[]) => unknown)[];
  /** Whatever else the host has been told about how to do it, as text. */
  settings?: string;
  /** The config or gulpfile, and the files that define the work. */
  definedIn?: readonly string[];
  /** The names of the properties that reach it in every run, whichever targets are asked for. */
  properties(): Iterable<string>;
  /** Set if the host cannot tell which steps come before the work, so that any property may be meant for it. */
  mayUseAnyProperty?: boolean;
  /** Set if it is never asked about by two guards in turn, so that any other record of it is outdated by a run. */
  hasOneGuard?: boolean;
  /** Set for a server, which is never done and so has no record. */
  neverEnds?: boolean;
  /** The servers that it uses, each with the test of its readiness. */
  services?: readonly DescribedWork[];
  /** What its servers have been seen to do, once they are up. */
  serverLogs?(): Observer[];
  /** What version 1 of the records counted beside the commands. */
  version1?: { properties?: ReadonlyMap<string, string>; functionText?: () => string; file?: string };
}

export interface DescribedWork {
  work: Work;
  test: Test;
  context: Context;
}

/** For work whose parts can each be done alone, as the file mappings of a Grunt target can. */
export interface Parts {
  /** Names the record, in place of the lists of files, which may differ from run to run. */
  id: string;
  /** The outputs to lock. There may be too many to lock each. */
  locks: readonly string[];
  /** For each part, text that changes with its settings and its list of files. */
  identities: readonly string[];
  /** What has to be done again, given the files that differ from the record. */
  findStale(differences: readonly Difference[], isRecorded: (identity: string) => boolean): StaleParts;
}

export interface StaleParts {
  /** Undefined for all. */
  identities: string[] | undefined;
  /** Whether one of them reads this input. */
  reads: (path: string) => boolean;
  /** Words for each reason that the differences do not show. */
  reasons: string[];
}

/** One `changed` in the guard of a piece of work: all that is needed to take a fingerprint. */
export interface Request extends DescribedWork, Pick<Evaluation, 'signal' | 'progress'> {
  options: ChangedOptions;
  parts?: Parts;
  disk: DiskView;
  /** Nothing is written. */
  dryRun: boolean;
}
