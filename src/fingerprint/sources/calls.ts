// What command lines lead to, as far as their words show: package scripts, shell scripts, files and folders.
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { DiskView } from '../../system/files/disk-view.js';
import { isScript, readText } from '../../system/files/project/own-modules.js';
import { isInside } from '../../system/files/paths.js';
import { projectRoot } from '../../system/files/project/workspace.js';
import { patternOf, readingsOf, withoutUnknownStart, type Pattern } from './path-words.js';
import { findScripts, SELECTS_PACKAGE } from './scripts.js';
import { commandsIn, wordsAfter, type SimpleCommand } from './words.js';

/** Paths are absolute. */
export interface Calls {
  /** The lines themselves, and the text of each package script and shell script that they lead to. */
  lines: string[];
  /** By the path of each package.json, the scripts of it that may run. */
  scripts: Map<string, Record<string, string>>;
  /** The project's folders in which a command may run. */
  workingDirs: string[];
  /** The files and folders that a word names. */
  files: string[];
  folders: string[];
  /** The globs among the words. */
  patterns: Pattern[];
  /** Those of the files that may be run. */
  scriptFiles: string[];
  /** The files that output is redirected to. */
  targets: string[];
  /** The first word of each command. */
  programs: string[];
  /** Whether a package manager may change what is installed. */
  mayInstall: boolean;
}

/** The next word is the folder in which to run. */
const SELECTS_FOLDER = /^(cd|pushd|-C|--prefix|--cwd|--dir|--directory)$/;
/** The next word is written, or left alone. */
const SELECTS_NO_INPUT = /^--(out(put)?-?(dir|file|path)?|(log|cache)-?(dir|file|location)|exclude|ignore)$/i;
const READS_NO_ARGUMENT = /^(rm|rmdir|rimraf|mkdir|tee)$/;
const RUNS_FIRST_ARGUMENT = /^(node|(ba|da|z)?sh|python3?|source|\.)$/;
const SHELL = /^((ba|da|z)?sh|source|\.)$/;
const SCRIPT_FILE = /\.([cm]?[jt]sx?|sh|bash|zsh|py|rb|pl|ps1|mk)$/i;
const SHELL_SCRIPT = /\.(sh|bash|zsh|ps1|cmd|bat|mk)$|^[a-z]+file$/i;
const CMD_PREFIX = /^(call|cmd(\.exe)?|\/[a-z])$/i;
/** Larger files are programs, or bundles that the work is about. */
const MAX_SCRIPT_SIZE = 1024 * 1024;

/** cmd.exe also runs a script from the current folder, and without its extension. */
function spellingsForCmd(words: readonly string[]): string[] {
  const program = words.map((word) => word.replace(/^@/, '')).find((word) => !CMD_PREFIX.test(word)) ?? '';
  return [program, `${program}.bat`, `${program}.cmd`, `${program}.js`];
}

/** Scripts that are named without their extension. */
function impliedScripts(words: readonly string[], platform: string): string[] {
  const [program = '', first = ''] = words;
  const modules = /python[\d.]*$/.test(program) ? wordsAfter(/^-m$/, words) : [];
  return [
    ...(program === 'node' ? [`${first}.js`] : []),
    ...modules
      .map((name) => name.replaceAll('.', '/'))
      .flatMap((path) => [`${path}.py`, `${path}/__main__.py`]),
    ...(platform === 'win32' ? spellingsForCmd(words) : []),
  ];
}

function mayBeRun(word: string, [program = '', first]: readonly string[]): boolean {
  if (SCRIPT_FILE.test(word)) return true;
  if (word === program) return /[\\/]/.test(word);
  return word === first && RUNS_FIRST_ARGUMENT.test(program);
}

/** Where a line runs, and then the other folders from which its paths may start. */
type Dirs = readonly [string, ...string[]];

class CallFinder {
  private readonly reached = new Map<string, { line: string; dirs: Dirs }>();
  private readonly scripts: Calls['scripts'] = new Map();
  private readonly workingDirs = new Set<string>();
  private readonly files = new Set<string>();
  private readonly folders = new Set<string>();
  private readonly patterns = new Map<string, Pattern>();
  private readonly scriptFiles = new Set<string>();
  private readonly targets = new Set<string>();
  private readonly programs = new Set<string>();
  private mayInstall = false;

  constructor(
    private readonly root: string,
    private readonly platform: string,
    private readonly disk: DiskView,
  ) {}

  async follow(lines: readonly string[], cwd: string): Promise<Calls> {
    for (const line of lines) this.reach(line, [cwd]);
    // A Map's iterator also visits what is added on the way.
    for (const { line, dirs } of this.reached.values()) await this.readLine(line, dirs);
    return {
      lines: [...this.reached.values()].map(({ line }) => line),
      scripts: this.scripts,
      workingDirs: [...this.workingDirs].filter((dir) => isInside(this.root, dir)),
      files: [...this.files],
      folders: [...this.folders],
      patterns: [...this.patterns.values()],
      scriptFiles: [...this.scriptFiles],
      targets: [...this.targets],
      programs: [...this.programs],
      mayInstall: this.mayInstall,
    };
  }

  private reach(line: string, dirs: Dirs): void {
    this.reached.set([...dirs, line].join('\0'), { line, dirs });
  }

  private async readLine(line: string, [cwd, ...others]: Dirs): Promise<void> {
    const commands = commandsIn(line);
    const entered = new Set([cwd]);
    let latest = cwd;
    for (const place of commands.flatMap(({ words }) => wordsAfter(SELECTS_FOLDER, words))) {
      // An earlier `cd` may or may not still hold.
      const candidates = [cwd, latest, ...others].flatMap((from) => [
        resolve(from, place),
        resolve(from, withoutUnknownStart(place)),
      ]);
      for (const dir of candidates.filter((path) => this.disk.statIfAllowed(path)?.isDirectory())) {
        entered.add(dir);
        latest = dir;
      }
    }
    for (const dir of entered) this.workingDirs.add(dir);
    const dirs: Dirs = [cwd, ...new Set([...entered, ...others].filter((dir) => dir !== cwd))];
    for (const command of commands) await this.readCommand(command, dirs);
  }

  private async readCommand({ words, targets, isQuoted }: SimpleCommand, dirs: Dirs): Promise<void> {
    const [program = ''] = words;
    if (program !== '' && !isQuoted) this.programs.add(program);
    for (const target of targets) this.addTarget(target, dirs);
    if (READS_NO_ARGUMENT.test(program)) return;

    const { scripts, mayInstall } = await findScripts(words, dirs, this.disk);
    this.mayInstall ||= mayInstall;
    for (const { dir, name, line } of scripts) {
      const manifest = join(dir, 'package.json');
      this.scripts.set(manifest, { ...this.scripts.get(manifest), [name]: line });
      this.reach(line, [dir]);
    }

    // `from:to` is a pair of paths, unless it is a script's name.
    const isPair = (word: string): boolean =>
      word.includes(':') && !scripts.some(({ name }) => name === word);
    const inputs = this.inputWords(words, dirs[0]);
    const spellings = new Set([...inputs, ...inputs.filter(isPair).flatMap((word) => word.split(':'))]);
    for (const from of dirs) {
      const implied = [...impliedScripts(words, this.platform), ...this.filesNamedAfter(program, from)];
      for (const word of [...spellings, ...implied]) {
        const isRun = implied.includes(word) || mayBeRun(word, words);
        const files = this.readWord(word, from, isRun);
        const isGivenToShell = word === words[1] && SHELL.test(program);
        if (isRun) for (const file of files) this.addScript(file, dirs[0], isGivenToShell);
      }
    }
  }

  /** After a `cd` it is not known which of several files is written, and the others may be inputs. */
  private addTarget(target: string, dirs: Dirs): void {
    const paths = dirs.map((from) => resolve(from, target));
    if (paths.length > 1 && paths.filter((path) => this.disk.statIfAllowed(path)).length > 1) return;
    for (const path of paths) this.targets.add(path);
  }

  private inputWords(words: readonly string[], cwd: string): string[] {
    return words.filter((word, index) => {
      const flag = words[index - 1] ?? '';
      if (SELECTS_NO_INPUT.test(flag)) return false;
      const selectsPlace = SELECTS_FOLDER.test(flag) || SELECTS_PACKAGE.test(flag);
      return !selectsPlace || !this.disk.statIfAllowed(resolve(cwd, word))?.isDirectory();
    });
  }

  /** A program may read a file that is named after it, as make does its Makefile. */
  private filesNamedAfter(program: string, dir: string): string[] {
    const name = `${basename(program).toLowerCase()}file`;
    const names = program === '' ? [] : [...(this.disk.list(dir)?.keys() ?? [])];
    return names.filter((one) => one.toLowerCase().replace(/^gnu/, '') === name);
  }

  /** Adds what a word stands for, and returns the files that it names without a wildcard. */
  private readWord(word: string, from: string, isRun: boolean): string[] {
    const files: string[] = [];
    for (const reading of readingsOf(word)) {
      const pattern = patternOf(reading, from);
      if (pattern && isInside(this.root, pattern.dir)) this.patterns.set(JSON.stringify(pattern), pattern);
      if (/[*?]/.test(reading)) continue;
      const path = resolve(from, reading);
      // A script that is run may lie outside the project, unless an absolute path shows it to be the machine's.
      if (!isInside(this.root, path) && (!isRun || isAbsolute(word))) continue;
      this.addPath(path);
      if (this.files.has(path)) files.push(path);
    }
    return files;
  }

  private addPath(path: string): void {
    const entry = this.disk.list(dirname(path))?.get(basename(path));
    const stats = entry?.isSymbolicLink() ? this.disk.statIfAllowed(path) : entry;
    if (stats?.isFile()) this.files.add(path);
    if (stats?.isDirectory() && isInside(this.root, path)) this.folders.add(path);
  }

  private addScript(path: string, cwd: string, isGivenToShell: boolean): void {
    const isTooLarge = (this.disk.statIfAllowed(path)?.size ?? 0) > MAX_SCRIPT_SIZE;
    if (isTooLarge || this.scriptFiles.has(path) || /[\\/]node_modules[\\/]/.test(path)) return;
    this.scriptFiles.add(path);
    if (isScript(path)) return;
    const text = readText(path);
    if (isGivenToShell || SHELL_SCRIPT.test(basename(path)) || /^#!.*sh\b/.test(text))
      this.reach(text, [cwd, dirname(path)]);
  }
}

/** Follows lines that run in `cwd` through the scripts that they name. */
export const findCalls = (
  lines: readonly string[],
  cwd: string,
  platform = process.platform,
  disk = new DiskView(),
): Promise<Calls> => new CallFinder(projectRoot(cwd, disk), platform, disk).follow(lines, cwd);
