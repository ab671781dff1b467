// The plugin's types need neither gulp's nor Node's. Where Node's are installed, this merges with them.
declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace NodeJS {
    // eslint-disable-next-line @typescript-eslint/no-empty-object-type
    interface ReadWriteStream {}
    // eslint-disable-next-line @typescript-eslint/no-empty-object-type
    interface WritableStream {}
  }
}

/** A stream of Vinyl files. */
export type FileStream = NodeJS.ReadWriteStream;

/** The parts of a Vinyl file that tests use. */
export interface GulpFile {
  path: string;
  base: string;
  relative: string;
  basename: string;
  stem: string;
  extname: string;
  dirname: string;
  contents: Uint8Array | object | null;
  stat: { size: number; mtime: Date; isFile(): boolean; isDirectory(): boolean } | null;
  isBuffer(): boolean;
  isStream(): boolean;
  isNull(): boolean;
  isDirectory(): boolean;
}

/** A function of the file. Declared as a method, so that one written for Vinyl's own type fits too. */
export type OfFile<Result, Rest extends unknown[] = []> = {
  call(file: GulpFile, ...rest: Rest): Result;
}['call'];
