import test from 'ava';
import { changed, or } from '../../../src/index.js';
import { onWindows, project } from '../../helpers/files.js';
import { git, repository } from '../../helpers/git.js';
import { runOne } from '../../helpers/guarded.js';
import { runLine } from '../../helpers/lines.js';
import { gulp, runIf } from '../../helpers/processes.js';

const posix = onWindows ? test.skip : test;
const FILES = {
  'package.json': { scripts: { lint: 'node lint.cjs' } },
  '.npmrc': 'loglevel=silent',
  'src/a': '',
  'src/b': '',
  'lint.cjs':
    'console.log(JSON.stringify(process.argv.slice(2))); process.exitCode = Number(process.env.STATUS ?? 0)',
};
const LINT = ['--', 'node', 'lint.cjs', '{changed}'];

/** Resolves to the arguments of each call of the command. */
async function calls(p, args, env = {}) {
  const { stdout } = await runLine(p, args, { env });
  return stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

test('the list is what was added or edited, and a failed run keeps it', async (t) => {
  const p = project(t, FILES);
  const lint = (env) => calls(p, ['--changed', 'src', ...LINT], env);
  t.deepEqual([await lint(), await lint()], [[['src/a', 'src/b']], []]);
  p.write('src/a', 'bad');
  t.deepEqual(await lint({ STATUS: '1' }), [['src/a']]);
  p.write('src/a', '');
  p.write('src/c');
  t.deepEqual(
    [await lint({ STATUS: '1' }), await lint(), await lint()],
    [[['src/a', 'src/c']], [['src/a', 'src/c']], []],
  );
});

test('the list is all inputs when anything else has changed, or with --force', async (t) => {
  const p = project(t, FILES);
  await calls(p, ['--changed', 'src', ...LINT]);
  for (const extra of [['-Dx'], ['-Dx', '--force']]) {
    p.write('src/a', extra.join());
    t.deepEqual(await calls(p, ['--changed', 'src', ...extra, ...LINT]), [['src/a', 'src/b']]);
  }
});

test('if files were only deleted, the command is not run, and that is recorded', async (t) => {
  const p = project(t, FILES);
  const lint = () => runLine(p, ['--changed', 'src', ...LINT]);
  await lint();
  p.remove('src/a');
  t.deepEqual(await lint(), {
    status: 0,
    stdout: '',
    stderr: "run-if: skipped node lint.cjs '{changed}': no file was added or edited\n",
  });
  t.regex((await lint()).stderr, /nothing changed/);
});

const ODD = ['-rf.x', 'a b.x', "it's.x", '$(touch hit).x', '`touch hit`.x', '"*".x', 'new\nline.x'];

for (const command of [
  LINT,
  ['--then', 'node lint.cjs {changed}'],
  ['--then', 'x=`node lint.cjs "{changed}"`; printf %s "$x"'],
  ['--then', 'npm:lint {changed}'],
  ['--', 'npm:lint', '{changed}'],
]) {
  posix(`names stay text in ${command.join(' ')}`, async (t) => {
    const p = project(t, { ...FILES, ...Object.fromEntries(ODD.map((name) => [name, ''])) });
    t.deepEqual(await calls(p, ['--changed', '*.x', ...command]), [
      ODD.toSorted().map((name) => name.replace(/^-/, './-')),
    ]);
    t.false(p.exists('hit'));
  });
}

test('inside a longer word, or without a list, it stays as it is, with a warning', async (t) => {
  const p = project(t, FILES);
  for (const [command, words] of [
    [['--then', 'node lint.cjs "a {changed} x"'], ['a {changed} x']],
    [['--', 'node', 'lint.cjs', '--files={changed}'], ['--files={changed}']],
    [
      ['--then', 'node lint.cjs "a {changed} x" {changed}'],
      ['a {changed} x', 'src/a', 'src/b'],
    ],
  ]) {
    const { status, stdout, stderr } = await runLine(p, ['--changed', 'src', ...command]);
    t.deepEqual([status, JSON.parse(stdout)], [0, words]);
    t.regex(stderr, /warning: \{changed\} stays as it is where it is not a word of its own/);
  }
  const { stdout, stderr } = await runLine(p, ['true', ...LINT]);
  t.is(stdout, '["{changed}"]\n');
  t.regex(stderr, /warning: \{changed\} stays as it is/);
});

test('a long list is run in parts, all of them even after a failure', async (t) => {
  const names = Array.from({ length: 1200 }, (_, index) => `many/${'x '.repeat(60)}${1000 + index}`);
  const p = project(t, { ...FILES, ...Object.fromEntries(names.map((name) => [name, ''])) });
  const args = ['--changed', 'many', '--then', 'node lint.cjs {changed}'];
  const parts = await calls(p, args, { STATUS: '3' });
  t.true(parts.length > 1);
  t.deepEqual(parts.flat(), names);
  t.is((await runLine(p, args, { env: { STATUS: '3' } })).status, 3);
});

test('gitchanged and --staged give lists too', async (t) => {
  const p = repository(t, { ...FILES, 'docs/x': '' });
  for (const name of ['src/a', 'src/new', 'docs/x']) p.write(name, 'edited');
  p.remove('src/b');
  t.deepEqual(await calls(p, ["gitchanged('HEAD', 'src') || gitchanged('HEAD', 'docs')", ...LINT]), [
    ['docs/x', 'src/a', 'src/new'],
  ]);
  git(p, 'add', 'src/a', 'docs');
  t.deepEqual(await calls(p, ['--staged', 'src', '--staged', 'docs', ...LINT]), [['docs/x', 'src/a']]);
});

test("a task's functions get the list, from each changed that is true", async (t) => {
  const p = project(t, { ...FILES, 'lib/c': '' });
  const lists = [];
  const build = (always) =>
    runOne(p, or(always, changed('src'), changed('lib')), (_, scope) => lists.push(scope.changed));
  await build(false);
  p.write('src/b', 'edited');
  await build(false);
  await build(true);
  t.deepEqual(lists, [['lib/c', 'src/a', 'src/b'], ['src/b'], ['lib/c', 'src/a', 'src/b']]);
});

test("a task's shell line and a gulp task get it", async (t) => {
  const p = project(t, {
    ...FILES,
    'run-if.config.mjs':
      "import { changed, task } from 'run-if'; export default task({ if: changed('src'), run: 'node lint.cjs {changed}' });",
    'gulpfile.mjs': `import { changed } from 'run-if'; import { when } from 'run-if/gulp';
      export default when(changed('src'), async function lint({ changed }) { console.log(JSON.stringify(changed)); });`,
  }).install('gulp');
  const both = () => Promise.all([runIf(p, ['task']), gulp(p, ['--silent'])]);
  await both();
  p.write('src/b', 'edited');
  for (const { stdout, stderr } of await both()) {
    t.is(stdout, '["src/b"]\n');
    t.regex(stderr, /running (default|lint): src\/b changed/);
  }
});

for (const config of ['src/.lintrc', 'src/tsconfig.json', 'src/rules.js']) {
  test(`the list is all the files after an edit to the config ${config}`, async (t) => {
    const p = project(t, { ...FILES, 'lint.config.js': "require('./src/rules.js')", [config]: '' });
    let list;
    const lint = () => runOne(p, changed('src'), (_, scope) => void (list = scope.changed));
    await lint();
    p.write(config, ' ');
    await lint();
    t.deepEqual(list.toSorted(), [config, 'src/a', 'src/b'].sort());
  });
}
