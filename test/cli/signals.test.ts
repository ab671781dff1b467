import fs from 'node:fs';
import test from 'ava';
import { onWindows, project } from '../helpers/files.js';
import { BIN, isAlive, startOnTerminal, startRunIf } from '../helpers/processes.js';

const posix = onWindows ? test.skip : test.serial;

/** Logs each signal, takes 400 ms to clean up, and exits with the status that it was given. */
const CHILD = `const fs = require('fs');
  for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => {
    fs.appendFileSync('log', name + ' ');
    setTimeout(() => { fs.appendFileSync('log', 'cleaned'); process.exit(Number(process.argv[2])); }, 400);
  });
  fs.writeFileSync('pid', String(process.pid));
  console.log('ready');
  setInterval(() => {}, 1000);`;

const FORMS = {
  argv: (status) => ['--', 'node', 'child.js', status],
  line: (status) => ['--then', `node child.js ${status}; exit $?`],
};

for (const [form, command] of Object.entries(FORMS)) {
  posix(`Ctrl-C on a terminal arrives once, and we wait: ${form}`, async (t) => {
    const p = project(t, { 'child.js': CHILD });
    const terminal = startOnTerminal(p, ['node', BIN, 'true', ...command('0')]);
    await terminal.sees('ready');
    terminal.child.stdin.write('\x03');
    const { status, stdout } = await terminal.done;
    t.deepEqual([status, p.read('log'), stdout], [130, 'SIGINT cleaned', 'ready\r\n^C']);
  });

  for (const [signal, status] of [
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ]) {
    for (const target of ['our group', 'us alone']) {
      posix(`${signal} to ${target} arrives once, and we wait: ${form}`, async (t) => {
        const p = project(t, { 'child.js': CHILD });
        const { child, sees } = startRunIf(p, ['true', ...command(String(status))], { detached: true });
        await sees('ready');
        process.kill(target === 'our group' ? -child.pid : child.pid, signal);
        const code = await new Promise((resolve) => child.on('exit', resolve));
        t.deepEqual(
          [code, p.read('log'), isAlive(Number(p.read('pid')))],
          [status, `${signal} cleaned`, false],
        );
      });
    }
  }
}

posix('Ctrl-C under npm run, which repeats the signal, still arrives once', async (t) => {
  const p = project(t, {
    'child.js': CHILD,
    'package.json': { scripts: { x: `exec node "${BIN}" true -- node child.js 130` } },
  });
  const terminal = startOnTerminal(p, ['npm', 'run', 'x']);
  await terminal.sees('ready');
  terminal.child.stdin.write('\x03');
  t.deepEqual([(await terminal.done).status, p.read('log')], [130, 'SIGINT cleaned']);
});

posix('an interactive child can read the terminal', async (t) => {
  const terminal = startOnTerminal(project(t), [
    'node',
    BIN,
    'true',
    '--then',
    'printf "name? "; read name </dev/tty; test -t 0 && echo "hello $name"',
  ]);
  await terminal.sees('name?');
  terminal.child.stdin.write('Ant\n');
  t.regex((await terminal.done).stdout, /hello Ant/);
});

posix('colour is for terminals, unless NO_COLOR is set', async (t) => {
  const explain = async (env) =>
    (await startOnTerminal(project(t), ['node', BIN, 'true', '--explain'], { env }).done).stdout;
  t.is(await explain({}), '\x1b[32m✓\x1b[0m true\r\n');
  t.is(await explain({ NO_COLOR: '1' }), '✓ true\r\n');
});

posix('long hashing shows its progress on a terminal, and Ctrl-C ends it', async (t) => {
  const p = project(t, { sparse: '' });
  fs.truncateSync(p.path('sparse'), 2 ** 36);
  const terminal = startOnTerminal(p, ['node', BIN, `checksum('sparse', {expected: '${'0'.repeat(32)}'})`]);
  await terminal.sees('hashing sparse: ');
  terminal.child.stdin.write('\x03');
  t.is((await terminal.done).status, 130);
});
