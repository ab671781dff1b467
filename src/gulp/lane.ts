import { Writable as StreamxWritable } from 'streamx';
import { ConditionError } from '../condition-error.js';
import type { GulpFile } from './types.js';

/** How long a silent branch gets before it is taken not to answer. */
export const GRACE_MS = 500;

/** One input file's place in the output. */
export interface Slot {
  input: GulpFile;
  /** Made from the input, and not yet passed on. */
  outputs: unknown[];
  /** Whether anything has been made from it. */
  answered: boolean;
  /** Whether the branch has finished taking it in. */
  taken: boolean;
  lane?: Lane;
}

export interface LaneEvents {
  /** Something has happened that may let files move on. */
  progress(): void;
  /** An output that belongs to no waiting slot. */
  stray(output: unknown): void;
  error(error: unknown): void;
}

type AnyStream = NodeJS.ReadWriteStream & {
  destroyed?: boolean;
  writableEnded?: boolean;
  destroy?(): void;
  _duplexState?: number;
  _writableState?: { drains?: unknown };
};

const originOf = (file: unknown): unknown => (file as { history?: string[] } | undefined)?.history?.[0];

/** Writes one file, and says when the stream has taken it in. Each family of streams tells that in its own way. */
function writeOne(stream: AnyStream, file: GulpFile, taken: () => void): void {
  const isStreamx = typeof stream._duplexState === 'number';
  if (stream._writableState && !isStreamx) return void stream.write(file as never, taken);
  const hasRoom = stream.write(file as never);
  if (isStreamx && stream._writableState?.drains !== undefined)
    void (StreamxWritable as unknown as { drained(stream: unknown): Promise<boolean> })
      .drained(stream)
      .then(taken);
  else if (hasRoom === false) stream.once('drain', taken);
  else process.nextTick(taken);
}

/** One branch: feeds files to a plugin's stream, and puts what comes out into the slots of the files it was made from. */
export class Lane {
  /** Set once the branch is known not to answer every file. Its slots then wait only until they are taken. */
  loose = false;
  closed = false;
  private failed = false;
  private ending = false;
  private writing: Slot | undefined;
  private readonly unwritten: Slot[] = [];
  private readonly written: Slot[] = [];
  private readonly stream: AnyStream;

  constructor(
    stream: NodeJS.WritableStream,
    private readonly events: LaneEvents,
  ) {
    this.stream = stream as AnyStream;
    if (this.stream.destroyed || this.stream.writableEnded) {
      throw new ConditionError(
        'USAGE',
        'this stream has already ended. Make a new one for each run, or pass a function that does',
        { condition: 'branch' },
      );
    }
    const close = (): void => this.close();
    stream.on('error', (error) => this.fail(error)).on('close', close);
    if ('readable' in stream || '_readableState' in stream)
      stream.on('end', close).on('data', (output) => this.receive(output));
    else stream.on('finish', close);
    this.loose = !('readable' in stream || '_readableState' in stream);
    this.flow(true);
  }

  isDone(slot: Slot): boolean {
    return this.closed || (slot.taken && (slot.answered || this.loose));
  }

  add(slot: Slot): void {
    if (this.closed) return this.lose();
    this.unwritten.push(slot);
    this.pump();
  }

  /** Called when a slot has left the output queue. */
  forget(slot: Slot): void {
    if (this.written[0] === slot) this.written.shift();
  }

  flow(on: boolean): void {
    // Only streams of the oldest kind lack these.
    if (on) this.stream.resume?.();
    else this.stream.pause?.();
  }

  end(): void {
    this.ending = true;
    this.pump();
  }

  destroy(): void {
    if (!this.closed) this.stream.destroy?.();
    this.closed = true;
  }

  /** One write at a time: older streams stall for good if an error comes while writes are queued inside them. */
  private pump(): void {
    if (this.writing || this.closed) return;
    const slot = (this.writing = this.unwritten.shift());
    try {
      if (!slot) return void (this.ending && this.stream.end());
      this.written.push(slot);
      writeOne(this.stream, slot.input, () => {
        slot.taken = true;
        this.writing = undefined;
        this.pump();
        this.events.progress();
      });
    } catch (error) {
      this.fail(error);
      this.close();
    }
  }

  private receive(output: unknown): void {
    const origin = originOf(output);
    const slot =
      this.written.find((one) => one.input === output) ??
      this.written.find((one) => origin !== undefined && originOf(one.input) === origin) ??
      this.written.find((one) => !this.isDone(one));
    if (!slot) return this.events.stray(output);
    slot.answered = true;
    slot.outputs.push(output);
    this.events.progress();
  }

  /** Some streams go on after an error, some are destroyed, and some just fall silent. */
  private fail(error: unknown): void {
    this.failed = this.loose = true;
    this.events.error(error);
    const stuckOn = this.writing;
    if (stuckOn || this.ending) {
      const timer = setTimeout(() => this.writing === stuckOn && this.close(), GRACE_MS);
      this.stream.once('close', () => clearTimeout(timer));
    }
    this.events.progress();
  }

  private close(): void {
    if (this.closed) return;
    this.closed = true;
    if (this.unwritten.length > 0) this.lose();
    this.events.progress();
  }

  private lose(): void {
    if (!this.failed)
      this.events.error(
        new ConditionError('USAGE', 'the stream ended before it had been given all its files', {
          condition: 'branch',
        }),
      );
  }
}
