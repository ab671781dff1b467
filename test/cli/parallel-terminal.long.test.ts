import fs from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { onWindows, project } from '../helpers/files.js';
import { BIN, runIf, startOnTerminal, until } from '../helpers/processes.js';

const posix = onWindows ? test.skip : test;
const linux = process.platform === 'linux' ? test : test.skip;
const configured = (t, tasks, files = {}) =>
  project(t, {
    'run-if.config.mjs': `import { changed, logged, service, task } from 'run-if'; ${tasks}`,
    'src/a': '1',
    ...files,
  }).install();
const onTerminal = (p, args, env = { NO_COLOR: '1' } as object) =>
  startOnTerminal(p, ['node', BIN, ...args], { env });
const read = (p, name) => fs.readFileSync(join(p.dir, name), 'utf8');
const waitFor = (name) => `until test -e ${name}; do sleep .02; done`;

posix('a task with nothing beside it can ask at the terminal, and the others cannot', async (t) => {
  const p = configured(
    t,
    `export const a = task({ run: 'test -t 0 || touch a; ${waitFor('b')}' }),
      b = task({ run: 'test -t 0 || touch b; ${waitFor('a')}' }),
      publish = task({ depends: [a, b], run: 'printf "Code: "; read x; read y < /dev/tty; echo $x $y > got' });`,
  );
  const { child, done, sees } = onTerminal(p, ['task', 'publish', '--jobs', '2']);
  await sees('[publish] Code: ');
  child.stdin.write('12\n34\n');
  t.is((await done).status, 0);
  t.is(read(p, 'got'), '12 34\n');
});

for (const args of [
  ['--watch', '--changed', 'src', '--start', 'sh server.sh'],
  ['task', 'web', '--watch'],
]) {
  posix(`the only server gets the keyboard: ${args.join(' ')}`, async (t) => {
    const p = configured(
      t,
      `export const build = task({ if: changed('src'), run: 'true' }),
        web = service({ depends: build, start: 'sh server.sh' });`,
      { 'server.sh': 'echo asking; read line; echo "got $line"; sleep 600' },
    );
    const { child, done, sees } = onTerminal(p, args);
    await sees('asking');
    child.stdin.write('hello\n');
    await sees('got hello');
    child.stdin.write('\x03');
    t.is((await done).status, 130);
  });
}

posix('a progress bar shows with its label, and starts again after another line', async (t) => {
  const p = configured(
    t,
    `export const a = task({ run: 'printf "at 10\\\\rat 20"; ${waitFor('end')}; echo " done"' }),
      b = task({ run: '${waitFor('go')}; echo between; ${waitFor('end')}' });`,
  );
  const { done, sees } = onTerminal(p, ['task', 'a', 'b', '--jobs', '2', '--quiet']);
  await sees('at 20');
  fs.writeFileSync(join(p.dir, 'go'), '');
  await sees('between');
  fs.writeFileSync(join(p.dir, 'end'), '');
  t.is((await done).stdout, '[a] at 10\r[a] at 20\r\n[b] between\r\n[a] at 20 done\r\n');
});

posix('a labelled command keeps its colours, but cannot clear the screen', async (t) => {
  const p = configured(t, "export const a = task({ run: 'cat codes' });", {
    codes: '\x1b[2J\x1b[3J\x1b[H\x1bc\x1b[?1049h\x1b[2A\x1b[31mred\x1b[0m\n',
  });
  const { stdout } = await onTerminal(p, ['task', 'a', '--jobs', '2', '--quiet']).done;
  t.is(stdout, '[a] \x1b[31mred\x1b[0m\r\n');
});

posix('forced colour stays out of files', async (t) => {
  const p = configured(
    t,
    `export const declared = task({ if: changed('src', 'a'), run: 'sh write a' }),
      redirected = task({ run: 'node -p 3001 > b' }),
      script = task({ run: 'npm:outer' }),
      nested = task({ run: 'node ${BIN} --changed src --output d -- sh write d' }),
      file = task({ run: 'sh write.sh' }),
      all = task({ depends: [declared, redirected, script, nested, file] });`,
    {
      write: 'node -p 3001 > $1',
      'write.sh': 'node -p 3001 > e',
      'package.json': JSON.stringify({ scripts: { outer: 'npm run inner', inner: 'node -p 3001 > c' } }),
    },
  );
  await onTerminal(p, ['task', 'all', '--jobs', '2'], {}).done;
  for (const name of ['a', 'b', 'c', 'd', 'e']) t.is(read(p, name), '3001\n', name);
});

linux('Ctrl-Z pauses a service, and fg resumes it', async (t) => {
  const p = configured(
    t,
    "export const a = service({ start: 'echo $$ > pid; echo begun; exec sleep 600' });",
  );
  const { child, done, sees } = startOnTerminal(p, ['bash', '--norc', '-i'], { env: { HISTFILE: '' } });
  const isPaused = () => /\) T /.test(fs.readFileSync(`/proc/${read(p, 'pid').trim()}/stat`, 'utf8'));
  child.stdin.write(`node ${BIN} task a\n`);
  await sees('begun');
  child.stdin.write('\x1a');
  await sees('Stopped');
  await until(isPaused);
  child.stdin.write('fg; exit\n');
  await until(() => !isPaused());
  child.stdin.write('\x03');
  t.is((await done).status, 130);
});

posix('a second Ctrl-C ends the grace of every service', async (t) => {
  const p = configured(
    t,
    `const stubborn = { grace: '10m', start: "trap '' TERM INT; echo up; exec sleep 600", ready: logged('up') };
    export const db = service(stubborn), api = service({ ...stubborn, depends: db });`,
  );
  const { child, done, sees } = onTerminal(p, ['task', 'api']);
  await sees('up until Ctrl-C');
  child.stdin.on('error', () => {});
  const pressing = setInterval(() => child.stdin.write('\x03'), 400);
  const { status, stdout } = await done.finally(() => clearInterval(pressing));
  t.is(status, 130);
  t.is(stdout.match(/on the second Ctrl-C/g).length, 2);
});

posix('a timeout of logged mentions buffering if the server has printed nothing', async (t) => {
  const args = ['--start', 'sleep 600', '--until', '--logged', 'ready', '--timeout', '300ms', '--', 'true'];
  t.regex((await runIf(project(t, {}), args)).stderr, /printed nothing\. It may be buffering/);
});

for (const [ending, code] of [
  ['process.exit', 'process.exit(3)'],
  ['an uncaught error', 'throw new Error("boom")'],
  ['a signal', 'process.kill(process.pid, "SIGTERM")'],
]) {
  posix(`output that is held back is printed after ${ending}`, async (t) => {
    const p = configured(
      t,
      `import fs from 'node:fs';
      export const a = task({ run: 'seq 100000; printf half; touch printed; sleep 600' }),
        b = task({ run: (_, { signal }) => new Promise((resolve) => {
          signal.onabort = resolve;
          const timer = setInterval(() => { if (fs.existsSync('printed')) { clearInterval(timer); ${code}; } }, 5);
        }) });`,
    );
    const args = ['task', 'a', 'b', '--jobs', '2', '--group'];
    const { stdout } = await runIf(p, args, { env: { GITHUB_ACTIONS: '' } });
    const numbers = Array.from({ length: 100_000 }, (_, index) => `[a] ${index + 1}\n`).join('');
    t.true(stdout === `${numbers}[a] half\n`, stdout.slice(-100));
  });
}
