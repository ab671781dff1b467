import { fork } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { cleanEnv } from './processes.js';

function startRunner() {
  const dir = fs.mkdtempSync(join(tmpdir(), 'run-if-lines-'));
  const logs = ['stdout', 'stderr'].map((name) => join(dir, name));
  const child = fork(new URL('line-runner.js', import.meta.url), {
    env: cleanEnv(),
    execArgv: [],
    stdio: ['ignore', ...logs.map((log) => fs.openSync(log, 'a')), 'ipc'],
  });
  child.unref();
  process.on('exit', () => fs.rmSync(dir, { recursive: true, force: true }));
  return (line) =>
    new Promise((resolve, reject) => {
      for (const log of logs) fs.truncateSync(log);
      const read = () => logs.map((log) => fs.readFileSync(log, 'utf8'));
      const onExit = () => reject(new Error(`the runner of lines has ended: ${read()[1]}`));
      child.channel.ref();
      child.once('disconnect', onExit).send(line);
      child.once('message', (status) => {
        child.off('disconnect', onExit).channel.unref();
        const [stdout, stderr] = read();
        resolve({ stdout, stderr, status });
      });
    });
}

let run;
let queue = Promise.resolve();

/**
 * As `runIf`, but all the lines of a test file take turns in one process, which spares each the start of Node and of
 * the bin. A config is evaluated only once there. Not for a line that watches, loads a .env file, gets a signal or
 * input, or has to meet another line.
 */
export function runLine(p, args, { env = {}, cwd = p.dir } = {}) {
  run ??= startRunner();
  const result = queue.then(() => run({ args, cwd, env: { ...cleanEnv(), ...env } }));
  queue = result.catch(() => {});
  return result;
}
