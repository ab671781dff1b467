import { extname, resolve } from 'node:path';
import type Vinyl from 'vinyl';
import { sharedContext } from '../core/build-context/shared.js';
import { convertOptions, expandOptions } from '../core/options/check.js';
import { blaming, invalid, missing } from '../core/options/faults.js';
import { nameOptions } from '../core/options/naming.js';
import type { Files, ParsedOptions } from '../core/options/types.js';
import { say } from '../core/output/say.js';
import { isRecord } from '../core/values.js';
import { holdsBytes, sameContents } from '../system/files/compare.js';
import type { Fileset } from '../system/files/fileset.js';
import { resolvePath } from '../system/files/paths.js';
import { isNewer, statIfExists } from '../system/files/stat.js';
import { eachFile } from '../system/files/walk.js';
import { createPacer } from '../system/timing.js';
import { transformFiles } from './each-file.js';
import type { FileStream, OfFile } from './types.js';

type Dest = string | OfFile<string>;
type Compare = 'mtime' | 'contents' | OfFile<unknown, [targetPath: string]>;

export interface NewerOptions {
  /** The folder of the targets, or the one file that is made from all the sources. */
  dest?: Dest;
  /** The extension of the targets, such as `'.css'`. */
  ext?: string;
  /** gulp-changed's name for `ext`. */
  extension?: string;
  /** Turns a source's relative path into its target's. */
  map?: (relative: string) => string;
  /** Turns a target's absolute path into the real one. */
  transformPath?: (path: string) => string;
  /** Files that every target depends on too. */
  extra?: Files;
  /** What makes a file stale: a newer time (the default), other contents, or a truthy answer from a function. */
  compare?: Compare;
  /** gulp-changed's name for `compare`. */
  hasChanged?: Compare;
  /** Where a relative `dest` starts. */
  cwd?: string;
}

function callable<F>(value: F): F {
  if (typeof value !== 'function') throw invalid('must be a function');
  return value;
}

function parseCompare(compare: Compare): Compare {
  if (compare === 'mtime' || compare === 'contents' || typeof compare === 'function') return compare;
  throw invalid("must be 'mtime', 'contents' or a function");
}

const OPTIONS = {
  dest: {
    type: 'path',
    parse: (dest: Dest) =>
      typeof dest === 'function' || (typeof dest === 'string' && dest) ? dest : undefined,
  },
  ext: { type: 'string', aliases: ['extension'] },
  map: { type: 'any', parse: callable<(relative: string) => string> },
  transformPath: { type: 'any', parse: callable<(path: string) => string> },
  extra: { type: 'files' },
  compare: { type: 'any', default: 'mtime', aliases: ['hasChanged'], parse: parseCompare },
  cwd: { type: 'path', default: '.' },
} as const;

type Settings = ParsedOptions<typeof OPTIONS>;

async function newestTime(extra: readonly Fileset[] | undefined): Promise<number> {
  let newest = -Infinity;
  await eachFile(extra ?? [], { pacer: createPacer() }, ({ mtimeMs }) => {
    newest = Math.max(newest, mtimeMs);
  });
  if (extra?.length && newest === -Infinity) say(sharedContext(), "newer: 'extra' matches no file");
  return newest;
}

function targetOf(file: Vinyl, { dest = '.', ext, map, transformPath, cwd }: Settings): string {
  let { relative } = file;
  if (ext !== undefined && !file.isDirectory()) {
    const withoutExt = relative.slice(0, relative.length - extname(relative).length);
    const needsDot = ext !== '' && !ext.includes('.');
    relative = needsDot ? `${withoutExt}.${ext}` : withoutExt + ext;
  }
  const dir = resolvePath(cwd, typeof dest === 'function' ? dest(file) : dest);
  const path = resolve(dir, map ? map(relative) : relative);
  return transformPath ? resolve(cwd, transformPath(path)) : path;
}

async function isStale(file: Vinyl, target: string, extraTime: number, compare: Compare): Promise<boolean> {
  const stats = statIfExists(target);
  if (!stats) return true;
  if (file.stat?.isDirectory?.()) return false;
  if (isNewer(extraTime, stats.mtimeMs)) return true;
  if (typeof compare === 'function') return Boolean(await compare(file, target));
  // `mtime`, not `mtimeMs`: it is the one that plugins update and gulp.dest copies.
  if (compare === 'mtime') return !file.stat?.mtime || isNewer(file.stat.mtime.getTime(), stats.mtimeMs);
  if (!file.isBuffer()) return !(await sameContents(file.path, target, false, createPacer()));
  return file.contents.length !== stats.size || !(await holdsBytes(target, file.contents, createPacer()));
}

/** Returns a function that takes each file and gives those that can go on by now. */
async function prepare(settings: Settings): Promise<(file: Vinyl) => Promise<Vinyl[]>> {
  const { dest, ext, map, transformPath, compare, cwd } = settings;
  const extraTime = await newestTime(settings.extra);
  const path =
    typeof dest === 'string' && ext === undefined && !map && !transformPath
      ? resolvePath(cwd, dest)
      : undefined;
  const bundle = path !== undefined && statIfExists(path)?.isFile() ? path : undefined;
  if (bundle && compare === 'contents')
    throw invalid(
      `${bundle} is one file for all sources, so their contents cannot be compared with it`,
      'compare',
    );

  // gulp.dest gives a target its source's time. Left alone, it would be older than the extra file for ever.
  function stamp(file: Vinyl): Vinyl {
    if (file.stat && +file.stat.mtime < extraTime)
      Object.assign(file.stat, { mtime: new Date(Math.ceil(extraTime)), mtimeMs: Math.ceil(extraTime) });
    return file;
  }
  if (!bundle)
    return async (file) =>
      (await isStale(file, targetOf(file, settings), extraTime, compare)) ? [stamp(file)] : [];

  const held: Vinyl[] = [];
  let anyStale = false;
  return async (file) => {
    held.push(file);
    anyStale ||= await isStale(file, bundle, extraTime, compare);
    return anyStale ? held.splice(0).map(stamp) : [];
  };
}

/**
 * Passes on only the files whose target is missing or stale. If `dest` is a file, it passes all files or none.
 *
 * @example
 * src('less/main.less').pipe(newer({ dest: 'css', ext: '.css', extra: 'less/parts' })).pipe(less()).pipe(dest('css'));
 */
export function newer(dest: Dest | NewerOptions, options: NewerOptions = {}): FileStream {
  const settings = blaming('newer', () => {
    const context = sharedContext();
    const named = nameOptions(OPTIONS, [
      ...Object.entries(isRecord(dest) ? dest : { dest }),
      ...Object.entries(options),
    ]);
    if (named.dest === undefined && named.map === undefined) throw missing("needs 'dest' or 'map'", 'dest');
    return convertOptions(OPTIONS, expandOptions(OPTIONS, named, context), { context });
  });
  let prepared: ReturnType<typeof prepare> | undefined;
  return transformFiles('newer', async (file) => {
    prepared ??= prepare(settings);
    const admit = await prepared;
    return admit(file);
  });
}
