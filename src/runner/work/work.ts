import type { Test } from '../../core/condition.js';
import type { Context } from '../../core/context.js';
import type { Upstream } from '../../core/guarded-work.js';
import type { Command } from '../../system/process/command.js';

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
  upstream?: Upstream;
  /** The servers that it uses, each with the test of its readiness. */
  services?: readonly { work: Work; test: Test; context: Context }[];
  /** What version 1 of the records counted beside the commands. */
  version1?: { properties?: ReadonlyMap<string, string>; functionText?: () => string; file?: string };
}

/** What a guarded function gets beside its host's own arguments. */
export interface WorkScope {
  /** The inputs that were added or edited since the last success, as `{changed}` gives them to a command. */
  readonly changed: string[];
}
