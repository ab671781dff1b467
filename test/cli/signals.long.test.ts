import test from 'ava';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { onWindows, project } from '../helpers/files.js';
import { BIN, exitOf, isAlive, runIf, startOnTerminal, startRunIf, until } from '../helpers/processes.js';

const posix = onWindows ? test.skip : test.serial;
const linux = process.platform === 'linux' ? test.serial : test.skip;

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
        const code = await exitOf({ child });
        t.deepEqual(
          [code, p.read('log'), isAlive(Number(p.read('pid')))],
          [status, `${signal} cleaned`, false],
        );
      });
    }
  }
}

for (const signal of ['SIGINT', 'SIGTERM']) {
  linux(`${signal} to us alone gets past a program that dies of it, and we wait`, async (t) => {
    const p = project(t, {
      'child.js': CHILD,
      'wrapper.js': `require('child_process').spawn('node', ['child.js', '0'], { stdio: 'inherit' });`,
    });
    const { child, sees } = startRunIf(p, ['true', '--', 'node', 'wrapper.js']);
    await sees('ready');
    child.kill(signal);
    await exitOf({ child });
    t.deepEqual([p.read('log'), isAlive(Number(p.read('pid')))], [`${signal} cleaned`, false]);
  });
}

/** The processes that run-if has started in the group that it leads. */
function groupOf(leader) {
  const isMember = (pid) => {
    try {
      return fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ')[2] === String(leader);
    } catch {
      return false;
    }
  };
  return fs
    .readdirSync('/proc')
    .map(Number)
    .filter((pid) => pid && pid !== leader && isMember(pid));
}

const isWitness = (pid) => fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes('read _');

/** Signals a group as a busy machine can deliver it: run-if hears of its command's exit first. */
async function signalLeaderLast(child, signal) {
  const exited = exitOf({ child });
  const members = groupOf(child.pid);
  const witness = members.find(isWitness);
  const command = members.find((pid) => pid !== witness);
  for (const pid of new Set([witness, ...members])) process.kill(pid, signal);
  await until(() => !fs.existsSync(`/proc/${command}`));
  await sleep(50);
  child.kill(signal);
  return exited;
}

linux('a line is waited for when its shell dies before we get the signal', async (t) => {
  const p = project(t, { 'child.js': CHILD });
  const { child, sees } = startRunIf(p, ['true', ...FORMS.line('143')], { detached: true });
  await sees('ready');
  t.deepEqual([await signalLeaderLast(child, 'SIGTERM'), p.read('log')], [143, 'SIGTERM cleaned']);
});

linux('a command that exits 0 before we get its Ctrl-C is no success, and is not recorded', async (t) => {
  const p = project(t, {
    'src/a': '',
    'child.js': `process.on('SIGINT', () => process.exit(0)); console.log('ready'); process.stdin.resume();`,
  });
  const args = ['--changed', 'src', '--', 'node', 'child.js'];
  const { child, sees } = startRunIf(p, args, { detached: true, input: null });
  await sees('ready');
  t.is(await signalLeaderLast(child, 'SIGINT'), 130);
  t.is((await runIf(p, args)).stdout, 'ready\n');
});

linux('a signal to our group arrives once when the witness is slow to die of it', async (t) => {
  const p = project(t, { 'child.js': CHILD });
  const { child, sees, done } = startRunIf(p, ['true', ...FORMS.argv('143')], { detached: true });
  await sees('ready');
  const witness = groupOf(child.pid).find(isWitness);
  process.kill(witness, 'SIGSTOP');
  await until(() => fs.readFileSync(`/proc/${witness}/stat`, 'utf8').includes(') T '));
  process.kill(-child.pid, 'SIGTERM');
  await sleep(250);
  if (isAlive(witness)) process.kill(witness, 'SIGCONT');
  t.deepEqual([(await done).status, p.read('log')], [143, 'SIGTERM cleaned']);
});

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
