import test from 'ava';
import { changed } from '../../src/index.js';
import { onWindows, project } from '../helpers/files.js';
import { git, repository } from '../helpers/git.js';
import { runOne } from '../helpers/guarded.js';
import { runLine } from '../helpers/lines.js';

const posix = onWindows ? test.skip : test;

/** Like `tsc --incremental`, it trusts its own state, and removes nothing. */
const COMPILE = `const fs = require('fs');
  const state = fs.existsSync('state') ? JSON.parse(fs.readFileSync('state')) : {};
  fs.mkdirSync('dist', { recursive: true });
  for (const name of fs.readdirSync('src')) {
    const text = fs.readFileSync('src/' + name, 'utf8');
    if (text === 'bad') process.exit(1);
    if (state[name] !== text) console.log(name), fs.writeFileSync('dist/' + name, (state[name] = text));
  }
  fs.writeFileSync('state', JSON.stringify(state));`;
const FILES = { 'package.json': {}, 'src/a': 'a', 'src/b': 'b', 'compile.cjs': COMPILE };

const build = (p, ...flags) =>
  runLine(p, [
    '--changed',
    'src',
    '--output',
    'dist',
    '--output',
    'state',
    ...flags,
    '--',
    'node',
    'compile.cjs',
  ]);

test('an output that the work does not make again is never skipped, even after an edit', async (t) => {
  const p = project(t, FILES);
  await build(p);
  p.remove('dist/a');
  for (const text of ['b', 'b', 'edited', 'edited']) {
    p.write('src/b', text);
    t.regex((await build(p)).stderr, /running [^]*warning: .* dist\/a .*--clean/);
  }
  t.is((await build(p, '--clean')).stdout, 'a\nb\n');
  t.regex((await build(p)).stderr, /skipped/);
});

test("a deleted output is no loss if it is replaced, or was somebody else's, or the run is forced", async (t) => {
  const p = project(t, { 'package.json': {}, 'src/a': '', 'dist/old': '' });
  let name = 'one';
  const once = (options) => runOne(p, changed('src', 'dist'), () => p.write(`dist/${name}`), options);
  const settles = async (options) =>
    t.deepEqual([(await once(options)).status, (await once()).status], ['ran', 'skipped']);
  await once();
  p.remove('dist/one');
  name = 'two';
  await settles();
  p.write('dist/stray');
  await settles();
  p.remove('dist/stray');
  await settles();
  p.remove('dist/old');
  await settles({ force: true });
  t.is(p.printed(), '');
});

test('clean starts afresh after a deletion or a damaged output, and other runs stay incremental', async (t) => {
  const p = project(t, FILES);
  const compiled = async () => (await build(p, '--clean')).stdout.replaceAll('\n', '');
  await compiled();
  p.write('src/a', 'bad');
  await compiled();
  p.write('src/a', 'mended');
  p.write('src/c', 'c');
  t.is(await compiled(), 'ac');
  p.remove('src/c');
  t.deepEqual([await compiled(), p.exists('dist/c')], ['ab', false]);
  p.write('dist/b', 'damaged');
  t.deepEqual([await compiled(), p.read('dist/b'), await compiled()], ['ab', 'b', '']);
});

test('after a clean the work gets all the files', async (t) => {
  const p = project(t, FILES);
  let list;
  const once = () =>
    runOne(
      p,
      changed('src', 'dist', { clean: true }),
      (_, scope) => ((list = scope.changed), p.write('dist/x')),
    );
  await once();
  p.remove('src/a');
  await once();
  t.deepEqual(list, ['src/b']);
});

posix(
  'clean deletes no input, no tracked file, and nothing outside the project or behind a link',
  async (t) => {
    const outside = project(t, { 'out/x': '', 'linked/y': '' });
    const p = repository(t, { 'package.json': {}, 'dist/tracked': '' });
    git(p, 'add', '.');
    for (const name of ['src/a.ts', 'src/by-hand.js', 'dist/stale', 'tool.json']) p.write(name, '{}');
    p.link('dist/link', outside.path('linked'));
    const outputs = ['dist', 'src/*.js', '*.json', outside.path('out')];
    t.is((await runOne(p, changed('src', outputs, { clean: true }))).status, 'ran');
    t.deepEqual(['dist/tracked', 'src/by-hand.js', 'tool.json', 'dist/stale', 'dist/link'].map(p.exists), [
      true,
      true,
      true,
      false,
      false,
    ]);
    t.deepEqual(['out/x', 'linked/y'].map(outside.exists), [true, true]);
  },
);
