import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT } from './files.js';

export const BIN = join(ROOT, 'dist/bin/run-if.cjs');

/** The environment without what the test run itself has put there. */
export const cleanEnv = () => ({
  npm_config_update_notifier: 'false', // It would ask the registry.
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) =>
        !/^(npm_(?!config_cache$)|RUN_IF_|CI$|NO_COLOR|FORCE_COLOR|NODE_OPTIONS|NODE_EXTRA_CA_CERTS|GIT_|\w+_proxy$)/i.test(
          name,
        ),
    ),
  ),
});

export async function until(check, what = String(check)) {
  for (const deadline = Date.now() + 60_000; !(await check()); await sleep(10)) {
    if (Date.now() > deadline) throw new Error(`never happened: ${what}`);
  }
}

/** Starts a process. `done` resolves to its output, and its status as a shell would give it. */
export function start(file, args, { env = {}, input = undefined, ...options } = {}) {
  const child = spawn(file, args, { ...options, env: { ...cleanEnv(), ...env } });
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (seen[name] += text));
  if (input !== null) child.stdin.end(input);
  const done = new Promise((resolve, reject) => {
    child
      .on('error', reject)
      .on('close', (code, signal) =>
        resolve({ ...seen, status: signal ? 128 + constants.signals[signal] : code }),
      );
  });
  const sees = (text) => until(() => (seen.stdout + seen.stderr).includes(text), `output with ${text}`);
  return { child, done, sees };
}

/** Resolves to the exit code as soon as the process is gone, even if its children still hold its output. */
export const exitOf = ({ child }) => new Promise((resolve) => child.on('exit', resolve));

export const exec = (...args) => start(...args).done;
export const node = (p, args, options = {}) => exec(process.execPath, args, { cwd: p.dir, ...options });
export const startRunIf = (p, args, options = {}) =>
  start(process.execPath, [BIN, ...args], { cwd: p.dir, ...options });
export const runIf = (...args) => startRunIf(...args).done;

export const gulpBin = (name = 'gulp') => join(ROOT, 'node_modules', name, 'bin/gulp.js');
export const gulp = (p, args = [], options = {}) => node(p, [gulpBin(), ...args], options);
export const GRUNT_BIN = join(ROOT, 'node_modules/grunt/bin/grunt');
export const grunt = (p, args = []) => node(p, [GRUNT_BIN, '--no-color', ...args]);

export const npm = (cwd, args, options = {}) =>
  process.env.npm_execpath?.endsWith('npm-cli.js')
    ? exec(process.execPath, [process.env.npm_execpath, ...args], { cwd, ...options })
    : exec('npm', args, { cwd, ...options });

/** Runs a command on a real pseudo-terminal, to which `child.stdin` types. */
export function startOnTerminal(p, args, { columns = 80, env = {} } = {}) {
  const script = join(ROOT, 'test/helpers/terminal.py');
  return start('python3', [script, String(columns), ...args], {
    cwd: p.dir,
    input: null,
    env: { TERM: 'xterm', ...env },
  });
}

/** A zombie that nobody reaps has ended too. */
export function isAlive(pid) {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** Waits in vain for a second, and for longer if a busy machine has left no time for one check. Resolves to the ending and the seconds. */
export async function withTimeForAnAnswer(wait, textOf) {
  for (let seconds = 1; ; seconds *= 2) {
    const ending = await wait(seconds);
    if (seconds === 16 || !textOf(ending).includes('no answer in time')) return [ending, seconds];
  }
}
