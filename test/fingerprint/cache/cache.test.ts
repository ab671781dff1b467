import test from 'ava';
import fs from 'node:fs';
import { changed, createContext, isset, or, run, task } from '../../../src/index.js';
import { onWindows, project } from '../../helpers/files.js';
import { runOne } from '../../helpers/guarded.js';
import { runLine } from '../../helpers/lines.js';
import { gulp } from '../../helpers/processes.js';

const posix = onWindows ? test.skip : test;
const FILES = {
  'package.json': {},
  'src/a': 'one',
  'data/x': '1',
  'build.cjs': `const fs = require('fs'), text = fs.readFileSync('src/a', 'utf8');
    fs.rmSync('dist', { recursive: true, force: true }); fs.mkdirSync('dist');
    fs.writeFileSync('dist/' + text, fs.readFileSync('da' + 'ta/x')); console.log('built');`,
};
const build = (p, flags = [], options = {}) =>
  runLine(
    p,
    ['--changed', 'src', '--output', 'dist', '--cache', ...flags, '--', 'node', 'build.cjs'],
    options,
  );
const listed = (p) => fs.readdirSync(p.path('dist')).sort();

test("earlier outputs come back in place of a run, and somebody else's file survives", async (t) => {
  const p = project(t, FILES);
  await build(p);
  p.write('src/a', 'two');
  await build(p);
  p.write('src/a', 'one');
  p.write('dist/mine');
  t.regex(
    (await build(p, ['--dry-run'])).stderr,
    /^run-if: would restore node build.cjs: 1 output from the cache, .* saved\n$/,
  );
  t.deepEqual(listed(p), ['mine', 'two']);
  const { stdout, stderr } = await build(p, ['--json', '--else', 'echo else']);
  t.like(JSON.parse(stdout), { result: true, status: 'restored' });
  t.regex(stderr, /^run-if: restored node build.cjs: 1 output from the cache, .* saved\n$/);
  t.deepEqual(listed(p), ['mine', 'one']);
  t.regex((await build(p)).stderr, /skipped/);
  t.is((await build(p, ['--force'])).stdout, 'built\n');
});

test('the key holds what was seen to be read, and nothing of where the project lies', async (t) => {
  const [p, other] = [project(t, FILES), project(t, FILES)];
  const options = { env: { RUN_IF_CACHE_DIR: project(t).dir } };
  await build(p, [], options);
  other.write('data/x', '2');
  t.is((await build(other, [], options)).stdout, 'built\n');
  other.write('data/x', '1');
  t.deepEqual([(await build(other, [], options)).stdout, other.read('dist/one')], ['', '1']);
  // The restored record knows of the read too.
  other.write('data/x', '3');
  t.deepEqual([(await build(other, [], options)).stdout, other.read('dist/one')], ['built\n', '3']);
});

posix('modes, links and empty folders come back, and a file that is right is left alone', async (t) => {
  const p = project(t, FILES);
  const line =
    'mkdir -p dist/empty; cp src/a dist/run; cp src/a dist/same; chmod 750 dist/run; ln -s run dist/link; ln -s ../data dist/folder';
  const once = () => runOne(p, changed('src', 'dist', { cache: true }), line);
  await once();
  const { ino } = fs.statSync(p.path('dist/same'));
  for (const name of ['empty', 'run', 'link', 'folder']) p.remove(`dist/${name}`);
  t.like(await once(), { status: 'restored' });
  t.deepEqual(
    [
      listed(p),
      fs.statSync(p.path('dist/run')).mode & 0o777,
      fs.readlinkSync(p.path('dist/folder')),
      fs.statSync(p.path('dist/same')).ino,
    ],
    [['empty', 'folder', 'link', 'run', 'same'], 0o750, '../data', ino],
  );
  t.deepEqual([(await once()).status, p.printed()], ['skipped', '']);
});

test('work with no outputs is skipped on any inputs that have passed, and not on those that failed', async (t) => {
  const p = project(t, FILES);
  const statuses = [];
  for (const text of ['one', 'two', 'bad', 'one', 'bad', 'two', 'two']) {
    p.write('src/a', text);
    const work = () => (p.read('src/a') === 'bad' ? Promise.reject(new Error('planned')) : undefined);
    statuses.push((await runOne(p, changed('src', { cache: true }), work)).status);
  }
  t.deepEqual(statuses, ['ran', 'ran', 'failed', 'skipped', 'failed', 'skipped', 'skipped']);
});

test('a run on part of the files, and work with rewrites, are not stored', async (t) => {
  for (const [options, work] of [
    [{}, (_, scope) => scope.changed],
    [{ rewrites: 'src' }, () => {}],
  ]) {
    const p = project(t, FILES);
    const statuses = [];
    for (const text of ['one', 'two', 'three', 'two']) {
      p.write('src/a', text);
      statuses.push((await runOne(p, changed('src', { cache: true, ...options }), work)).status);
    }
    t.is(statuses.at(-1), 'ran');
  }
});

test('a variable that a function reads is in the key, and another true condition still runs the work', async (t) => {
  const p = project(t, FILES);
  const guard = or(changed('src', 'out', { cache: true }), isset('env.ALWAYS'));
  async function once(env) {
    const context = createContext({ baseDir: p.dir, output: p.context.output, env });
    const { status } = await runOne({ context }, guard, (given) =>
      p.write('out', given.get(['env', 'MODE'].join('.'))),
    );
    return `${status} ${p.read('out')}`;
  }
  t.deepEqual(
    [await once({ MODE: 'a' }), await once({ MODE: 'b' }), await once({ MODE: 'a' })],
    ['ran a', 'ran b', 'restored a'],
  );
  p.remove('out');
  await once({ MODE: 'a', ALWAYS: '1' });
  p.remove('out');
  t.is(await once({ MODE: 'a', ALWAYS: '1' }), 'ran a');
});

posix('the runner restores a chain, and shows that in its summary', async (t) => {
  const p = project(t, FILES);
  const lib = task({ if: changed('src', 'lib', { cache: true }), run: 'cp src/a lib' });
  const tasks = {
    lib,
    app: task({ depends: lib, if: changed('data', 'app', { cache: true }), run: 'cp lib app' }),
  };
  for (const text of ['one', 'two']) {
    p.write('src/a', text);
    await run(tasks, { context: p.context, quiet: true });
  }
  p.write('src/a', 'one');
  t.like(await run(tasks, { context: p.context, quiet: true, dryRun: true }), [
    { status: 'would restore' },
    { status: 'would run' },
  ]);
  await run(tasks, { context: p.context });
  t.regex(p.printed(), /✓ app +restored: 1 output from the cache, .* saved\nrun-if: 2 restored in/);
  t.is(p.read('app'), 'one');
});

test("gulp's when restores too", async (t) => {
  const p = project(t, {
    ...FILES,
    'gulpfile.js': `const { src, dest } = require('gulp'), { changed } = require('run-if'), { when } = require('run-if/gulp');
      exports.default = when(changed('src', 'dist', { cache: true }), () => src('src/*').pipe(dest('dist')));`,
  }).install('gulp');
  await gulp(p);
  p.remove('dist');
  t.regex((await gulp(p)).stderr, /restored .*: 1 output from the cache/);
  t.is(p.read('dist/a'), 'one');
});

test('cache info shows the store and cache clear empties it, while other such lines ask about properties', async (t) => {
  const p = project(t, FILES);
  await build(p);
  const info = async () => (await runLine(p, ['cache', 'info'])).stdout;
  t.regex(await info(), /run-if.entries\n2 entries, \d+ bytes of at most 2 GiB\n$|KiB of at most 2 GiB/);
  t.regex((await runLine(p, ['cache', 'clear'])).stdout, /removed 2 entries/);
  t.regex(await info(), /\n0 entries/);
  t.is((await runLine(p, ['cache', '-Dcache', '--', 'node', '-p', '1'])).stdout, '1\n');
  t.is((await runLine(p, ['cache', 'info', '-Dcache', '-Dinfo'])).status, 0);
});
