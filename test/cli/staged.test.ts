import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import ava from 'ava';
import { gitchanged } from '../../src/index.js';
import { onWindows, refusal } from '../helpers/files.js';
import { commit, git, listedBy, repository } from '../helpers/git.js';
import { runLine } from '../helpers/lines.js';
import { BIN, cleanEnv } from '../helpers/processes.js';
import { writeExecutable } from '../helpers/recipes.js';

const test = onWindows ? ava.skip : ava;

/** Tidies each file, deletes one that asks for it, and fails after one that is broken. */
const FORMAT = `for file; do
  if grep -q messy "$file"; then text=$(sed s/messy/tidy/ "$file"); printf %s "$text" > "$file"; fi
  if grep -q broken "$file"; then status=7; fi
  if grep -q useless "$file"; then rm "$file"; fi
done
exit $status`;

/** A repository whose pre-commit hook formats the staged files, from the folder web. */
function withHook(t, flags = '--restage') {
  const p = repository(t, { 'web/format.sh': FORMAT, 'web/a.js': 'a', 'web/b.js': 'b', 'web/c.js': 'c' });
  const line = `"${process.execPath}" "${BIN}" --staged "**/*.js" ${flags} -- sh format.sh {changed}`;
  writeExecutable(p, '.git/hooks/pre-commit', `#!/bin/sh\ncd web\n${line}\n`);
  return p;
}

function tryCommit(p, ...args) {
  const who = ['-c', 'user.name=test', '-c', 'user.email=test@example.test', '-c', 'commit.gpgsign=false'];
  const { status, stderr } = spawnSync('git', [...who, 'commit', '-m', 'change', ...args], {
    cwd: p.path('web'),
    env: cleanEnv(),
    encoding: 'utf8',
  });
  return { status, stderr: stderr.replace(/^run-if: running .*\n/, '') };
}

const show = (p, object) => String(git(p, 'show', object));
const statusOf = (p) => String(git(p, 'status', '--porcelain'));

function stage(p, files) {
  for (const [name, text] of Object.entries(files)) p.write(name, text);
  git(p, '--literal-pathspecs', 'add', '--force', ...Object.keys(files));
}

test('--restage commits the edits to new, renamed and ignored files, and nothing else', (t) => {
  const p = withHook(t);
  p.write('.git/info/exclude', 'ignored.js');
  git(p, 'mv', 'web/a.js', 'web/moved.js');
  git(p, 'rm', '--cached', 'web/c.js');
  p.write('web/c.js', 'messy');
  p.write('web/b.js', 'messy and unstaged');
  stage(p, {
    'web/moved.js': 'messy',
    'web/[b].js': 'messy',
    'web/ignored.js': 'messy',
    'web/x.js': 'useless',
  });
  t.like(tryCommit(p), {
    status: 0,
    stderr: 'run-if: staged the edits to [b].js, ignored.js, moved.js, x.js\n',
  });
  for (const name of ['moved', '[b]', 'ignored']) t.is(show(p, `HEAD:web/${name}.js`), 'tidy');
  t.is(statusOf(p), ' M web/b.js\n?? web/c.js\n');
  t.deepEqual([p.read('web/b.js'), p.read('web/c.js')], ['messy and unstaged', 'messy']);
});

test('--restage works under git commit -a, and under git commit FILE', (t) => {
  const p = withHook(t);
  p.write('web/a.js', 'messy');
  p.remove('web/c.js');
  t.is(tryCommit(p, '-a').status, 0);
  t.deepEqual([show(p, 'HEAD:web/a.js'), statusOf(p)], ['tidy', '']);
  stage(p, { 'web/b.js': 'messy' });
  p.write('web/a.js', 'messy 2');
  t.is(tryCommit(p, 'a.js').status, 0);
  t.deepEqual(
    [show(p, 'HEAD:web/a.js'), show(p, ':web/b.js'), statusOf(p)],
    ['tidy 2', 'messy', 'M  web/b.js\n'],
  );
});

for (const flag of ['--no-assume-unchanged', '--assume-unchanged', '--skip-worktree'])
  test(`an edit to a partly staged file stops the commit, under ${flag}`, (t) => {
    const p = withHook(t);
    stage(p, { 'web/a.js': 'messy', 'web/b.js': 'messy' });
    git(p, 'update-index', flag, 'web/a.js');
    p.write('web/a.js', 'messy\nunstaged');
    const { status, stderr } = tryCommit(p);
    t.regex(stderr, /edited a\.js, of which only a part is staged.*git add -p/);
    t.deepEqual(
      [status, show(p, ':web/a.js'), p.read('web/a.js'), show(p, ':web/b.js'), show(p, 'HEAD:web/b.js')],
      [1, 'messy', 'tidy\nunstaged', 'tidy', 'b'],
    );
  });

test('an edit that git will not stage stops the commit', (t) => {
  const p = withHook(t);
  stage(p, { 'web/a.js': 'messy' });
  git(p, 'update-index', '--assume-unchanged', 'web/a.js');
  const { status, stderr } = tryCommit(p);
  t.regex(stderr, /edits to a\.js cannot be staged/);
  t.is(status, 1);
});

test('a partly staged file that is not edited, or is gone from the disk, gets a warning', (t) => {
  const p = withHook(t);
  stage(p, { 'web/a.js': '1', 'web/b.js': '1' });
  p.write('web/a.js', '2');
  p.remove('web/b.js');
  const { status, stderr } = tryCommit(p);
  t.regex(stderr, /warning: there are unstaged changes in a\.js, b\.js,/);
  t.deepEqual([status, show(p, 'HEAD:web/a.js'), statusOf(p)], [0, '1', ' M web/a.js\n D web/b.js\n']);
});

test('line endings that git converts are no unstaged change', (t) => {
  const p = withHook(t);
  stage(p, { '.gitattributes': '*.js text eol=crlf', 'web/a.js': 'messy\r\n1' });
  t.like(tryCommit(p), { status: 0, stderr: 'run-if: staged the edits to a.js\n' });
  t.is(show(p, 'HEAD:web/a.js'), 'tidy\n1');
});

test('a command that fails keeps its exit code, and nothing is staged', async (t) => {
  const p = withHook(t);
  stage(p, { 'web/a.js': 'messy', 'web/b.js': 'broken' });
  const { status, stderr } = await runLine(p, [
    '--staged',
    'web',
    '--restage',
    '--then',
    'sh web/format.sh {changed}',
  ]);
  t.regex(stderr, /edits to web\/a\.js are not staged, since it failed/);
  t.deepEqual([status, show(p, ':web/a.js')], [7, 'messy']);
});

test('without --restage an edit is warned of, even under --quiet, and a clean run says nothing', (t) => {
  const p = withHook(t, '--quiet');
  stage(p, { 'web/a.js': '1' });
  t.like(tryCommit(p), { status: 0, stderr: '' });
  stage(p, { 'web/a.js': 'messy', 'web/b.js': '1' });
  p.write('web/b.js', '2');
  const { status, stderr } = tryCommit(p);
  t.regex(
    stderr,
    /warning: there are unstaged changes in b\.js,.*\n.*warning: .* edits to a\.js .* --restage/,
  );
  t.deepEqual([status, show(p, 'HEAD:web/a.js')], [0, 'messy']);
});

test('--restage needs --staged, and covers one that --any did not ask', async (t) => {
  const p = withHook(t);
  stage(p, { 'web/a.js': 'messy' });
  const command = ['--restage', '--', 'sh', 'web/format.sh', 'web/a.js'];
  t.like(await runLine(p, ['--gitchanged', 'HEAD', ...command]), { status: 2 });
  t.like(await runLine(p, ['--any', '--available', 'web', '--staged', 'web', ...command]), { status: 0 });
  t.is(show(p, ':web/a.js'), 'tidy');
});

test('links, and what lies behind them, are not listed', async (t) => {
  const p = repository(t, { 'lib/a.js': '', 'notes.txt': '' });
  p.link('notes.js', 'notes.txt');
  commit(p);
  p.link('link.js', 'lib/a.js');
  p.link('folder', 'lib');
  stage(p, { 'b.js': '', 'notes.txt': '2' });
  git(p, 'add', '.');
  t.deepEqual(await listedBy(p, gitchanged({ staged: true, files: '**/*.js' })), ['b.js']);
});

test('a glob that needs **/ is pointed out', async (t) => {
  const p = repository(t, { a: '' });
  stage(p, { 'src/a.js': '', 'b.md': '' });
  const hint = /\*\.js does not look in subfolders, where \*\*\/\*\.js would match/;
  t.regex(await p.observe(gitchanged({ staged: true, files: '*.js' })), hint);
  t.notRegex(await p.observe(gitchanged({ staged: true, files: ['*.js', '*.ts', '!src/**'] })), /subfolders/);
  t.regex((await runLine(p, ['--staged', '*.md', '--staged', '*.js', '--', 'true'])).stderr, hint);
});

(process.platform === 'linux' ? ava : ava.skip)(
  'a name that is not UTF-8 counts, and is refused in a list',
  async (t) => {
    const p = repository(t, { a: '' });
    const path = Buffer.concat([Buffer.from(`${p.dir}/`), Buffer.from('caf\xe9.js', 'latin1')]);
    fs.writeFileSync(path, '');
    const refused = refusal('UNREADABLE', /caf.\.js is not valid UTF-8/);
    t.true(await p.evaluate(gitchanged('HEAD', '*.js')));
    await t.throwsAsync(listedBy(p, gitchanged()), refused);
    git(p, 'add', '.');
    await t.throwsAsync(listedBy(p, gitchanged({ staged: true })), refused);
    t.like(await runLine(p, ['--quiet', '--staged', '*.js', '--', 'true']), { status: 0, stderr: '' });
    t.like(await runLine(p, ['--staged', '*.js', '--restage', '--', 'true']), { status: 2 });
    commit(p);
    fs.unlinkSync(path);
    t.deepEqual(await listedBy(p, gitchanged()), []);
  },
);
