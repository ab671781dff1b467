import type { Context, Output } from '../../../core/context.js';
import { drained, type StreamName } from '../../work/command-output.js';

/** The two streams that all the tasks of a run write to. */
export class RunStreams {
  private exclusive: Promise<void> | undefined;

  constructor(readonly context: Context) {}

  target(name: StreamName): Output {
    return name === 'stdout' ? process.stdout : this.context.output;
  }

  /** Returns a promise if the reader is behind, or if the text has to wait for a piece that is being printed. */
  write(name: StreamName, text: string): Promise<void> | undefined {
    return this.exclusive ? this.exclusive.then(() => this.write(name, text)) : this.writeNow(name, text);
  }

  /** Prints many texts with no other task's between them. */
  async writePiece(texts: Iterable<[StreamName, string]>): Promise<void> {
    while (this.exclusive) await this.exclusive;
    const print = async (): Promise<void> => {
      for (const [name, text] of texts) await this.writeNow(name, text);
    };
    const printing = print().finally(() => (this.exclusive = undefined));
    this.exclusive = printing.catch(() => {});
    await printing;
  }

  private writeNow(name: StreamName, text: string): Promise<void> | undefined {
    const target = this.target(name);
    if (target.write(text) !== false) return undefined;
    // The bin's own output stands in front of process.stderr.
    return drained('writableNeedDrain' in target ? (target as NodeJS.WriteStream) : process.stderr);
  }
}
