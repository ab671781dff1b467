import type { Readable } from 'node:stream';
import type { Environment } from '../../system/process/environment.js';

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
}

export const wantsColours = (stream: { isTTY?: boolean }, env: Environment): boolean =>
  !env.NO_COLOR &&
  (env.FORCE_COLOR === undefined
    ? stream.isTTY === true && env.TERM !== 'dumb'
    : !/^(0|false)$/.test(env.FORCE_COLOR));

/** A program whose output is piped would drop its colours. */
export const keepingColours = (env: Environment): Environment =>
  wantsColours(process.stdout, env) ? { FORCE_COLOR: '1', CLICOLOR_FORCE: '1', ...env } : env;

/** Reads a stream no faster than the sink takes it. */
export function pipeToSink(stream: Readable, sink: Sink): void {
  stream.on('close', () => sink.end());
  stream.on('data', (chunk: Buffer) => {
    const room = sink.add(chunk);
    if (!room) return;
    stream.pause();
    void room.then(() => stream.resume());
  });
}
