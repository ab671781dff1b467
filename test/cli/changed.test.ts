import fs from 'node:fs';
import { join } from 'node:path';
import ava from 'ava';
import { onWindows, project, ROOT } from '../helpers/files.js';
import { git, repository } from '../helpers/git.js';
import { runLine } from '../helpers/lines.js';
import { gulp, runIf, startRunIf, until } from '../helpers/processes.js';

// The work is a script for sh, which starts far faster than Node.
const test = onWindows ? ava.skip : ava;

const FILES = {
  'package.json': { scripts: { build: 'sh build.sh' } },
  '.gitignore': 'node_modules\ndist\nruns',
  '.npmrc': 'loglevel=silent',
  'src/a.ts': 'aaa',
  'src/b.ts': 'bbb',
  // A variable that the script named would count as an input.
  'build.sh': 'echo >> runs; mkdir -p dist; printf out > dist/out.js; eval "$(env | sed -n s/^DO=//p)"',
};
const GUARD = ['--changed', 'src', '--output', 'dist'];
const COMMAND = ['--', 'sh', 'build.sh'];

/** Resolves to whether the command ran, and what was printed. */
async function build(p, args = [...GUARD, ...COMMAND], options = {}, how = runLine) {
  p.remove('runs');
  const { stderr, status } = await how(p, ['--explain', ...args], options);
  return { ran: p.exists('runs'), stderr, status };
}

async function built(t, ...how) {
  const p = project(t, FILES);
  t.true((await build(p, ...how)).ran);
  return p;
}

const records = (p) =>
  fs
    .readdirSync(p.path('node_modules/.cache/run-if'), { recursive: true })
    .filter((name) => name.endsWith('.json'))
    .map((name) => `node_modules/.cache/run-if/${name}`);

for (const [name, change, words] of [
  ['an edit', (p) => p.write('src/a.ts', 'edited'), 'src/a.ts changed'],
  ['a file added with an old time', (p) => p.write('src/.new', '', 1000), 'src/.new was added'],
  [
    'a rename',
    (p) => fs.renameSync(p.path('src/b.ts'), p.path('src/c.ts')),
    'src/c.ts was added, src/b.ts was deleted',
  ],
  ['a deleted input', (p) => p.remove('src/a.ts'), 'src/a.ts was deleted'],
  ['a deleted output', (p) => p.remove('dist'), 'the output dist/out.js was deleted'],
  ['an altered output', (p) => p.write('dist/out.js', 'OUT'), 'the output dist/out.js changed'],
  [
    'a truncated record',
    (p) => records(p).forEach((one) => p.write(one, p.read(one).slice(0, -9))),
    'the record is damaged',
  ],
  [
    'a record of the wrong shape',
    (p) => records(p).forEach((one) => p.write(one, { version: 1 })),
    'the record is damaged',
  ],
  [
    'a record from the future',
    (p) => records(p).forEach((one) => p.write(one, { ...JSON.parse(p.read(one)), version: 99 })),
    'another version',
  ],
]) {
  test(`reruns once after ${name}, and says so`, async (t) => {
    const p = await built(t);
    change(p);
    const { ran, stderr } = await build(p);
    t.true(ran && stderr.includes(words), stderr);
    t.like(await build(p), { ran: false, status: 0 });
  });
}

test('reruns after a rewrite with the same size and time', async (t) => {
  const p = project(t, FILES);
  p.touch('src/a.ts', 1000);
  await build(p);
  t.false((await build(p)).ran);
  p.write('src/a.ts', 'AAA', 1000);
  t.true((await build(p)).ran);
});

test('reruns after a change of a declared variable, whose value is not stored', async (t) => {
  const args = ["changed({inputs: 'src', env: ['MODE']})", ...COMMAND];
  const p = await built(t, args, { env: { MODE: 'first-value' } });
  t.false((await build(p, args, { env: { MODE: 'first-value', OTHER: '1' } })).ran);
  for (const text of records(p).map(p.read)) t.false(text.includes('first-value') || text.includes(p.dir));
  t.regex((await build(p, args, { env: { MODE: '' } })).stderr, /env.MODE changed/);
  t.true((await build(p, args)).ran);
});

test('each command, with its arguments, keeps its own record', async (t) => {
  const p = await built(t);
  const other = [...GUARD, ...COMMAND, '--minify'];
  t.deepEqual(
    [(await build(p, other)).ran, (await build(p, other)).ran, (await build(p)).ran],
    [true, false, false],
  );
  p.write('src/a.ts', 'edited');
  t.deepEqual([(await build(p)).ran, (await build(p, other)).ran], [true, true]);
});

test('reruns after a change of the script, of a property, or with --force', async (t) => {
  const args = [...GUARD, '--then', 'npm:build'];
  const p = await built(t, args);
  p.write('package.json', { scripts: { build: 'sh build.sh 2' } });
  const runs = [];
  for (const extra of [[], [], ['-Da=1'], ['-Da=1'], ['-Da=1', '--force'], ['-Da=1']])
    runs.push((await build(p, [...args, ...extra])).ran);
  t.deepEqual(runs, [true, false, true, false, true, false]);
});

test('skips after touch, a checkout and back, and moving the project', async (t) => {
  const p = repository(t, FILES);
  await build(p);
  p.touch('src/a.ts');
  t.false((await build(p)).ran);
  git(p, 'checkout', '-b', 'other');
  p.write('src/a.ts', 'other');
  git(p, 'commit', '-am', 'other');
  git(p, 'checkout', 'main');
  t.false((await build(p)).ran);
  const moved = project(t);
  fs.cpSync(p.dir, moved.dir, { recursive: true });
  t.false((await build(moved)).ran);
});

test('a moved project skips when its globs are absolute, or hold its old path as src/app holds /app', async (t) => {
  const [p, moved] = [project(t, FILES), project(t)];
  const guard = ({ dir }) => [
    ...[`${dir}/src`, `!${dir}/src/*.md`, `!src${p.dir}/*`].flatMap((glob) => ['--changed', glob]),
    ...COMMAND,
  ];
  t.true((await build(p, guard(p))).ran);
  fs.cpSync(p.dir, moved.dir, { recursive: true });
  t.false((await build(moved, guard(moved))).ran);
});

test('records stored by format version 1 are still understood', async (t) => {
  const p = project(t);
  fs.cpSync(join(ROOT, 'test/fixtures/records-v1'), p.dir, { recursive: true });
  const guard = [
    "changed({inputs: ['src', {dir: 'lib', excludes: '*.md'}], outputs: 'out', env: 'MODE'})",
    '--',
    'node',
    '-p',
    '1',
  ];
  const options = { env: { RUN_IF_CACHE_DIR: 'cache', MODE: 'a' } };
  t.regex((await runIf(p, guard, options)).stderr, /skipped .*nothing changed in 2 inputs/);
  p.write('lib/b.txt', 'edited');
  t.is((await runIf(p, guard, options)).stdout, '1\n');
});

test('two projects that share a cache folder do not share records', async (t) => {
  const how = [['--changed', 'src', ...COMMAND], { env: { RUN_IF_CACHE_DIR: project(t).dir } }];
  const [a] = [await built(t, ...how), await built(t, ...how)];
  t.deepEqual([(await build(a, ...how)).ran, a.exists('node_modules')], [false, false]);
});

for (const [name, code] of [
  ['failed', 'exit 1'],
  ['was killed with us', 'kill -KILL $PPID'],
  ['saw an input edited', 'printf during > src/a.ts'],
  ['saw an input edited and put back', 'printf during > src/a.ts; printf aaa > src/a.ts'],
]) {
  test(`reruns when the last run ${name}`, async (t) => {
    const p = await built(t);
    await build(p, ['--force', ...GUARD, ...COMMAND], { env: { DO: code } }, runIf);
    t.deepEqual([(await build(p)).ran, (await build(p)).ran], [true, false]);
  });
}

test('a slow run on old inputs takes away the record of a faster one', async (t) => {
  const p = project(t, FILES);
  const args = ['--changed', 'src', ...COMMAND]; // With outputs they would not overlap.
  const slow = startRunIf(p, args, { env: { DO: 'cat' }, input: null });
  await until(() => p.exists('runs'));
  p.write('src/a.ts', 'newer');
  await build(p, args);
  slow.child.stdin.end();
  t.regex((await slow.done).stderr, /src\/a.ts changed while the work ran/);
  t.true((await build(p, args)).ran);
});

test('runs at once leave a whole record', async (t) => {
  const p = project(t, FILES);
  const args = ['--changed', 'src', ...COMMAND];
  for (const run of await Promise.all(Array.from({ length: 6 }, () => runIf(p, ['--force', ...args]))))
    t.like(run, { status: 0, stderr: '' });
  t.false((await build(p, args)).ran);
});

test('inputs and outputs that match no file are reported', async (t) => {
  const p = await built(t, ['--changed', 'scr', ...COMMAND]);
  const again = await build(p, ['--changed', 'scr', ...COMMAND]);
  t.true(again.ran);
  t.regex(again.stderr, /warning: the input scr matches no file/);
  t.regex(
    (await build(p, ['--changed', 'src', '--changed', '*.cfg', '--output', 'dsit', ...COMMAND])).stderr,
    /input \*.cfg matches no file[^]*outputs of changed match no file/,
  );
  t.regex((await build(p, ['--changed', 'src'])).stderr, /always true here/);
});

test('outputs inside the inputs do not count as inputs', async (t) => {
  const args = ['--changed', '.', '--changed', '!runs', '--output', 'dist', ...COMMAND];
  t.false((await build(await built(t, args), args)).ran);
});

test('--dry-run and a false neighbour record nothing and drop nothing', async (t) => {
  const p = await built(t);
  p.write('src/a.ts', 'edited');
  for (const extra of [['--dry-run'], ['false'], ['false', '--else', 'node -e 0']])
    t.false((await build(p, [...GUARD, ...extra, ...COMMAND])).ran);
  t.regex((await build(p, [...GUARD, '--dry-run', ...COMMAND])).stderr, /would run .*src\/a.ts changed/);
});

test("gulp's when keeps a record for each of two tasks that share a name and nothing else", async (t) => {
  const p = project(t, {
    ...FILES,
    'gulpfile.js': `const { series } = require('gulp'); const { changed } = require('run-if'); const { when } = require('run-if/gulp');
      exports.default = series(when(changed('src'), async () => console.log('ran one')), when(changed('src'), async () => console.log('ran two')));`,
  }).install('gulp');
  const ran = async () => (await gulp(p, [])).stdout.match(/(?<=^ran ).*/gm) ?? [];
  t.deepEqual([await ran(), await ran()], [['one', 'two'], []]);
});
