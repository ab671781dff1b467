import type { Context } from '../../../core/context.js';
import { createMask } from '../../../core/output/secrets.js';
import { printable } from '../../../system/text/quote.js';
import { wantsColours, type CommandOutput, type StreamName } from '../../work/command-output.js';
import { wholeLines } from './lines.js';
import { Spool } from './spool.js';
import { RunStreams } from './streams.js';

/** Cyan, magenta, yellow, green and blue, and their bright forms. Red would look like an error. */
const COLOURS = [36, 35, 33, 32, 34, 96, 95, 93, 92, 94];

export interface TaskOutput extends CommandOutput {
  /** Prints what has been held back. Whatever comes later is printed as it comes. */
  flush(): Promise<void>;
}

/** Makes the outputs of a run's tasks. */
export class Outputs {
  private readonly streams: RunStreams;
  private readonly colours = new Map<string, number>();

  constructor(private readonly context: Context) {
    this.streams = new RunStreams(context);
  }

  labelled(name: string): TaskOutput {
    return {
      open: (stream) => wholeLines(this.label(name, stream), (text) => this.streams.write(stream, text)),
      flush: async () => {},
    };
  }

  grouped(name: string): TaskOutput {
    // GitHub reads the two streams apart, and the commands that tools print for it only at the start of a line.
    const isFolded = this.context.env.GITHUB_ACTIONS === 'true';
    let spool: Spool | undefined = new Spool();
    const write = (stream: StreamName, text: string): Promise<void> | undefined => {
      if (!spool) return this.streams.write(stream, text);
      spool.add(stream, text);
      return undefined;
    };
    const title = this.textOf(name).replaceAll('%', '%25');
    function* piece(held: Spool): Generator<[StreamName, string]> {
      if (isFolded) yield ['stdout', `::group::${title}\n`];
      yield* held.take();
      if (isFolded) yield ['stdout', '::endgroup::\n'];
    }
    return {
      open: (stream) =>
        wholeLines(isFolded ? '' : this.label(name, stream), (text) =>
          write(isFolded ? 'stdout' : stream, text),
        ),
      flush: async () => {
        const held = spool;
        spool = undefined;
        if (held && !held.isEmpty) await this.streams.writePiece(piece(held));
      },
    };
  }

  private textOf(name: string): string {
    return printable(createMask(this.context)(name));
  }

  private label(name: string, stream: StreamName): string {
    const label = `[${this.textOf(name)}]`;
    if (!wantsColours(this.streams.target(stream), this.context.env)) return `${label} `;
    const colour = this.colours.get(name) ?? COLOURS[this.colours.size % COLOURS.length] ?? 0;
    this.colours.set(name, colour);
    return `\x1b[${colour}m${label}\x1b[39m `;
  }
}
