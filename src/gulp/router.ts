import { Duplex } from 'node:stream';
import type { Decider } from './file-test.js';
import { GRACE_MS, Lane, type Slot } from './lane.js';
import { errorReporter } from './report.js';
import type { GulpFile } from './types.js';

/** The most files that wait for an earlier one. */
const WINDOW = 64;

/** Where files go: through a stream, through one that is made on first use, straight on, or nowhere. */
export type Route = NodeJS.WritableStream | (() => NodeJS.WritableStream) | 'pass' | 'drop';

type Callback = (error?: Error | null) => void;

/**
 * Sends each file down one of two routes, and puts what comes out back in input order.
 *
 * Every file takes a slot in a queue, and output leaves from the front. A branch that drops or merges files
 * would hold the front for ever; so when it has taken a file in and nothing at all moves for a while, it is
 * marked loose and no longer waited for. A branch that is merely slow has not taken the file in yet.
 */
export class Router extends Duplex {
  private readonly slots: Slot[] = [];
  private readonly lanes = new Map<Route, Lane | undefined>();
  private readonly report = errorReporter(this);
  private wantsMore: Callback | undefined;
  private finish: Callback | undefined;
  private outputFull = false;
  private advancing = false;
  private stall: NodeJS.Timeout | undefined;

  constructor(
    private readonly decider: Decider,
    private readonly routes: readonly [whenTrue: Route, whenFalse: Route],
  ) {
    super({ objectMode: true });
  }

  override _write(file: GulpFile, _encoding: string, done: Callback): void {
    let answer;
    try {
      answer = this.decider.decide(file);
    } catch (error) {
      this.report(error);
    }
    if (typeof answer !== 'object') return this.accept(file, answer, done);
    answer
      .catch(this.report)
      .then((late) => this.accept(file, late ?? undefined, done))
      .catch((error: Error) => this.destroy(error));
  }

  override _read(): void {
    if (this.outputFull) this.setOutputFull(false);
    this.advance();
  }

  override _final(done: Callback): void {
    // A stream that got no file may still emit at its end, unless the test rules it out for every file.
    const constant = this.decider.constant?.();
    const [whenTrue, whenFalse] = this.routes;
    if (typeof whenTrue === 'object' && constant !== false) this.laneFor(whenTrue);
    if (typeof whenFalse === 'object' && constant !== true) this.laneFor(whenFalse);
    for (const lane of this.lanes.values()) lane?.end();
    this.finish = done;
    this.advance();
  }

  override _destroy(error: Error | null, done: Callback): void {
    clearTimeout(this.stall);
    for (const lane of this.lanes.values()) lane?.destroy();
    done(error);
  }

  /** Undefined if the stream could not be made. */
  private laneFor(route: Exclude<Route, string>): Lane | undefined {
    if (this.lanes.has(route)) return this.lanes.get(route);
    this.lanes.set(route, undefined);
    try {
      const events = {
        progress: () => this.advance(),
        stray: (output: unknown) => this.emitFile(output),
        error: this.report,
      };
      const lane = new Lane(typeof route === 'function' ? route() : route, events);
      if (this.outputFull) lane.flow(false);
      this.lanes.set(route, lane);
    } catch (error) {
      this.report(error);
    }
    return this.lanes.get(route);
  }

  /** Without an answer the test has failed, and the file goes nowhere. */
  private accept(file: GulpFile, answer: boolean | undefined, done: Callback): void {
    if (answer !== undefined && !this.destroyed) this.place(file, this.routes[answer ? 0 : 1]);
    this.wantsMore = done;
    this.advance();
  }

  private place(input: GulpFile, route: Route): void {
    if (route === 'drop') return;
    if (route === 'pass') {
      if (this.slots.length === 0) this.emitFile(input);
      else this.slots.push({ input, outputs: [input], answered: true, taken: true, lane: undefined });
      return;
    }
    const lane = this.laneFor(route);
    if (!lane) return;
    const slot = { input, outputs: [], answered: false, taken: false, lane };
    this.slots.push(slot);
    lane.add(slot);
  }

  private emitFile(output: unknown): void {
    if (!this.push(output) && !this.outputFull) this.setOutputFull(true);
  }

  private setOutputFull(full: boolean): void {
    this.outputFull = full;
    for (const lane of this.lanes.values()) lane?.flow(!full);
  }

  /** Passes on what is at the front, then lets more in or ends. Pushing can call back into here. */
  private advance(): void {
    if (this.advancing || this.destroyed) return;
    this.advancing = true;
    try {
      while (this.slots[0]) {
        const front = this.slots[0];
        while (front.outputs.length > 0) this.emitFile(front.outputs.shift());
        if (front.lane && !front.lane.isDone(front)) break;
        front.lane?.forget(front);
        this.slots.shift();
      }
    } finally {
      this.advancing = false;
    }
    if (this.stalledLane()) {
      if (this.stall) this.stall.refresh();
      else this.stall = setTimeout(() => this.giveUpIfStalled(), GRACE_MS);
    }

    const { wantsMore, finish } = this;
    if (wantsMore && !this.outputFull && this.slots.length < WINDOW) {
      this.wantsMore = undefined;
      wantsMore();
    } else if (finish && [...this.lanes.values()].every((lane) => !lane || lane.closed)) {
      this.finish = undefined;
      clearTimeout(this.stall);
      this.push(null);
      finish();
    }
  }

  /** Once the input has ended, the branch's own end settles every slot. */
  private stalledLane(): Lane | undefined {
    const front = this.slots[0];
    return front?.taken && !this.outputFull && !this.finish ? front.lane : undefined;
  }

  private giveUpIfStalled(): void {
    const lane = this.stalledLane();
    if (lane) lane.loose = true;
    this.advance();
  }
}
