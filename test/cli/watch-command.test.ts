import test from 'ava';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { onWindows, project } from '../helpers/files.js';
import { isAlive, runIf, until } from '../helpers/processes.js';
import { watched } from '../helpers/watch.js';

const posix = onWindows ? test.skip : test.serial;
const watch = (t, line, flags = [], files = {}, options = {}) =>
  watched(
    t,
    ['--watch', '--changed', 'src', ...flags, '--then', line],
    { 'src/a': '1\n', ...files },
    options,
  );
const COPY = 'cat src/a >> log';

posix('edits, renames, new folders and bursts give one run each, and an unchanged save none', async (t) => {
  const w = watch(t, COPY, ['--force']);
  t.deepEqual(await w.after(), ['1']);
  w.write('src/a', '1\n');
  w.write('other', 'x');
  t.deepEqual(await w.edit('src/a', '2\n'), ['2']);
  t.regex(w.said(), /src\/a changed/);
  w.write('src/a~', '3\n');
  t.deepEqual(await w.after(() => fs.renameSync(w.path('src/a~'), w.path('src/a'))), ['3']);
  t.deepEqual(await w.edit('src/new/deep/b', 'x'), ['3']);
  t.deepEqual(await w.edit('src/new/deep/b', 'y'), ['3']);
  let stalls = 0;
  const burst = () => {
    for (let index = 0; index < 1000; index++) {
      const began = performance.now();
      w.write(`src/new/${index % 100}`, String(index));
      if (performance.now() - began > 100) stalls++;
    }
  };
  // A busy machine may hold the writer up, and that ends a burst.
  const rounds = await w.after(burst);
  if (stalls > 0) await sleep(3000).then(() => w.after());
  t.deepEqual(stalls > 0 ? rounds.slice(0, 1) : rounds, ['3']);
  t.deepEqual(await w.after(() => w.remove('src')), []);
  t.deepEqual(await w.edit('src/a', '4\n'), ['4']);
  t.deepEqual(await w.edit('src/a', '5\n'), ['5']);
  process.kill(-w.child.pid, 'SIGINT');
  t.is((await w.done).status, 130);
});

posix('a failure neither ends the watch nor repeats', async (t) => {
  const w = watch(t, `${COPY}; exit 3`);
  t.deepEqual(await w.after(), ['1']);
  t.regex(w.said(), /failed with status 3/);
  t.deepEqual(await w.edit('src/a', '2\n'), ['2']);
});

posix('edits during a run give exactly one more, even if they are undone', async (t) => {
  for (const last of ['3', '1']) {
    const w = watch(t, `${COPY}; until [ -e go ]; do sleep 0.02; done`);
    await until(() => w.read('log') !== '');
    w.write('src/a', '2\n');
    if (last === '3') await w.sees("write --start 'COMMAND'");
    w.write('src/a', `${last}\n`);
    t.deepEqual(await w.edit('go', ''), ['1', last]);
  }
});

posix('outputs, rewrites and the cache cause no round', async (t) => {
  const flags = ['--changed', '.', '--output', 'log', '--output', 'src/out', '--rewrites', 'src/b'];
  const w = watch(t, `${COPY}; echo $$ > src/out; echo $$ > src/b`, flags, { 'src/b': '' });
  t.deepEqual(await w.after(), ['1']);
  t.deepEqual(await w.edit('src/a', '2\n'), ['2']);
});

posix('a command that writes its own inputs stops being repeated', async (t) => {
  const w = watch(t, `${COPY}; echo $$ > src/stamp`);
  t.deepEqual(await w.after(), ['1', '1', '1']);
  t.regex(w.said(), /seems to write its own inputs \(src\/stamp\)/);
  t.deepEqual(await w.edit('src/a', '2\n'), ['2']);
});

posix('script files, a new lockfile and the targets of links count', async (t) => {
  const w = watch(t, 'sh build.sh', [], { 'build.sh': 'echo old >> log', 'far/b': '' });
  t.deepEqual(await w.after(), ['old']);
  t.deepEqual(await w.edit('build.sh', 'echo new >> log'), ['new']);
  t.deepEqual(await w.edit('package-lock.json', '{}'), ['new']);
  t.deepEqual(await w.after(() => w.link('src/b', '../far/b')), ['new']);
  t.deepEqual(await w.edit('far/b', 'x'), ['new']);
});

posix('--start with no command restarts a server, which does not outlive a killed watch', async (t) => {
  const w = watched(t, ['--watch', '--changed', 'src', '--start', 'sh src/server.sh', '--logged', 'ready'], {
    'src/server.sh': 'echo $$ >> log; echo ready; exec sleep 600',
    'src/a': '1',
  });
  const [first] = await w.after();
  t.true(isAlive(+first));
  const [second] = await w.edit('src/a', '2');
  t.deepEqual([isAlive(+first), isAlive(+second)], [false, true]);
  t.regex(w.said(), /restarting sh src\/server.sh: src\/a changed/);
  w.child.kill('SIGKILL');
  await until(() => !isAlive(+second));
});

posix('a server is not restarted for a file that its line redirects to', async (t) => {
  const server = 'echo $$ > server.json; cat server.json >> log; exec sleep 600';
  const w = watched(t, ['--watch', '--changed', 'src', '--start', server], { 'src/a': '1' });
  t.is((await w.after()).length, 1);
  t.is((await w.edit('src/a', '2')).length, 1);
});

posix('at the limit of watches it warns and polls', async (t) => {
  const preload = `require('fs').watch = () => { throw Object.assign(new Error('full'), { code: 'ENOSPC' }); };`;
  const w = watch(t, COPY, [], { 'full.cjs': preload }, { nodeArgs: ['-r', './full.cjs'] });
  t.deepEqual(await w.after(), ['1']);
  t.regex(w.said(), /ENOSPC.*once a second.*max_user_watches/);
  t.deepEqual(await w.edit('src/a', '2\n'), ['2']);
});

for (const [args, message] of [
  ['--os unix -- node', /needs --changed GLOB/],
  ['--changed src', /needs something to run/],
  ['--changed src --dry-run -- node', /does not go with --dry-run/],
  ['--changed src --start x --else y', /--else does not go with/],
] as const)
  test(`--watch ${args} is refused`, async (t) => {
    const { status, stderr } = await runIf(project(t), ['--watch', ...args.split(' ')]);
    t.is(status, 2);
    t.regex(stderr, message);
  });

posix('what a round leaves running is ended with it', async (t) => {
  const w = watch(t, 'sleep 600 & echo $! >> log');
  const [pid] = await w.after();
  t.false(isAlive(Number(pid)));
});

const HELD = 'v=$(cat src/a); echo $v >> log; touch began$v; until [ -e go$v ]; do sleep 0.02; done';

posix('the last of many saves, each during a run, is built', async (t) => {
  const w = watch(t, `${HELD}; echo $$ > src/stamp`, [], { go6: '' });
  for (let version = 1; version < 6; version++) {
    await until(() => w.exists(`began${version}`));
    w.write('src/a', `${version + 1}\n`);
    w.write(`go${version}`);
  }
  t.deepEqual(await w.after(), ['1', '2', '3', '4', '5', '6']);
});

posix('a server that writes its own inputs stops being restarted, except for a save', async (t) => {
  const server = `${COPY}; until [ -e go ]; do sleep 0.02; done; echo up >> src/trace; exec sleep 600`;
  const w = watched(t, ['--watch', '--changed', 'src', '--start', server], { 'src/a': '1\n' });
  await w.edit('go', '');
  await w.sees('seems to write its own inputs (src/trace)');
  t.is(w.read('log'), '1\n1\n1\n');
  w.write('src/a', '2\n');
  await until(() => w.read('log').endsWith('2\n'));
});

posix('--dotenv and --properties are read again, and a broken file is waited on', async (t) => {
  const flags = ['--dotenv', '.env', '--properties', 'p.json', '--isset', 'on', '--else', 'echo off >> log'];
  const w = watch(t, 'echo $MODE >> log', flags, { '.env': 'MODE=old', 'p.json': { on: 1 } });
  t.deepEqual(await w.after(), ['old']);
  t.deepEqual(await w.edit('.env', 'MODE=new'), ['new']);
  t.deepEqual(await w.edit('p.json', '{'), []);
  t.deepEqual(await w.edit('p.json', {}), ['off']);
  t.deepEqual(await w.edit('.env', 'A=${B}\nB=${A}'), []);
  w.write('p.json', { on: 2 });
  w.write('.env', 'MODE=mended');
  await until(() => w.read('log').endsWith('mended\n'));
});

posix('a deleted output is built again', async (t) => {
  const w = watch(t, `${COPY}; mkdir -p dist/deep; cp src/a dist/deep`, ['--output', 'dist']);
  await w.after();
  for (const path of ['dist', 'dist/deep/a', 'dist']) {
    t.deepEqual(await w.after(() => w.remove(path)), ['1']);
    t.is(w.read('dist/deep/a'), '1\n');
  }
});

posix('each link on the way to an input is watched', async (t) => {
  const w = watch(t, 'cat src/f >> log', [], { 'store/v1/f': 'one\n', 'store/v2/f': 'two\n' });
  await w.after();
  w.link('store/current', 'v1');
  t.deepEqual(await w.after(() => w.link('src/f', '../store/current/f')), ['one']);
  w.link('store/next', 'v2');
  t.deepEqual(await w.after(() => fs.renameSync(w.path('store/next'), w.path('store/current'))), ['two']);
  t.deepEqual(await w.edit('store/v2/f', 'three\n'), ['three']);
});

posix('--poll sees an edit that sends no event', async (t) => {
  const w = watch(t, COPY, ['--poll']);
  await w.after();
  fs.linkSync(w.path('src/a'), w.path('elsewhere'));
  t.deepEqual(await w.edit('elsewhere', '2\n'), ['2']);
});

posix('a service that writes an input with no redirect is paused, and then left up', async (t) => {
  const config = `import { changed, service, task } from 'run-if';
    export default service({ depends: task({ if: changed('src') }), start: 'sh server.sh' });`;
  const files = {
    'run-if.config.mjs': config,
    'server.sh': 'echo $$ >> log; echo $$ | tee src/db; exec sleep 600',
  };
  const w = watched(t, ['task', '--watch'], { ...files, 'src/a': '' });
  await w.sees('seems to write its own inputs (src/db)');
  const pids = w.read('log').trim().split('\n').map(Number);
  t.deepEqual(pids.map(isAlive), [...Array(9).fill(false), true]);
  t.is(w.said().match(/pausing/g)?.length, 2);
});
