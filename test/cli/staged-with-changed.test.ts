import ava from 'ava';
import { onWindows } from '../helpers/files.js';
import { git, repository } from '../helpers/git.js';
import { runLine } from '../helpers/lines.js';

const test = onWindows ? ava.skip : ava;

const FILES = { 'package.json': '{}', '.gitignore': 'node_modules', 'a.js': '', 'b.js': '', 'a.map': '' };
const STAGED = ['--staged', '*.js'];
const CHANGED = ['--changed', '*.js'];
const ECHO = ['--', 'echo', '{changed}'];

const inIndex = (p, name) => String(git(p, 'show', `:${name}`));

function stage(p, files) {
  for (const [name, text] of Object.entries(files)) p.write(name, text);
  git(p, 'add', ...Object.keys(files));
}

test('a restore from the cache counts as an edit by the command', async (t) => {
  const p = repository(t, FILES);
  const guard = ['--staged', 'a.*', '--changed', 'a.js', '--output', 'a.map', '--cache'];
  const copy = (...flags) => runLine(p, [...guard, ...flags, '--', 'cp', 'a.js', 'a.map']);
  stage(p, { 'a.js': 'one' });
  await copy();

  stage(p, { 'a.map': 'stale' });
  p.remove('a.map');
  t.regex((await copy()).stderr, /restored .*\n.*warning: .* edits to a\.map are not staged/);
  t.is(inIndex(p, 'a.map'), 'stale');

  p.remove('a.map');
  t.like(await copy('--restage'), { status: 1 });
  t.is(inIndex(p, 'a.map'), 'stale');

  p.write('a.map', 'stale');
  t.regex((await copy('--restage')).stderr, /running .*\n.*staged the edits to a\.map/);
  t.is(inIndex(p, 'a.map'), 'one');
});

test('a skip by changed warns of a partly staged file, whichever condition comes first', async (t) => {
  for (const guard of [
    [...STAGED, ...CHANGED],
    [...CHANGED, ...STAGED, '--restage'],
  ]) {
    const p = repository(t, FILES);
    stage(p, { 'a.js': 'bad', 'b.js': 'good' });
    p.write('a.js', 'good');
    await runLine(p, [...guard, ...ECHO]);
    const { status, stderr } = await runLine(p, [...guard, ...ECHO]);
    t.regex(stderr, /skipped .*\n.*warning: there are unstaged changes in a\.js,/);
    t.deepEqual([status, inIndex(p, 'a.js')], [0, 'bad']);
    git(p, 'add', 'a.js');
    t.regex((await runLine(p, [...guard, ...ECHO])).stderr, /^run-if: skipped .*\n$/);
  }
});

test('with --restage the list has only staged files, and the others are not recorded as done', async (t) => {
  const p = repository(t, FILES);
  const listed = async () => (await runLine(p, [...STAGED, ...CHANGED, '--restage', ...ECHO])).stdout;
  // The first pass has no record, and the second has that of the first.
  for (const text of ['one', 'two']) {
    stage(p, { 'a.js': text });
    p.write('b.js', text);
    t.is(await listed(), 'a.js\n');
    git(p, 'add', 'b.js');
    t.is(await listed(), 'a.js b.js\n');
    t.is(await listed(), '');
    git(p, 'commit', '-m', text);
  }
});

test('without --restage the list has the files of both conditions, with a warning', async (t) => {
  const p = repository(t, FILES);
  stage(p, { 'a.js': 'one' });
  const { stdout, stderr } = await runLine(p, [...STAGED, ...CHANGED, ...ECHO]);
  t.is(stdout, 'a.js b.js\n');
  t.regex(stderr, /warning: \{changed\} also has b\.js,/);
});

test('an edit to a staged file that the glob does not match is warned of, and not staged', async (t) => {
  const p = repository(t, FILES);
  const warning = /warning: the command's edits to a\.map are not staged/;
  for (const args of [
    [...STAGED, '--then', 'cp a.js a.map'],
    [...STAGED, '--restage', '--then', 'rm a.map'],
    ['--staged', '*.css', '--else', 'cp a.js a.map'],
  ]) {
    stage(p, { 'a.js': 'one', 'a.map': 'stale' });
    const { status, stderr } = await runLine(p, args);
    t.regex(stderr, warning);
    t.deepEqual([status, inIndex(p, 'a.map')], [0, 'stale']);
  }
  // The file is partly staged by now. Neither leaving it alone nor writing what is staged loses an edit.
  for (const line of ['true', 'printf stale > a.map'])
    t.notRegex((await runLine(p, [...STAGED, '--then', line])).stderr, /warning/);
});
