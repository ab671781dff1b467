// Logs this process and the programs and workers that it starts, and puts the preload in their options where it can be.
import type * as ChildProcesses from 'node:child_process';
import type * as Channels from 'node:diagnostics_channel';
import type * as Threads from 'node:worker_threads';
import type { ConflictTest } from './conflicts.js';
import type { Paths, Tools } from './tools.js';

type Variables = NodeJS.ProcessEnv;

/** `variable` names the observers, `option` loads the preload, and `conflicts` finds commands that rule it out. */
export function watchChildren(
  { load, fs, log, before }: Tools,
  variable: string,
  option: string,
  conflicts: ConflictTest,
): void {
  const preload = option.replace(/^--require="?|"$/g, '').replace(/\\(.)/g, '$1');
  const runKey = (env: Variables): string =>
    [env.npm_command, env.npm_lifecycle_event, env.npm_package_json].join();
  const ownKey = runKey(process.env);

  const { resolve } = load('path') as Paths;
  const cwd = process.cwd.bind(process);
  const withoutOption = (options = ''): string => options.replace(option, '').trim();
  const withOption = (options?: string): string => `${option} ${withoutOption(options)}`.trim();

  function setOptions(options: string | undefined): void {
    if (options === undefined) delete process.env.NODE_OPTIONS;
    else process.env.NODE_OPTIONS = options;
  }

  // The program sees only the user's options, since it may give them a default, as dotenv does.
  if (process.env.NODE_OPTIONS?.includes(option))
    setOptions(withoutOption(process.env.NODE_OPTIONS) || undefined);

  /** Returns the child's NODE_OPTIONS, if they have to differ from those given. */
  function noteChild(words: string[], env: Variables, dir?: unknown, isLine = false): string | undefined {
    const [program = ''] = words;
    const flag = /(sh|cmd)(\.exe)?$/i.test(program)
      ? words.findIndex((word) => /^(-\w*|\/)c$/.test(word))
      : -1;
    const line = isLine ? words.join(' ') : flag > 0 && words[flag + 1]?.replace(/^"(.*)"$/s, '$1');
    log(line ? 'line' : 'start', line || program);
    if (env.npm_config_user_agent && runKey(env) !== ownKey) log('manager', '');

    const given = env.NODE_OPTIONS ?? '';
    const dirs = [typeof dir === 'string' ? dir : cwd()];
    const texts = [words.join(' '), line || '', given];
    const canLoad = !texts.some((text) => conflicts(text, dirs)) && fs.existsSync(preload);
    if (!canLoad || !env[variable]) {
      log('unseen', line || program);
      for (const word of line ? line.split(/[\s"';&|]+/) : words)
        if (/\.[cm]?[jt]sx?$/.test(word)) log('unseen script', resolve(...dirs, word));
      return given.includes(option) ? withoutOption(given) : undefined;
    }
    // Ours goes first, below Yarn's virtual file system.
    return given.startsWith(option) ? undefined : withOption(given);
  }

  function withOptions(env: Variables, NODE_OPTIONS: string): Variables {
    const copy: Variables = {};
    for (const name in env) copy[name] = env[name]; // Node passes on inherited properties too.
    return { ...copy, NODE_OPTIONS };
  }

  const children = load('child_process') as typeof ChildProcesses;
  before(children.ChildProcess.prototype, 'spawn', ([given]) => {
    const options = given as { file: string; args: string[]; envPairs: string[]; cwd?: unknown };
    const pairs = options.envPairs.map((pair) => pair.split(/(?<=^.[^=]*)=/s) as [string, string]);
    const changed = noteChild(
      [options.file, ...options.args.slice(1)],
      Object.fromEntries(pairs),
      options.cwd,
    );
    if (changed === undefined) return;
    const kept = options.envPairs.filter((pair) => !pair.startsWith('NODE_OPTIONS='));
    options.envPairs = [...kept, `NODE_OPTIONS=${changed}`];
  });
  for (const name of ['spawnSync', 'execFileSync', 'execSync']) {
    before(children, name, (args) => {
      const hasWords = name !== 'execSync' && (Array.isArray(args[1]) || (args[1] ?? null) === null);
      const place = hasWords ? 2 : 1;
      const options = (args[place] ?? {}) as { env?: Variables; shell?: unknown; cwd?: unknown };
      if (typeof options !== 'object') return;
      const words = [args[0], (hasWords && args[1]) || []].flat().map(String);
      const env = options.env ?? process.env;
      const changed = noteChild(words, env, options.cwd, name === 'execSync' || Boolean(options.shell));
      if (changed !== undefined) args[place] = { ...options, env: withOptions(env, changed) };
    });
  }
  before(process, 'execve', (args) => {
    const [file, words = [], env = process.env] = args as [string, string[]?, Variables?];
    const changed = noteChild([file, ...words.slice(1)], env);
    if (changed !== undefined) args.splice(1, 2, words, withOptions(env, changed));
  });

  // A worker that is given variables or arguments reads NODE_OPTIONS anew, as it is constructed.
  const threads = load('worker_threads') as typeof Threads;
  function construct(Worker: typeof Threads.Worker, args: unknown[], target: object): object {
    const options = Object(args[1]) as Threads.WorkerOptions;
    const ownEnv = typeof options.env === 'object' ? options.env : undefined;
    const given = process.env.NODE_OPTIONS;
    if ((ownEnv ?? process.env)[variable] && fs.existsSync(preload)) {
      if (ownEnv) args[1] = { ...options, env: { ...ownEnv, NODE_OPTIONS: withOption(ownEnv.NODE_OPTIONS) } };
      else setOptions(withOption(given));
    }
    try {
      return Reflect.construct(Worker, args, target as typeof Worker) as object;
    } finally {
      setOptions(given);
    }
  }
  Reflect.set(threads, 'Worker', new Proxy(threads.Worker, { construct }));

  const { isMainThread, threadId } = threads;
  if (isMainThread) log('main', process.argv[1] ?? '');
  else log('in worker', String(threadId));
  (load('diagnostics_channel') as typeof Channels).subscribe('worker_threads', (message) => {
    log('worker', String((message as { worker: Threads.Worker }).worker.threadId));
  });
}
