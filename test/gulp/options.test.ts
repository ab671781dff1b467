import test from 'ava';
import { PassThrough } from 'node:stream';
import { branch, checksums, file, filter, newer, when } from '../../src/gulp/index.js';
import { project, refusal } from '../helpers/files.js';
import { through, vinyl } from '../helpers/streams.js';

const NAMES = ['a.js', 'x/a.js', 'x/B.JS', '.c/a.js', '!a.js'];

for (const [glob, options, expected] of [
  ['*.js', { nocase: true }, NAMES],
  ['*.js', { dot: true }, ['a.js', 'x/a.js', '.c/a.js', '!a.js']],
  ['x/*.js', { nocase: true }, ['x/a.js', 'x/B.JS']],
  ['*/a.js', { dot: true }, ['x/a.js', '.c/a.js']],
  ['B.*', { matchBase: true }, ['x/B.JS']],
  ['{a,b}.js', { nobrace: true }, []],
  ['!a.js', { nonegate: true }, ['!a.js']],
  ['!a.js', { flipNegate: true }, ['a.js']],
  ['a.js', { restore: false, passthrough: true }, ['a.js']],
  [false, { dot: true }, []],
]) {
  test(`${glob} with ${JSON.stringify(options)}`, async (t) => {
    const files = NAMES.map((name) => vinyl(name));
    const kept = await through(filter(glob, options), files);
    t.deepEqual(
      kept.map((one) => NAMES[files.indexOf(one)]),
      expected,
    );
  });
}

test('an option that would have no effect is refused', (t) => {
  const task = async () => {};
  for (const [make, message] of [
    [() => filter('*.js', { restore: true }), /restore.*use branch/],
    [() => filter('*.js', { passthrough: false }), /passthrough/],
    [() => filter('*.js', 'dot'), /object of minimatch options/],
    [() => filter(['!a'], { nonegate: true }), /not to a list/],
    [() => filter(/a/, { nocase: true }), /nocase.*only to a test that is a glob/],
    [() => branch(file('*.js'), new PassThrough(), null, { dot: true }), /dot.*only to/],
    [() => filter({ isFile: true, size: 3 }), /size/],
    [() => filter({ isFile: 'yes' }), /true or false/],
    [() => checksums({ format: 'MD5SUM', pattern: '{0}' }), /not both/],
    [() => checksums({ pattern: '{1}' }), /\{0\}/],
    [() => newer('a', '.css'), /object of options/],
    [() => newer('a', { ext: '.a', extension: '.b' }), /not both/],
    [
      () => newer('a', { hasChanged: (stream, source, target) => target && stream.push(source) }),
      /no stream/,
    ],
    [() => when(true, task, task, task), /use series/],
  ])
    t.throws(make, refusal('INVALID_OPTION', message));
  for (const options of [{ root: '/' }, { nonull: true }, { dots: true }])
    t.throws(() => filter('*.js', options), refusal('UNKNOWN_OPTION'));
  t.throws(() => checksums({ toDir: 'a' }), refusal('UNKNOWN_OPTION'));
});

const timed = (name, stat) => Object.assign(vinyl(name), { stat });

for (const [label, options, target] of [
  ['an empty ext', () => ({ ext: '' }), 'a.ts'],
  ['options that are false', () => ({ ext: false, map: false, extra: false }), 'a.ts'],
  ['an ext without a dot', () => ({ ext: '-min' }), 'a-min'],
  ['an extension of two parts', () => ({ extension: 'min.js' }), 'a.min.js'],
  ['a map with a leading slash', () => ({ map: (name) => `/x/${name}` }), 'x/a.ts'],
  ['a map to a full path', (p) => ({ map: (name) => p.path(`x/${name}`) }), 'x/a.ts'],
]) {
  test(`newer finds the target with ${label}`, async (t) => {
    const p = project(t, { a: '' });
    const count = async () =>
      (await through(newer(p.dir, options(p)), [timed('a.ts', { mtime: new Date(1000) })])).length;
    t.is(await count(), 1);
    p.write(target, '');
    t.is(await count(), 0);
  });
}

test('newer takes a time that is a number', async (t) => {
  const files = [{ mtime: 1000 }, { mtimeMs: 1000 }, { mtime: Date.now() + 9e6 }].map((stat) =>
    timed('a', stat),
  );
  t.deepEqual(await through(newer(project(t, { a: '' }).dir), files), [files[2]]);
});

test('newer fails for an option that cannot give a target', async (t) => {
  const p = project(t, { all: '' });
  for (const [options, message] of [
    [{ dest: p.path('all'), ext: '.js' }, /one file for all/],
    [{ map() {} }, /map.*must return a path/],
    [{ dest() {} }, /dest.*must return a path/],
  ])
    await t.throwsAsync(through(newer(options), [vinyl('a')]), { message });
});
