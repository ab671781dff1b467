// Logs what a program does to the project's files through `fs`.
import type * as Fs from 'node:fs';
import type * as Urls from 'node:url';
import type { Event, Paths, Tools } from './tools.js';

type Use = 'read' | 'look' | 'list' | 'write' | 'create';

/** Logs a use of a path, and returns what is there. Undefined if the path is not the project's. */
export type Note = (use: Use, path: unknown) => 'file' | 'folder' | 'other' | 'nothing' | undefined;

export function watchFiles({ load, fs, roots, log, before }: Tools): Note {
  const { resolve, join, dirname, basename, isAbsolute, sep } = load('path') as Paths;
  const { fileURLToPath } = load('url') as typeof Urls;
  const realPath = fs.realpathSync.native;
  const cwd = process.cwd.bind(process);
  const realFolders = new Map<string, string>();
  const noted = new Map<string, ReturnType<Note>>();

  function absolute(given: unknown): string {
    const name = ArrayBuffer.isView(given) ? Buffer.from(given as Uint8Array).toString() : given;
    const text = typeof name === 'string' ? name : fileURLToPath(name as URL);
    return (isAbsolute(text) ? resolve(text) : resolve(cwd(), text)).replace(/^\\\\\?\\/, '');
  }

  function realFolder(path: string): string {
    const known = realFolders.get(path);
    if (known !== undefined) return known;
    if (dirname(path) === path) return path;
    const real = fs.existsSync(path) ? realPath(path) : join(realFolder(dirname(path)), basename(path));
    realFolders.set(path, real);
    return real;
  }

  const isOwn = (path: string): boolean =>
    roots.some(
      (root) =>
        (path + sep).startsWith(root.endsWith(sep) ? root : root + sep) &&
        !path.includes(`${sep}node_modules${sep}`, root.length - 1),
    );

  /** A path from elsewhere, or through node_modules, is the project's if a link leads back in. */
  function ownPath(given: unknown): string | undefined {
    if (typeof given === 'number') return undefined;
    const path = absolute(given);
    if (isOwn(path)) return path;
    const dir = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(path)?.[0] ?? dirname(path);
    const real = realFolder(dir) + path.slice(dir.length);
    return isOwn(real) ? real : undefined;
  }

  function kindOf(path: string): ReturnType<Note> {
    try {
      const stats = fs.statSync(path, { throwIfNoEntry: false });
      if (!stats) return 'nothing';
      if (stats.isDirectory()) return 'folder';
      return stats.isFile() ? 'file' : 'other';
    } catch {
      return 'nothing';
    }
  }

  function eventFor(use: Use, kind: ReturnType<Note>): Event {
    if (use === 'write') return 'write';
    if (kind === 'nothing') return use === 'create' ? 'write' : 'missing';
    if (use === 'read' && kind === 'file') return 'read';
    return use === 'list' && kind === 'folder' ? 'list' : 'found';
  }

  const note: Note = (use, given) => {
    const path = ownPath(given);
    if (path === undefined) return undefined;
    if (noted.has(use + path)) return noted.get(use + path);
    const kind = kindOf(path);
    const isSettled = use === 'write' || kind !== 'nothing'; // What is missing may yet be made, and then read.
    if (log(eventFor(use, kind), path) && isSettled) noted.set(use + path, kind);
    return kind;
  };

  const entriesOf = (path: string): Fs.Dirent[] =>
    fs.readdirSync(path, { withFileTypes: true }).filter(({ name }) => name !== 'node_modules');

  function listAll(path: string): void {
    if (note('list', path) !== 'folder') return;
    for (const entry of entriesOf(path)) if (entry.isDirectory()) listAll(join(path, entry.name));
  }

  function makeFolder(path: string): void {
    if (kindOf(path) !== 'nothing' || dirname(path) === path) return;
    note('write', path);
    makeFolder(dirname(path));
  }

  /** A folder that was there keeps the files that the copy does not replace. */
  function copy(from: string, to: string, replaces: boolean, isLink = false): void {
    if (isLink || kindOf(from) !== 'folder') {
      note('read', from);
      note(replaces ? 'write' : 'create', to);
      return;
    }
    note('list', from);
    makeFolder(to);
    for (const entry of entriesOf(from))
      copy(join(from, entry.name), join(to, entry.name), replaces, entry.isSymbolicLink());
  }

  function open(path: unknown, flags: unknown): void {
    const { O_EXCL } = (load('fs') as typeof Fs).constants;
    const mode =
      typeof flags === 'number' ? `${['r', 'w', 'r+'][flags & 3]}${flags & O_EXCL ? 'x' : ''}` : flags;
    if (typeof mode !== 'string') note('read', path);
    else if (mode.includes('x')) note('create', path);
    else {
      if (/r|a.?\+/.test(mode)) note('read', path);
      if (/[wa+]/.test(mode)) note('write', path);
    }
  }

  const option = (options: unknown, name: string): unknown => Reflect.get(Object(options) as object, name);
  const current = load('fs') as typeof Fs;

  function on(names: string, listen: (args: unknown[]) => unknown): void {
    for (const name of names.split(' ')) {
      before(current, name, listen);
      before(current, `${name}Sync`, listen);
      before(current.promises, name, listen);
    }
  }

  /** Few of the programs that stat a file use its size, and those depend on its contents. */
  function watchSize(stats: unknown, path: string): unknown {
    if (typeof stats !== 'object' || stats === null || !('size' in stats)) return stats;
    const { size } = stats;
    const set = (value: unknown): boolean => Reflect.defineProperty(stats, 'size', { value, writable: true });
    function get(): unknown {
      log('read', path);
      return size;
    }
    // Printing has to show the number, not an accessor.
    function inspect(): unknown {
      set(option(stats, 'size'));
      return stats;
    }
    Reflect.defineProperty(stats, 'size', { get, set });
    Reflect.defineProperty(stats, Symbol.for('nodejs.util.inspect.custom'), { value: inspect });
    return stats;
  }

  function stat(args: unknown[]): unknown {
    const path = ownPath(args[0]);
    if (path === undefined || note('look', path) !== 'file' || noted.has(`read${path}`)) return undefined;
    const watch = (stats: unknown): unknown => watchSize(stats, path);
    const callback = args.at(-1);
    if (typeof callback !== 'function')
      return (result: unknown) => (result instanceof Promise ? result.then(watch) : watch(result));
    args[args.length - 1] = function (this: unknown, ...results: unknown[]): unknown {
      watch(results[1]);
      return Reflect.apply(callback, this, results) as unknown;
    };
    return undefined;
  }

  function remove(given: unknown): void {
    const path = ownPath(given);
    if (path === undefined) return;
    if (!noted.has(`write${path}`)) log('remove', path);
    note('write', path);
  }

  const look = ([path]: unknown[]): unknown => note('look', path);
  before(current.realpath, 'native', look);
  before(current.realpathSync, 'native', look);
  before(process, 'loadEnvFile', ([path]) => note('read', path ?? '.env'));
  on('stat lstat', stat);
  on('access exists realpath readlink', look);
  on('readFile openAsBlob', ([path]) => note('read', path));
  on('open', ([path, flags]) => open(path, flags));
  on('readdir opendir', ([path, options]) =>
    option(options, 'recursive') ? listAll(absolute(path)) : note('list', path),
  );
  on('writeFile appendFile', ([path, , options]) => open(path, option(options, 'flag') ?? 'w'));
  on('truncate', ([path]) => note('write', path));
  on('unlink', ([path]) => remove(path));
  // A call that is bound to fail must not make a folder of sources look like the work's own.
  on('rm rmdir', ([path, options]) => {
    const own = ownPath(path);
    if (own === undefined) return;
    if (option(options, 'recursive') || kindOf(own) !== 'folder' || entriesOf(own).length === 0) remove(own);
  });
  on('mkdir', ([path]) => makeFolder(absolute(path)));
  on('symlink', ([, path]) => note('create', path));
  on('link', ([from, to]) => copy(absolute(from), absolute(to), false));
  on('copyFile', ([from, to, mode]) => copy(absolute(from), absolute(to), !(Number(mode) & 1)));
  on('cp', ([from, to, options]) => {
    const replacesAll = option(options, 'force') !== false && !option(options, 'filter');
    copy(absolute(from), absolute(to), replacesAll);
  });
  on('rename', ([from, to]) => {
    note('write', from);
    note('write', to);
  });
  on('chmod chown utimes', ([path]) => {
    if (noted.has(`write${absolute(path)}`)) return;
    if (note('read', path) === 'file') note('write', path);
  });
  // Node's test runner has taken the functions with which it looks for tests before any preload runs.
  if (process.execArgv.includes('--test') && process.argv.length === 1) log('walk', cwd());
  return note;
}
