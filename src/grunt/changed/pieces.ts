// The smallest pieces of a target that its task can be given alone, and the files that each reads and writes.
import { existsSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { ancestors, relativeName } from '../../system/files/paths.js';
import type { Grunt, Mapping } from '../api.js';
import { describeValue } from './describe.js';
import type { Part } from './parts.js';
import type { Target } from './target.js';

export interface Piece extends Part {
  mapping: Mapping;
  /** As the task gets them. */
  sources: string[];
}

/** A path of Grunt's, spelt as a record spells it. */
export const normalise = (path: string): string => relativeName(process.cwd(), resolve(path)) || '.';

/** The `dest` of a mapping, unless Grunt has only made one up. */
export function destOf(
  grunt: Grunt,
  { isList }: Target,
  { dest, orig, src = [] }: Mapping,
): string | undefined {
  if (typeof dest !== 'string') return undefined;
  if (isList) return /[./\\]/.test(dest) || grunt.file.isFile(dest) ? dest : undefined;
  if (!orig.expand || ['dest', 'ext', 'rename'].some((key) => orig[key] !== undefined)) return dest;
  const isOwnSource = src.length === 1 && normalise(src[0] ?? '') === normalise(dest);
  return isOwnSource || !existsSync(dest) ? undefined : dest;
}

/** The file that an option names, itself or as a function of `path`. */
function fileFrom(option: unknown, path: string | undefined): string[] {
  const file: unknown =
    typeof option === 'function' && path !== undefined ? (option as (path: string) => unknown)(path) : option;
  return typeof file === 'string' && file !== '' ? [file] : [];
}

function sourceMapsOf({ options }: Target, dest: string): string[] {
  const named = [options.sourceMapName, options.sourceMapFilename].flatMap((one) => fileFrom(one, dest));
  return named.length > 0 ? named : [`${dest}.map`];
}

/** A mapping's own keys, for the task to read. The list of sources is in the piece. */
const settingsOf = (mapping: Mapping): unknown =>
  Object.entries(mapping).filter(([key]) => key !== 'src' && key !== 'orig');

export function piecesOf(grunt: Grunt, target: Target): Piece[] {
  const sources = target.mappings.flatMap(({ src = [] }) => src).map(normalise);
  const parents = new Set(sources.flatMap((path) => ancestors(path).slice(1)));
  const dests = target.mappings.flatMap((mapping) => destOf(grunt, target, mapping) ?? []).map(normalise);
  const named = new Set([...sources, ...dests]);

  function pieceFor(mapping: Mapping, src: string[], dest: string | undefined): Piece {
    // `**` lists a folder beside the files that it wants of it. Any other folder stands for all that it holds.
    const listsContents = mapping.orig.src?.some((pattern) => String(pattern).includes('**')) === true;
    const read = src.filter((path) => !listsContents || !parents.has(normalise(path)));
    const inputs = [...read, ...fileFrom(target.options.sourceMapIn, read[0])].map(normalise);
    const made = dest === undefined ? [] : [normalise(dest)];
    const maps = dest === undefined ? [] : sourceMapsOf(target, dest).map(normalise);
    const isOnlyFolder = src.length > 0 && read.length === 0;
    return {
      mapping,
      sources: src,
      name: dest ?? src.join(', '),
      identity: describeValue([src, dest, settingsOf(mapping), Boolean(mapping.orig.expand)]),
      inputs,
      outputs: isOnlyFolder ? [] : [...made, ...maps.filter((path) => !named.has(path))],
      required: [...src, ...made],
    };
  }

  return target.mappings.flatMap((mapping) => {
    const { src = [], orig } = mapping;
    const dest = destOf(grunt, target, mapping);
    if (dest === undefined) return src.map((path) => pieceFor(mapping, [path], undefined));
    // Where other tasks put their files in a folder is not known.
    if (target.task.name === 'copy' && dest.endsWith('/') && !orig.expand)
      return src.map((path) => pieceFor(mapping, [path], posix.join(dest, path)));
    return [pieceFor(mapping, src, dest)];
  });
}

/** The mappings that give the task these pieces and no others. */
export function mappingsFor(pieces: readonly Piece[]): Mapping[] {
  const sources = new Map<Mapping, string[]>();
  for (const piece of pieces) {
    const list = sources.get(piece.mapping) ?? [];
    for (const path of piece.sources) list.push(path);
    sources.set(piece.mapping, list);
  }
  return [...sources].map(([mapping, src]) => ('src' in mapping ? { ...mapping, src } : mapping));
}
