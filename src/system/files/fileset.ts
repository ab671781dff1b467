/** A file offered to a fileset's `select` function. */
export interface SelectedFile {
  /** The absolute path. */
  path: string;
  /** The path from the fileset's folder, with `/` between the parts. */
  relative: string;
  size: number;
  mtimeMs: number;
}

/** A fileset with every option checked and its folder resolved. */
export interface Fileset {
  dir: string;
  /** Ant's pattern rules, or those of gulp's globs, which keep their `!` in `includes`. */
  style: 'ant' | 'gulp';
  includes: readonly string[];
  excludes: readonly string[];
  defaultExcludes: boolean;
  caseSensitive: boolean;
  followSymlinks: boolean;
  errorOnMissingDir: boolean;
  select?: (file: SelectedFile) => boolean | Promise<boolean>;
}

const DEFAULTS = { excludes: [], caseSensitive: true, followSymlinks: true, errorOnMissingDir: false };

/** The fileset for gulp-style globs that start at `dir`. */
export const globFileset = (dir: string, includes: readonly string[]): Fileset => ({
  ...DEFAULTS,
  dir,
  style: 'gulp',
  includes,
  defaultExcludes: false,
});

/** The fileset for one path in which only `*`, `?` and braces are special. */
export const wildcardFileset = (dir: string, pattern: string): Fileset => ({
  ...globFileset(dir, [pattern]),
  style: 'ant',
});
