import test from 'ava';
import gulp from 'gulp';
import { newer } from '../../src/gulp/index.js';
import { project, refusal } from '../helpers/files.js';
import { through, vinyl } from '../helpers/streams.js';

for (const [label, args, target] of [
  ['map alone', (p) => [{ map: (name) => p.path(`out/${name}.bak`) }], 'out/a.md.bak'],
  [
    'ext, then map',
    (p) => [{ dest: p.path('out'), ext: '.html', map: (name) => `x/${name}` }],
    'out/x/a.html',
  ],
  ["gulp-changed's cwd and extension", (p) => ['out', { cwd: p.dir, extension: 'html' }], 'out/a.html'],
  ['a function for dest', (p) => [(file) => p.path(file.stem)], 'a/a.md'],
  [
    'transformPath',
    (p) => [p.path('out'), { transformPath: (path) => path.replace(/\.md$/, '/index.html') }],
    'out/a/index.html',
  ],
  [
    'hasChanged',
    (p) => [
      p.path('out'),
      {
        hasChanged: async (file, path) =>
          path === p.path('out/a.md') && p.read('out/a.md') === 'old' ? file : undefined,
      },
    ],
    'out/a.md',
  ],
]) {
  test(`finds the target with ${label}`, async (t) => {
    const p = project(t);
    p.write('src/a.md', '', 2000);
    const count = async () => (await through(newer(...args(p)), gulp.src('src/*', { cwd: p.dir }))).length;
    t.is(await count(), 1);
    p.write(target, 'old', 1999);
    t.is(await count(), 1);
    p.write(target, 'new', 2000);
    t.is(await count(), 0);
  });
}

test('a file without a time is taken to be stale', async (t) => {
  t.is((await through(newer(project(t, { a: '' }).dir), [vinyl('a')])).length, 1);
});

test('bad options throw', (t) => {
  t.throws(() => newer(), refusal('MISSING_OPTION', /^newer: needs 'dest'/));
  t.throws(() => newer({ dest: 'a', extras: 'b' }), refusal('UNKNOWN_OPTION', /Did you mean 'extra'/));
  t.throws(() => newer('a', { compare: 'hash' }), refusal('INVALID_OPTION'));
});
