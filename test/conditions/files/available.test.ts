import fs from 'node:fs';
import test from 'ava';
import { available, isreference, isset, waitfor } from '../../../src/index.js';
import { onWindows, project, refusal } from '../../helpers/files.js';

const TRAP = "require('fs').writeFileSync(__dirname + '/../../ran', '')";
const PACKAGES = {
  'node_modules/esm/package.json': {
    type: 'module',
    exports: { '.': { import: './i.js' }, './sub/*': { import: './lib/*.js' }, './sub/hidden': null },
  },
  'node_modules/esm/i.js': "import fs from 'fs'; fs.writeFileSync(new URL('../../ran', import.meta.url), '')",
  'node_modules/esm/lib/a.js': '',
  'node_modules/esm/lib/hidden.js': '',
  'node_modules/sealed/package.json': { exports: './i.js' },
  'node_modules/sealed/i.js': TRAP,
  'node_modules/@types/only/package.json': { types: 'index.d.ts' },
  'node_modules/old/package.json': {},
  'node_modules/old/fp/map.js': TRAP,
  'node_modules/emptied/.keep': '',
  'vendor/tool.js': TRAP,
};

test('modules are found without being run', async (t) => {
  const p = project(t, PACKAGES);
  for (const module of [
    'esm',
    'esm/sub/a',
    'sealed',
    '@types/only',
    'old/fp/map',
    './vendor/tool',
    'fs',
    'node:test',
  ]) {
    t.true(await p.evaluate(available({ module })), module);
  }
  for (const module of ['nope', 'esm/lib/a.js', 'esm/sub/b', 'esm/sub/hidden', 'emptied', '@types', 'tool']) {
    t.false(await p.evaluate(available({ module })), module);
  }
  t.false(p.exists('ran'));
});

test('classpath, its reference, and system classes', async (t) => {
  const p = project(t, PACKAGES);
  p.context.addReference('cp', ['nope', 'vendor']);
  t.true(await p.evaluate(available({ classname: 'tool', classpathRef: 'cp' })));
  t.true(await p.evaluate(available({ resource: 'tool.js', classpath: { refid: 'cp' } })));
  t.true(await p.evaluate(available({ resource: 'sealed/package.json' })));
  t.false(await p.evaluate(available({ module: 'fs', ignoreSystemClasses: true })));
  await t.throwsAsync(
    p.evaluate(available({ module: 'x', classpathRef: 'cq' })),
    refusal('UNKNOWN_NAME', /Did you mean 'cp'/),
  );
});

test('a module that is installed later is found', async (t) => {
  const p = project(t);
  t.false(await p.evaluate(available({ module: 'late' })));
  p.write('node_modules/late/package.json', {});
  t.true(await p.evaluate(available({ module: 'late' })));
});

test('a command is on PATH or in node_modules/.bin, and can be run', async (t) => {
  const tool = `node_modules/.bin/tool${onWindows ? '.cmd' : ''}`;
  const p = project(t, { [tool]: '', 'node_modules/.bin/plain': '' });
  fs.chmodSync(p.path(tool), 0o755);
  t.true(await p.evaluate(available({ command: 'node' })));
  t.true(await p.evaluate(available({ command: 'tool' })));
  t.false(await p.evaluate(available({ command: 'plain' })));
  t.false(await p.evaluate(available({ command: 'tool', file: 'nope' })));
});

test('odd names are just files, and * is a wildcard', async (t) => {
  const p = project(t, { '[id].tsx': '', '$x.ts': '', 'i.js': '', 'dist/main.4f.js': '' });
  for (const name of ['[id].tsx', '$x.ts', 'dist/main.*.js', '**/*.js', p.path('dist/*.js')])
    t.true(await p.evaluate(available(name)), name);
  for (const name of ['[id].js', 'dist/*.css']) t.false(await p.evaluate(available(name)), name);
});

test('searchParents looks upwards', async (t) => {
  const outer = project(t, { marker: '', 'a/b/c': '' });
  const p = project(t, {}, { baseDir: outer.path('a/b') });
  t.false(await p.evaluate(available('marker')));
  t.true(await p.evaluate(available('marker', { searchParents: true })));
});

test('isreference knows the types', async (t) => {
  class Cache extends Map {}
  const p = project(t);
  const references = {
    fileset: { dir: 'src' },
    mapper: { type: 'flatten' },
    path: ['a', 'b'],
    condition: isset('x'),
    task: waitfor(true),
  };
  for (const [id, value] of Object.entries(references)) p.context.addReference(id, value);
  for (const id of Object.keys(references)) {
    t.true(await p.evaluate(isreference(id, id)), id);
    t.is(await p.evaluate(isreference(id, 'mapper')), id === 'mapper', id);
  }
  p.context.addReference('cache', new Cache(), 'store');
  for (const type of [undefined, 'store', 'Cache', Cache, Map])
    t.true(await p.evaluate(isreference('cache', type)));
  for (const type of ['fileset', Set]) t.false(await p.evaluate(isreference('cache', type)));
});
