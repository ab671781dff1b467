import test from 'ava';
import fs from 'node:fs';
import { parseExpression } from '../../../src/conditions/expression/parse.js';
import { gitchanged } from '../../../src/index.js';
import { project, refusal } from '../../helpers/files.js';
import { commit, listedBy, repository, seenFrom } from '../../helpers/git.js';

const FILES = {
  'packages/a/src/x.js': '1',
  'packages/b/src/y.js': '1',
  'shared/z.js': '1',
  'shared/w.md': '1',
};

test('globs select through .. what they select elsewhere', async (t) => {
  const p = repository(t, FILES);
  p.write('packages/a/src/x.js', '2');
  const [a, b] = ['packages/a', 'packages/b'].map((folder) => seenFrom(t, p, folder));
  for (const files of ['../../packages/*/src/**', '../../**/*.js', '../..', p.path('packages')])
    t.deepEqual(await listedBy(b, gitchanged('HEAD', files)), ['../a/src/x.js'], files);
  for (const files of ['..', '../*/src/**', ['src', '../a'], { dir: '..', includes: '**/*.js' }])
    t.deepEqual(await listedBy(a, gitchanged('HEAD', files)), ['src/x.js']);
  for (const files of ['**', ['..', '!../a'], { dir: '..', select: ({ size }) => size > 1 }])
    t.false(await b.evaluate(gitchanged('HEAD', files)));
});

test('lists the files that were added or edited, and exist', async (t) => {
  const p = repository(t, FILES);
  p.remove('shared/z.js');
  t.deepEqual(await listedBy(p, gitchanged()), []);
  p.write('shared/w.md', '2');
  p.write('-new file.js');
  t.deepEqual(await listedBy(p, gitchanged()), ['-new file.js', 'shared/w.md']);
});

test('links are followed, tracked or ignored, to edited and deleted files', async (t) => {
  const p = repository(t, { ...FILES, '.gitignore': 'node_modules' });
  p.link('packages/a/src/common', '../../../shared');
  p.link('packages/a/notes.md', '../../shared/w.md');
  p.link('packages/a/node_modules/shared', '../../../shared');
  p.link('shared/loop', '.');
  commit(p);
  const a = seenFrom(t, p, 'packages/a');
  p.write('shared/w.md', '2');
  t.deepEqual(await listedBy(a, gitchanged('HEAD', 'src')), ['src/common/w.md']);
  t.deepEqual(await listedBy(a, gitchanged('HEAD', '*.md')), ['notes.md']);
  t.true(await a.evaluate(gitchanged('HEAD', 'node_modules/shared/*.md')));
  t.false(await a.evaluate(gitchanged('HEAD', { dir: '.', followSymlinks: false })));
  t.false(await a.evaluate(gitchanged('HEAD', '**/*.js')));
  p.remove('shared/z.js');
  t.true(await a.evaluate(gitchanged('HEAD', '**/*.js')));
});

test('a link that leads elsewhere changes all that is below it', async (t) => {
  const p = repository(t, FILES);
  p.link('current', 'packages/a');
  commit(p);
  fs.unlinkSync(p.path('current'));
  p.link('current', 'packages/b');
  t.deepEqual(await listedBy(p, gitchanged('HEAD', 'current/src/*.js')), ['current/src/y.js']);
  t.false(await p.evaluate(gitchanged('HEAD', 'packages')));
});

test('a project may be reached through a link', async (t) => {
  const p = repository(t, FILES);
  const outside = project(t);
  fs.symlinkSync(p.path('packages/a'), outside.path('link'), 'junction');
  const a = seenFrom(t, outside, 'link');
  p.write('packages/a/src/x.js', '2');
  t.deepEqual(await listedBy(a, gitchanged()), ['src/x.js']);
  t.true(await a.evaluate(gitchanged('HEAD', p.path('packages/a/src'))));
  t.false(await a.evaluate(gitchanged('HEAD', '../b')));
  p.write('packages/b/src/y.js', '2');
  t.true(await a.evaluate(gitchanged('HEAD', '../b')));
});

test('a pattern that could never match is an error', async (t) => {
  const p = repository(t, FILES);
  await t.throwsAsync(
    p.evaluate(gitchanged('HEAD', ['shared', '../other/**'])),
    refusal('GIT', /'..\/other\/\*\*' is outside the repository/),
  );
  for (const source of [
    "gitchanged('HEAD', env.NO_DIR)",
    "gitchanged('HEAD', '${env.NO_DIR}/**')",
    'changed(env.NO_DIR)',
  ])
    await t.throwsAsync(
      p.evaluate(parseExpression(source)),
      refusal('INVALID_OPTION', /env.NO_DIR.* not set/),
    );
});

test('a deleted file counts if a selector can no longer judge it', async (t) => {
  const p = repository(t, FILES);
  p.remove('shared/z.js');
  const isChanged = (select) => p.evaluate(gitchanged('HEAD', { dir: 'shared', select }));
  t.true(await isChanged({ contains: { text: '1' } }));
  t.true(await isChanged({ size: { value: 0, when: 'more' } }));
  t.false(await isChanged({ filename: { name: '*.md' } }));
});
