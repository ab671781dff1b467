// Whether a target can be done piece by piece, or only as a whole.
import { resolve } from 'node:path';
import { ancestors } from '../../system/files/paths.js';
import type { Grunt } from '../api.js';
import type { Division, Part } from './parts.js';
import { destOf, normalise, piecesOf, type Piece } from './pieces.js';
import type { Target } from './target.js';

export interface Plan extends Division {
  /** Undefined if the target has to run as a whole. */
  pieces: Piece[] | undefined;
}

/** The options by which plugins name one output for all their sources. */
const OUTPUT_OPTION =
  /^(archive|dest|destination|out|output|(dest|out|output)(dir|file|path)|reporterOutput)$/i;

function textOptions({ options, settings }: Target): [string, string][] {
  const entries = [...Object.entries(options), ...Object.entries(settings)];
  return entries.filter(
    (entry): entry is [string, string] => typeof entry[1] === 'string' && entry[1] !== '',
  );
}

/** Whether one piece writes what another reads or writes. */
function overlap(pieces: readonly Piece[]): boolean {
  const writers = new Map<string, Piece>();
  for (const piece of pieces) for (const path of piece.outputs) writers.set(path, piece);
  const readers = new Map<string, Piece>();
  for (const piece of pieces) for (const path of piece.inputs) readers.set(path, piece);
  const belongsToOther = (owners: Map<string, Piece>, piece: Piece, paths: readonly string[]): boolean =>
    paths.flatMap(ancestors).some((path) => (owners.get(path) ?? piece) !== piece);
  return pieces.some(
    (piece) =>
      belongsToOther(writers, piece, [...piece.inputs, ...piece.outputs]) ||
      belongsToOther(readers, piece, piece.outputs),
  );
}

/** Grunt expands a mapping's patterns when the task gets to it, so they may match what an earlier one has made by then. */
function feedsItself(grunt: Grunt, target: Target): boolean {
  const made: string[] = [];
  for (const mapping of target.mappings) {
    const { src = [], expand } = mapping.orig;
    if (!expand && made.length > 0 && grunt.file.isMatch(src, made)) return true;
    const dest = destOf(grunt, target, mapping);
    if (dest !== undefined) made.push(normalise(dest), `./${normalise(dest)}`, resolve(dest));
  }
  return false;
}

function asOnePart(target: Target, pieces: readonly Piece[], outputs: readonly string[]): Part {
  return {
    name: target.spec,
    identity: JSON.stringify(pieces.map(({ identity }) => identity)),
    inputs: pieces.flatMap(({ inputs }) => inputs),
    outputs: [...pieces.flatMap((piece) => piece.outputs), ...outputs],
    required: pieces.flatMap(({ required }) => required),
  };
}

function locksOf(grunt: Grunt, target: Target): string[] {
  return target.mappings.flatMap((mapping) => {
    const dest = destOf(grunt, target, mapping);
    if (dest === undefined) return [];
    const { expand, dest: folder } = mapping.orig;
    if (!expand) return dest;
    return typeof folder === 'string' ? folder : '.';
  });
}

export function planTarget(grunt: Grunt, target: Target): Plan {
  const pieces = piecesOf(grunt, target);
  const texts = textOptions(target);
  const outputs = texts.filter(([key]) => OUTPUT_OPTION.test(key)).map(([, path]) => normalise(path));
  const written = new Set([...outputs, ...pieces.flatMap((piece) => piece.outputs)]);
  // An option such as `jshintrc` or `configFile` names a file that the task reads.
  const configFiles = texts.map(([, text]) => text).filter((text) => grunt.file.isFile(text));
  const shared = [
    ...grunt.file.expand({ dot: true }, target.extra).map(normalise),
    ...configFiles.map(normalise).filter((path) => !written.has(path)),
  ];
  const isWhole = pieces.length === 0 || outputs.length > 0 || overlap(pieces) || feedsItself(grunt, target);
  return {
    id: `grunt task ${target.spec}`,
    parts: isWhole ? [asOnePart(target, pieces, outputs)] : pieces,
    shared,
    cache: target.cache,
    clean: target.clean,
    locks: [...new Set([...locksOf(grunt, target), ...outputs].map((path) => resolve(path)))],
    pieces: isWhole ? undefined : pieces,
  };
}
