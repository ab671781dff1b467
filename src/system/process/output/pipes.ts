import { spawn, type ChildProcess } from 'node:child_process';
import { readSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { orElse } from '../../or-else.js';
import { atExit } from '../ending/at-exit.js';

export type StreamName = 'stdout' | 'stderr';

/** Takes one stream of one command. */
export interface Sink {
  /** Returns a promise if no more should be added until that has resolved. */
  add(chunk: Buffer): Promise<void> | undefined;
  end(): void;
}

/** Where commands write that do not get the terminal. */
export interface CommandOutput {
  open(stream: StreamName): Sink;
  /** Whether a command that starts now has the keyboard to itself. */
  hasKeyboard?(): boolean;
}

/** Something that a command has left running may hold its pipes open for good. */
const DRAIN_MS = 250;
/** More than a process that has exited can have left in a pipe. */
const DRAIN_BYTES = 2 * 1024 * 1024;

/** Reads a stream no faster than the sink takes it. */
class Pipe {
  /** How much to read even though the sink is behind. */
  private allowance = 0;
  private readonly closed: Promise<void>;

  constructor(
    private readonly stream: Readable,
    private readonly name: StreamName,
    sink: Sink,
  ) {
    const withdraw = atExit(() => () => this.finishAtExit(sink));
    stream.on('close', withdraw);
    this.closed = new Promise((resolve) => stream.on('close', () => resolve(sink.end())));
    stream.on('data', (chunk: Buffer) => {
      const room = sink.add(chunk);
      this.allowance -= chunk.length;
      if (!room || this.allowance > 0) return;
      stream.pause();
      void room.then(() => stream.resume());
    });
  }

  /** Passes on what has been written so far, with no event loop to do it. */
  private finishAtExit(sink: Sink): void {
    this.stream.read(); // What a paused stream has buffered is emitted as data.
    const fd = (this.stream as { _handle?: { fd?: number } })._handle?.fd ?? -1;
    const rest = Buffer.alloc(DRAIN_BYTES);
    // The read fails if the pipe is empty, and on Windows, which has no descriptor for it.
    const length = orElse(() => readSync(fd, rest), 0);
    void sink.add(rest.subarray(0, length));
    sink.end();
  }

  drain(): Promise<void> {
    this.allowance = DRAIN_BYTES;
    this.stream.resume();
    return new Promise((resolve) => {
      // The turn after the timer reads what has come in while the process was busy.
      const timer = setTimeout(() => setImmediate(resolve), DRAIN_MS);
      void this.closed.then(() => resolve(clearTimeout(timer)));
    });
  }

  /** A writer that stays would die at its next line if nobody read that. */
  passToCat(): void {
    if (this.stream.destroyed || process.platform === 'win32') return;
    const target = this.name === 'stdout' ? 1 : 2;
    spawn('/bin/sh', ['-c', 'exec cat'], { stdio: [this.stream, target, 'ignore'], detached: true })
      .on('error', () => {})
      .unref();
  }

  close(): Promise<void> {
    this.stream.destroy();
    return this.closed;
  }
}

/** The output of a child, on its way to sinks. */
export class Pipes {
  private readonly pipes: Pipe[] = [];

  constructor(child: ChildProcess, open?: CommandOutput['open']) {
    for (const name of ['stdout', 'stderr'] as const) {
      const stream = child[name];
      if (stream && open) this.pipes.push(new Pipe(stream, name, open(name)));
    }
  }

  /** Passes on all that an exited process has written, however slow the sinks are. */
  async drain(): Promise<void> {
    await Promise.all(this.pipes.map((pipe) => pipe.drain()));
  }

  /** Lets whatever still holds the pipes write to our own streams, even after we have gone. */
  async detach(): Promise<void> {
    await this.drain();
    for (const pipe of this.pipes) pipe.passToCat();
    await this.close();
  }

  async finish(): Promise<void> {
    await this.drain();
    await this.close();
  }

  async close(): Promise<void> {
    await Promise.all(this.pipes.map((pipe) => pipe.close()));
  }
}
