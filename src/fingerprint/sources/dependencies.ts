// What a task's dependencies have made: their outputs, or their inputs if they declare none.
import { isInside } from '../../system/files/paths.js';
import { hashValues, type Entry } from '../entry.js';
import type { Request } from '../work.js';
import { readDeclaredFiles, readOutputs, type DeclaredFiles, type Tree } from './declared-files.js';

/** Files that some work reads. They are the `inputs` here, whatever they are to the work that made them. */
export interface ReadFiles extends DeclaredFiles {
  baseDir: string;
  /** The same files as they are by then. */
  lookAgain(): Promise<Tree>;
}

export interface MadeFiles extends ReadFiles {
  digest: string;
  /** Otherwise they are inputs. */
  areOutputs: boolean;
}

/** The tasks that a task depends on, at any depth. */
export interface Dependencies {
  /** Files that are among the task's own inputs count as those, so that the list of changed files can be short. */
  entries(own: DeclaredFiles, baseDir: string): Promise<Entry[]>;
  madeFiles(): Promise<MadeFiles[]>;
  /** The name of one with a `changed` that has just run, or would have. */
  findRun(): string | undefined;
  /** The names of those that have run commands with no `changed` to tell what they made. */
  findUntracked(): string[];
  /** A hash of all that they have made. */
  digest(): Promise<string | undefined>;
}

/** Whether writing in this real folder may have changed a tree. A link or a selector may look anywhere. */
function mayReach(written: string | undefined, { folders, traits }: Tree): boolean {
  if (written === undefined || folders.length === 0) return true;
  if ([...traits.values()].some((trait) => trait.startsWith('link'))) return true;
  return folders.some(
    ({ folder: { real }, fileset }) => fileset.select || isInside(written, real) || isInside(real, written),
  );
}

/** Follows what one `changed` has made, looking again only after something may have written there. */
export class Made {
  private made: MadeFiles | undefined;

  constructor(
    private readonly request: Request,
    private files: DeclaredFiles,
    /** That of the view of the disk in which the files were read. */
    private version: number,
  ) {}

  async now(): Promise<MadeFiles> {
    const { request } = this;
    const { disk, options, context } = request;
    const { version } = disk;
    const areOutputs = options.outputs.length > 0;
    // Which inputs count may depend on files elsewhere, such as .gitignore.
    const isStale = (written?: string): boolean => !areOutputs || mayReach(written, this.files.outputs);
    if (disk.writtenSince(this.version).some(isStale)) {
      this.files = areOutputs
        ? { ...this.files, outputs: await readOutputs(request, this.files.outputs) }
        : await readDeclaredFiles(request, this.files);
      this.made = undefined;
    }
    this.version = version;
    const { inputs, outputs, isIgnored } = this.files;
    const { paths, hashes, traits } = areOutputs ? outputs : inputs;
    this.made ??= {
      ...(areOutputs
        ? { inputs: outputs, outputs: { ...outputs, folders: [] } }
        : { inputs, outputs, isIgnored }),
      baseDir: context.baseDir,
      digest: hashValues(paths, hashes, [...traits]),
      areOutputs,
      lookAgain: async () => (await this.now()).inputs,
    };
    return this.made;
  }
}
