import test from 'ava';
import fs from 'node:fs';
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
  const burst = () => {
    for (let index = 0; index < 1000; index++) w.write(`src/new/${index % 100}`, String(index));
  };
  t.deepEqual(await w.after(burst), ['3']);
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
