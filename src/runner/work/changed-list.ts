// `{changed}` in a command: the files to deal with, each as one word of text.
import type { Finding } from '../../core/condition.js';
import { ConditionError } from '../../system/condition-error.js';
import { relativeName } from '../../system/files/paths.js';
import { isCmdArgument } from '../../system/process/cmd-syntax.js';
import type { Command } from '../../system/process/command.js';
import { MARK, readSh } from '../../system/process/sh-syntax.js';
import { quoteForCmd } from '../../system/process/shell.js';

const PLACEHOLDER = '{changed}';
const onWindows = process.platform === 'win32';

/** cmd.exe takes lines of 8,191 characters. Linux takes 128 KiB in the one word that a shell, or npm, makes of a line. */
const MAX_BYTES = onWindows ? 7000 : 100_000;

/** The files that the true conditions among these report or, if none is true, those that any does. */
export function listChanged(findings: readonly Finding[], baseDir: string): string[] {
  const reporting = findings.filter(({ files }) => files);
  const chosen = reporting.some(({ result }) => result)
    ? reporting.filter(({ result }) => result)
    : reporting;
  const names = new Set(
    chosen.flatMap(({ files }) => files?.() ?? []).map((path) => relativeName(baseDir, path)),
  );
  return [...names].sort().map((name) => (name.startsWith('-') ? `./${name}` : name));
}

const WORD = /(?<=^|[\s(`])(?:\{changed\}|"\{changed\}"|'\{changed\}')(?=$|[\s;&|)<>`])/;

const misplaced = (): ConditionError =>
  new ConditionError(
    'USAGE',
    "{changed} stands for several files, so it has to be a word of its own among a command's arguments, outside any longer quoted text",
  );

/** A shell line, cut at each `{changed}` that is a word of its own. */
function splitLine(line: string): string[] {
  const pieces = line.split(WORD);
  if (pieces.length === 1) return pieces;
  const areArguments = onWindows
    ? pieces.slice(1).every((_, index) => isCmdArgument(pieces.slice(0, index + 1).join('file')))
    : readSh(pieces.join(MARK)).places.every((place) => place === 'argument' || place === 'comment');
  if (!areArguments) throw misplaced();
  return pieces;
}

const wordsOf = (command: Command): readonly string[] =>
  'argv' in command ? command.argv : (command.args ?? []);
const piecesOf = (command: Command): string[] => ('argv' in command ? [''] : splitLine(command.line));

/** Refuses a `{changed}` inside a longer word, where a list cannot stand and names could be taken for shell syntax. */
function countPlaces(command: Command): number {
  const [words, pieces] = [wordsOf(command), piecesOf(command)];
  const others = [...pieces, ...words.filter((word) => word !== PLACEHOLDER)];
  // `${changed}` is a shell's variable.
  if (others.some((text) => /(?<!\$)\{changed\}/.test(text))) throw misplaced();
  if ('argv' in command && command.argv[0] === PLACEHOLDER) throw misplaced();
  return pieces.length - 1 + words.filter((word) => word === PLACEHOLDER).length;
}

function fill(command: Command, files: readonly string[]): Command {
  const words = wordsOf(command).flatMap((word) => (word === PLACEHOLDER ? files : word));
  if ('argv' in command) return { argv: words };
  // On sh a name with anything special in it travels in a variable, which the shell never parses.
  const variables: Record<string, string> = {};
  const inLine = files.map((file, index) => {
    if (onWindows) return quoteForCmd(file);
    if (/^[\w@+:,./-]+$/.test(file)) return file;
    variables[`RUN_IF_FILE_${index}`] = file;
    return `"$RUN_IF_FILE_${index}"`;
  });
  return { line: piecesOf(command).join(inLine.join(' ')), args: words, variables };
}

/** The commands that together deal with the files: none if there are none, and several if one would be too long. */
export function fillCommand(command: Command, list: () => readonly string[]): Command[] {
  const places = countPlaces(command);
  if (places === 0) return [command];
  const room = MAX_BYTES - Buffer.byteLength(JSON.stringify(command));
  const parts: string[][] = [];
  let used = Infinity;
  for (const file of list()) {
    // The extra is for quotes, or for the variable's name.
    const size = (Buffer.byteLength(file) + (onWindows ? 3 : 22)) * places;
    if (used + size > room) {
      parts.push([]);
      used = 0;
    }
    parts.at(-1)?.push(file);
    used += size;
  }
  return parts.map((files) => fill(command, files));
}
