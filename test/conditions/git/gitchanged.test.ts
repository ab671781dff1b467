import test from 'ava';
import { gitchanged } from '../../../src/index.js';
import { project, refusal } from '../../helpers/files.js';
import { git, repository } from '../../helpers/git.js';

const FILES = {
  'app/src/é ü.ts': 'one',
  'app/src/b.ts': 'two',
  'app/docs/c.md': '',
  'lib/d.ts': '',
  '.gitignore': '*.log',
};

for (const [name, change, observed] of [
  ['an edit to a non-ASCII name', (p) => p.write('app/src/é ü.ts', 'new'), /^src\/é ü.ts changed/],
  ['a deleted folder', (p) => p.remove('app/src'), /and 1 more/],
  ['a rename out of the folder', (p) => git(p, 'mv', 'app/src/b.ts', 'lib/b.ts'), /^src\/b.ts/],
  ['a rename into the folder', (p) => git(p, 'mv', 'lib/d.ts', 'app/src'), /^src\/d.ts/],
  ['an untracked dot file', (p) => p.write('app/src/new/.env'), /^src\/new\/.env/],
]) {
  test(`from a subfolder, sees ${name}, before and after a commit`, async (t) => {
    const p = repository(t, FILES);
    git(p, 'checkout', '-b', 'work');
    git(p, 'config', 'diff.relative', 'true');
    const app = project(t, {}, { baseDir: p.path('app') });
    t.false(await app.evaluate(gitchanged('main', 'src')));
    change(p);
    t.regex(await app.observe(gitchanged('main', 'src')), observed);
    git(p, 'add', '.');
    git(p, 'commit', '-m', 'change');
    t.true(await app.evaluate(gitchanged({ since: 'main', files: 'src/**' })));
    t.false(await app.evaluate(gitchanged('main', 'docs')));
    t.false(await app.evaluate(gitchanged()));
  });
}

test('ignores touched and ignored files, other folders, and later work on the other branch', async (t) => {
  const p = repository(t, FILES);
  git(p, 'branch', 'work');
  p.write('app/src/b.ts', 'on main');
  git(p, 'commit', '-am', 'main moves on');
  git(p, 'checkout', 'work');
  git(p, 'config', 'diff.autoRefreshIndex', 'false');
  p.touch('app/src/b.ts', 5);
  p.write('app/x.log');
  p.write('lib/d.ts', 'edited');
  const app = project(t, {}, { baseDir: p.path('app') });
  t.false(await app.evaluate(gitchanged('main')));
  t.true(await app.evaluate(gitchanged('main', '../lib')));
  t.true(await app.evaluate(gitchanged('main', { dir: '../lib', includes: '*.ts' })));
});

test('before the first commit everything is new', async (t) => {
  const p = project(t, { a: '' });
  git(p, 'init');
  t.true(await p.evaluate(gitchanged()));
});

test('a bad ref, a shallow clone and a missing repository are errors', async (t) => {
  const p = repository(t, FILES);
  await t.throwsAsync(p.evaluate(gitchanged('nope')), refusal('GIT', /'nope' is not a branch/));
  git(p, 'commit', '--allow-empty', '-m', 'second');
  const clone = project(t);
  await t.throwsAsync(clone.evaluate(gitchanged()), refusal('GIT', /not a git repository/));
  git(clone, 'clone', '--depth=1', `file://${p.dir}`, '.');
  await t.throwsAsync(clone.evaluate(gitchanged('HEAD~1')), refusal('GIT', /shallow clone/));
});

test('a ref is never an option', async (t) => {
  const p = repository(t, FILES);
  p.context.set('ref', '--output=written');
  await t.throwsAsync(p.evaluate(gitchanged('${ref}')), refusal('INVALID_OPTION', /not a branch/));
  t.false(p.exists('written'));
});
