import test from 'ava';
import { project } from '../../helpers/files.js';
import { runLine } from '../../helpers/lines.js';
import { BIN } from '../../helpers/processes.js';

const FILES = {
  'my app/package.json': { name: 'app', version: '1.0.0' },
  'my app/src/a': '',
  'my app/data/word': 'one',
  'my app/build.cjs': "console.log(require('fs').readFileSync('data/' + 'word', 'utf8'))",
};
const BUILD = ['--', 'node', 'build.cjs'];

const guard = (p, args, env = {}) =>
  runLine(p, ['--changed', 'src', ...args], { cwd: p.path('my app'), env });

async function expectNoticed(t, p, args, env = {}) {
  t.like(await guard(p, args, env), { status: 0, stdout: 'one\n' });
  t.like(await guard(p, args, env), { status: 0, stdout: '' });
  p.write('my app/data/word', 'two');
  t.like(await guard(p, args, env), { status: 0, stdout: 'two\n' });
}

test('a read counts, in a folder and with a TMPDIR that have a space', async (t) => {
  const p = project(t, { ...FILES, 'my "temp"/keep': '' });
  await expectNoticed(t, p, BUILD, { TMPDIR: p.path('my "temp"') });
});

test('a read counts for a run-if around this one, also when this one skips', async (t) => {
  const p = project(t, FILES);
  await guard(p, BUILD);
  const nested = ['--', 'node', BIN, '--changed', 'src', ...BUILD];
  t.like(await guard(p, nested), { status: 0, stdout: '' });
  for (const word of ['two', 'three']) {
    p.write('my app/data/word', word);
    t.like(await guard(p, nested), { status: 0, stdout: `${word}\n` });
  }
});

test('the work runs, with a warning, where TMPDIR cannot be written', async (t) => {
  const p = project(t, FILES);
  const result = await guard(p, BUILD, { TMPDIR: p.path('my app/src/a') });
  t.like(result, { status: 0, stdout: 'one\n' });
  t.regex(result.stderr, /cannot observe what the work reads/);
});

test('the work may empty TMPDIR', async (t) => {
  const p = project(t, {
    ...FILES,
    'temp/keep': '',
    'my app/clean.cjs': `require('fs').rmSync(process.env.TMPDIR, { recursive: true });
      require('child_process').execSync('node build.cjs', { stdio: 'inherit' });`,
  });
  t.like(await guard(p, ['--', 'node', 'clean.cjs'], { TMPDIR: p.path('temp') }), {
    status: 0,
    stdout: 'one\n',
  });
});

test('npm ci may be the work', async (t) => {
  const manifest = { name: 'app', version: '1.0.0', scripts: { postinstall: 'node build.cjs' } };
  const p = project(t, {
    ...FILES,
    'my app/package.json': manifest,
    'my app/package-lock.json': { lockfileVersion: 3, packages: { '': { name: 'app', version: '1.0.0' } } },
    'my app/node_modules/stale/index.js': '',
  });
  await expectNoticed(t, p, [
    '--',
    'npm',
    'ci',
    '--offline',
    '--no-audit',
    '--silent',
    '--foreground-scripts',
  ]);
  t.false(p.exists('my app/node_modules/stale'));
});
