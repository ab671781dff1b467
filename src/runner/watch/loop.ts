import { dirname, isAbsolute } from 'node:path';
import { type Test } from '../../core/condition.js';
import type { Context } from '../../core/context.js';
import type { Reporter } from '../../core/output/reporter.js';
import { say } from '../../core/output/say.js';
import type { DescribedWork } from '../../fingerprint/work.js';
import { codeOf, messageOf } from '../../system/condition-error.js';
import { DiskView } from '../../system/files/disk-view.js';
import { configSources } from '../../system/files/project/loaded-scripts.js';
import { readText, type Sources } from '../../system/files/project/own-modules.js';
import { projectRoot } from '../../system/files/project/workspace.js';
import { displayPath } from '../../system/files/paths.js';
import { deferSignals, onEndingSignal } from '../../system/process/ending/signals.js';
import { printable } from '../../system/text/quote.js';
import { listSome } from '../../system/text/units.js';
import { after, now } from '../../system/timing.js';
import { exitCodeOf } from '../tasks/execute.js';
import { isAbout, leavesOf } from '../waiting/parts.js';
import { entriesBaseline, type Baseline, type OnBaseline } from './baselines.js';
import { Changes } from './changes.js';
import { redirectTargets } from './redirects.js';
import { isLogOrPid, SelfWrites } from './self-writes.js';

/** How often a round in progress is checked for being outdated, and how long after that the user is told. */
const PEEK_MS = 250;
const HINT_MS = 2000;
/** A change this soon after a round may be the doing of a server that it has started. */
const STARTUP_MS = 5000;
const SHORTEST_PAUSE_MS = 2000;
const CONFIG = 'the config';

export interface Round {
  /** Words for the change that calls for it. Undefined for the first. */
  cause: string | undefined;
  /** Aborts when the watch ends. */
  signal: AbortSignal;
  /** Aborts when it is clear that another round will follow. */
  outdated: AbortSignal;
  onBaseline: OnBaseline;
}

/** What is watched: a graph of tasks, a command, or servers. */
export interface Watched {
  /** Runs what is stale, and reports the baseline of every `changed`. */
  run(round: Round): Promise<void>;
  /** All the work that a round may do. */
  works(): DescribedWork[];
  /** Whether anything stays up between rounds. */
  hasServers: boolean;
  /** Whether it has a task with no `changed`, such as a login, which runs again whenever everything starts afresh. */
  hasSetUp?: boolean;
  /** Ends what has stayed up. A later round starts it again. */
  close(): Promise<void>;
  /** What to do about a command that never ends. */
  adviceForServers: string;
}

export interface WatchSettings {
  context: Context;
  reporter: Reporter;
  /** The config that this process has loaded, if any. */
  config: string | undefined;
  /** The `--dotenv` and `--properties` files, as this process has read them. */
  valueFiles: Sources;
  poll: boolean;
  /** From the watch that this one replaces. */
  repeats: number;
}

/** An exit status; or, if the config has to be loaded again, how many rounds in a row have called for another. */
export type WatchResult = number | { repeats: number };

/** A function may return one. */
export const mayAskChanged = (test: Test): boolean =>
  leavesOf(test).some((leaf) => typeof leaf === 'function' || isAbout(leaf, 'guarded work'));

function describeFault(code: string): string {
  const advice = /^(ENOSPC|EMFILE)$/.test(code)
    ? '. On Linux, raise fs.inotify.max_user_watches or max_user_instances with sysctl'
    : '';
  return `warning: the system will not watch every folder (${code}), so the files are checked once a second${advice}`;
}

class Loop {
  private readonly changes: Changes;
  private readonly sources: Map<string, string>;
  private roundBegan = 0;

  constructor(
    private readonly watched: Watched,
    private readonly settings: WatchSettings,
    private readonly selfWrites: SelfWrites,
    private readonly signal: AbortSignal,
  ) {
    const { context, config, valueFiles, poll } = settings;
    this.changes = new Changes({
      poll,
      onFault: (code) => say(context, describeFault(code)),
      isOwn: (path) => selfWrites.isOwn(path),
    });
    const disk = new DiskView();
    const code =
      config === undefined ? [] : configSources([config], disk.realPath(projectRoot(dirname(config), disk)));
    this.sources = new Map([...code, ...valueFiles]);
    const asLoaded = [...this.sources].map(([file, value]) => ({ label: file, file, value }));
    const onDisk = () => Promise.resolve(asLoaded.map((one) => ({ ...one, value: readText(one.file) })));
    this.changes.set(CONFIG, entriesBaseline(asLoaded, onDisk));
  }

  /** Resolves when the signal aborts, or the config has changed. */
  async run(): Promise<void> {
    try {
      let cause: string | undefined;
      do {
        if (cause !== undefined) this.selfWrites.nextRound();
        await this.runRound(cause);
        cause = this.describe(await this.awaitChange());
      } while (!this.signal.aborted && !this.hasConfigChanged());
    } catch (error) {
      if (!this.signal.aborted) throw error;
    } finally {
      this.changes.close();
      await this.watched.close();
    }
  }

  private hasConfigChanged(): boolean {
    const [file] = [...this.sources].find(([path, text]) => readText(path) !== text) ?? [];
    if (file === undefined) return false;
    const subject = this.settings.valueFiles.has(file) ? 'it' : 'the config';
    this.tell(`${this.describe([file])} changed, so ${subject} is loaded again`);
    return true;
  }

  private async runRound(cause: string | undefined): Promise<void> {
    this.roundBegan = now();
    const isFirst = cause === undefined;
    const { signal, changes } = this;
    const reported = new Set<string>();
    const onBaseline = (key: string, baseline: Baseline): void => {
      reported.add(key);
      changes.set(key, baseline);
      // Later rounds have their folders watched already.
      if (isFirst && reported.size === 1) changes.arm();
    };
    const outdated = new AbortController();
    const stopPeeking = this.peekDuringRound(reported, outdated);
    try {
      await this.watched.run({ cause, signal, outdated: outdated.signal, onBaseline });
    } catch (error) {
      const cannotBegin = isFirst && (reported.size === 0 || codeOf(error) === 'USAGE');
      if (signal.aborted || cannotBegin) throw error;
      say(this.settings.context, messageOf(error));
    } finally {
      stopPeeking();
    }
    if (isFirst && reported.size === 0 && !signal.aborted)
      say(this.settings.context, 'warning: no changed could be evaluated, so no inputs are watched');
  }

  /** Returns a function that stops it. */
  private peekDuringRound(reported: ReadonlySet<string>, outdated: AbortController): () => void {
    let isOver = false;
    let armedFor = 0;
    const peek = async (): Promise<void> => {
      if (armedFor < reported.size) this.changes.arm();
      armedFor = reported.size;
      const edited = await this.changes.peek([CONFIG, ...reported]);
      if (isOver) return;
      if (edited === undefined) {
        cancel = after(PEEK_MS, () => void peek());
        return;
      }
      outdated.abort();
      const news = `${this.describe([edited])} changed; waiting for this run to end`;
      cancel = after(HINT_MS, () => this.tell(`${news}. ${this.watched.adviceForServers}`));
    };
    let cancel = after(PEEK_MS, () => void peek());
    return () => {
      isOver = true;
      cancel();
    };
  }

  /** Resolves to the files that call for the next round. */
  private async awaitChange(): Promise<string[]> {
    const { signal, changes, selfWrites, watched } = this;
    signal.throwIfAborted();
    const redirected = await redirectTargets(watched.works());
    let changed = await changes.collect(signal);
    const generated = changed.filter(
      (file) => this.settings.valueFiles.has(file) && (watched.hasSetUp || changes.isOutput(file)),
    );
    selfWrites.redirected = new Set([...redirected, ...generated]);
    let hasWarned = false;
    let hasTold = false;
    while (!signal.aborted) {
      const response = selfWrites.respondTo(changed);
      if (response === 'pause') await this.pauseForSaves(changed);
      if (response !== 'ignore') break;
      // What the work has written must not make the next save start everything afresh.
      for (const file of changed)
        if (this.settings.valueFiles.has(file)) this.sources.set(file, readText(file));
      if (changed.length > 0 && !hasWarned) {
        this.warnOfSelfWrites(changed);
        hasWarned = true;
      }
      if (!hasTold) this.tell('watching for changes');
      hasTold = true;

      const idleSince = now();
      changed = await changes.next(signal, !watched.hasServers);
      const isSoon = changes.noticedAt - idleSince < STARTUP_MS;
      if (watched.hasServers && (isSoon || changed.every(isLogOrPid))) continue;
      selfWrites.noteSaved(changed, watched.hasServers);
      break;
    }
    return changed;
  }

  /** Runs nothing for twice the time that the change took to come. What changes meanwhile is not the work's doing. */
  private async pauseForSaves(changed: readonly string[]): Promise<void> {
    const { signal, changes } = this;
    const ms = Math.max(SHORTEST_PAUSE_MS, 2 * (now() - this.roundBegan));
    this.tell(`${this.describe(changed)} changed in every run; pausing to see whether the work writes it`);
    await this.watched.close();
    await changes.collect(signal); // A server may write as it stops.
    const over = new AbortController();
    const cancel = after(ms, () => over.abort());
    const saved = await changes.next(AbortSignal.any([signal, over.signal])).finally(cancel);
    if (saved.length > 0) this.selfWrites.noteSaved(saved, false);
  }

  private warnOfSelfWrites(changed: readonly string[]): void {
    const advice = this.watched.hasServers
      ? 'Leave those out of the inputs'
      : 'Name those in outputs or rewrites';
    say(
      this.settings.context,
      `warning: not running again, as the work seems to write its own inputs (${this.describe(changed)}). ${advice}. If the edit was yours, save another`,
    );
  }

  private describe(changed: readonly string[]): string {
    const { baseDir } = this.settings.context;
    return printable(listSome(changed, 3, (one) => (isAbsolute(one) ? displayPath(baseDir, one) : one)));
  }

  private tell(message: string): void {
    this.settings.reporter.tell(message);
  }
}

/** Runs a round, and another after each change, until a signal comes or the config changes. */
export async function watch(watched: Watched, settings: WatchSettings): Promise<WatchResult> {
  const release = onEndingSignal(() => {}); // So that a signal ends in an exit status, and is not raised again.
  return deferSignals(undefined, async (signal) => {
    const selfWrites = new SelfWrites(settings.repeats);
    await new Loop(watched, settings, selfWrites, signal).run();
    return signal.aborted ? exitCodeOf(signal.reason) : { repeats: selfWrites.repeats };
  }).finally(release);
}
