// What `clean` and `cache` do with the files of an edited command, of another mode, and of a sibling.
import fs from 'node:fs';
import ava from 'ava';
import { onWindows, project } from '../helpers/files.js';
import { git, repository } from '../helpers/git.js';
import { runLine } from '../helpers/lines.js';

const test = onWindows ? ava.skip : ava;

const FILES = { 'package.json': {}, 'src/a': 'a', 'src/b': 'b' };
const COPY = 'mkdir -p dist; cp src/* dist';
const copyTo = (folder) => `mkdir -p dist/${folder}; cp src/* dist/${folder}`;

async function build(p, line, { flags = ['--clean'], output = 'dist', folder = '.' } = {}) {
  const args = ['--changed', 'src', '--output', output, ...flags, '--then', line];
  const { status, stderr } = await runLine({ dir: p.path(folder) }, args);
  if (status !== 0) throw new Error(stderr);
  return stderr;
}

const dist = (p) =>
  fs
    .readdirSync(p.path('dist'), { recursive: true })
    .filter((name) => fs.statSync(p.path(`dist/${name}`)).isFile())
    .sort();

test('a command that is edited along with a deletion starts afresh', async (t) => {
  const p = project(t, FILES);
  const incremental = `[ -f dist/.tsbuildinfo ] || { ${COPY}; }; touch dist/.tsbuildinfo`;
  await build(p, incremental);
  p.remove('src/b');
  await build(p, `${incremental}; : edited`);
  t.deepEqual(dist(p), ['.tsbuildinfo', 'a']);
  p.remove('dist/a');
  await build(p, `${incremental}; : again`);
  t.deepEqual(dist(p), ['.tsbuildinfo', 'a']);
});

test('a state file that the command names goes with the outputs of a run by hand', async (t) => {
  const p = project(t, { ...FILES, 'dist/.tsbuildinfo': '', 'dist/a': 'a' });
  await build(p, `[ -f dist/.tsbuildinfo ] || { ${COPY}; }; touch dist/.tsbuildinfo`);
  t.deepEqual(dist(p), ['.tsbuildinfo', 'a', 'b']);
});

test("a new command that reads an outdated one's output still finds it", async (t) => {
  const p = project(t, FILES);
  await build(p, COPY);
  p.remove('src/b');
  await build(p, 'cp dist/a dist/a.min');
  t.deepEqual(dist(p), ['a', 'a.min', 'b']);
});

test("what other branches' commands have left is deleted, however many there were", async (t) => {
  const p = project(t, FILES);
  for (const branch of ['one', 'two']) {
    p.write('src/c', 'c');
    await build(p, `${COPY}; : ${branch}`);
    p.remove('src/c');
    const said = await build(p, COPY);
    t.deepEqual(dist(p), ['a', 'b']);
    if (branch === 'two') t.regex(said, /running .*: the output dist\/c is left from another command/);
  }
  t.regex(await build(p, COPY), /skipped/);
});

test('a leftover that git tracks stays, and does not keep the work from being skipped', async (t) => {
  const p = repository(t, { ...FILES, '.gitignore': 'node_modules' });
  await build(p, `${COPY}; : old`);
  git(p, 'add', 'dist/b');
  p.remove('src/b');
  await build(p, COPY);
  t.regex(await build(p, COPY), /skipped/);
  t.deepEqual(dist(p), ['a', 'b']);
});

test('work that writes some files of a sibling again spares the rest', async (t) => {
  const p = project(t, FILES);
  for (const text of ['one', 'two']) {
    p.write('src/a', text);
    for (const line of [COPY, 'cp src/a dist']) await build(p, line);
    t.deepEqual(dist(p), ['a', 'b']);
  }
});

test('siblings in one folder each clean their own files', async (t) => {
  const p = project(t, FILES);
  for (const kind of ['esm', 'cjs']) await build(p, copyTo(kind));
  p.remove('src/b');
  await build(p, copyTo('esm'));
  t.deepEqual(dist(p), ['cjs/a', 'cjs/b', 'esm/a']);
  await build(p, copyTo('cjs'));
  t.deepEqual(dist(p), ['cjs/a', 'esm/a']);
});

test('an edited sibling spares the other, and says that it has yet to clean', async (t) => {
  const p = project(t, FILES);
  for (const kind of ['esm', 'cjs']) await build(p, copyTo(kind));
  p.remove('src/b');
  const edited = `${copyTo('cjs')}; : edited`;
  t.regex(await build(p, edited), /warning: the output dist\/cjs\/b is left from another command/);
  await build(p, edited);
  t.deepEqual(dist(p), ['cjs/a', 'esm/a', 'esm/b']);
  t.regex(await build(p, edited), /skipped/);
});

for (const [layout, manifests] of Object.entries({
  'folders of one package': { 'package.json': {} },
  'packages of a workspace': {
    'package.json': { workspaces: ['*'] },
    'a/package.json': {},
    'b/package.json': {},
  },
  'packages side by side': { 'a/package.json': {}, 'b/package.json': {} },
})) {
  test(`${layout} may share a folder above them`, async (t) => {
    const p = repository(t, { ...manifests, 'a/src/x': '1', 'b/src/x': '1' });
    const one = (folder) =>
      build(p, `mkdir -p ../dist; cp src/x ../dist/${folder}`, { folder, output: '../dist' });
    for (const folder of ['a', 'b', 'a', 'b']) await one(folder);
    t.deepEqual(dist(p), ['a', 'b']);
    p.write('b/src/x', '2');
    await one('b');
    t.regex(await one('a'), /skipped/);
  });
}

test("a workspace's root spares what a package has put into its folder", async (t) => {
  const p = project(t, {
    ...FILES,
    'package.json': { workspaces: ['ui'] },
    'ui/package.json': {},
    'ui/src/x': '',
  });
  await build(p, 'mkdir -p ../dist; cp src/x ../dist', { folder: 'ui', output: '../dist/x' });
  await build(p, COPY);
  t.deepEqual(dist(p), ['a', 'b', 'x']);
});

test('a sibling is restored beside the other where there are no records yet', async (t) => {
  const p = project(t, FILES);
  const both = async () => [
    await build(p, copyTo('esm'), { flags: ['--cache'] }),
    await build(p, copyTo('cjs'), { flags: ['--cache'] }),
  ];
  await both();
  const store = 'node_modules/.cache/run-if';
  for (const name of fs.readdirSync(p.path(store))) if (name !== 'entries') p.remove(`${store}/${name}`);
  p.remove('dist');
  for (const said of await both()) t.regex(said, /restored/);
  t.is(dist(p).length, 4);
});

for (const [change, files] of [
  ['an edit', { 'src/a': 'bbbb2222' }],
  ['an edit and a new source', { 'src/a': 'bbbb2222', 'src/c': '' }],
]) {
  test(`a bundle with the hash of old sources does not come back from the cache after ${change}`, async (t) => {
    const p = project(t, { ...FILES, 'src/a': 'aaaa1111' });
    const bundle = () => build(p, 'mkdir -p dist; touch dist/main-$(cat src/a).js', { flags: ['--cache'] });
    await bundle();
    for (const [name, text] of Object.entries(files)) p.write(name, text);
    await bundle();
    p.remove('dist');
    await bundle();
    t.deepEqual(dist(p), ['main-bbbb2222.js']);
  });
}

test("an incremental tool's outputs are restored after a source was added", async (t) => {
  const p = project(t, { 'package.json': {}, 'src/component.js': '' });
  const copy = () =>
    build(p, 'mkdir -p dist; for f in $(ls src); do [ -f dist/$f ] || cp src/$f dist; done', {
      flags: ['--cache'],
    });
  await copy();
  p.write('src/container.js');
  await copy();
  p.remove('dist');
  t.regex(await copy(), /restored/);
  t.deepEqual(dist(p), ['component.js', 'container.js']);
});

for (const flags of [['--clean'], ['--clean', '--cache']]) {
  test(`a source map goes with the file that another mode replaces: ${flags.join(' ')}`, async (t) => {
    const p = project(t, FILES);
    const production = 'mkdir -p dist; echo small > dist/a.js';
    const development = 'mkdir -p dist; echo large > dist/a.js; touch dist/a.js.map';
    await build(p, production, { flags });
    await build(p, 'touch dist/a.js.gz dist/b.js dist/b.js.map', { flags });
    for (let round = 0; round < 2; round++) {
      await build(p, development, { flags });
      t.true(p.exists('dist/a.js.map'));
      await build(p, production, { flags });
      t.deepEqual(dist(p), ['a.js', 'a.js.gz', 'b.js', 'b.js.map']);
    }
    t.regex(await build(p, production, { flags }), /skipped/);
  });
}

test('siblings that write one file alike keep what they have named after it', async (t) => {
  const p = project(t, FILES);
  const lines = ['mkdir -p dist; cp src/a dist/a.css; touch dist/a.css.d.ts', 'cp src/a dist/a.css'];
  for (const text of ['one', 'two', 'two']) {
    p.write('src/a', text);
    for (const line of lines) await build(p, line);
    t.deepEqual(dist(p), ['a.css', 'a.css.d.ts']);
  }
  for (const line of lines) t.regex(await build(p, line), /skipped/);
});
