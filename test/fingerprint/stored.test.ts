import fs from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { onWindows, project, ROOT } from '../helpers/files.js';
import { runLine } from '../helpers/lines.js';
import { gulp, runIf } from '../helpers/processes.js';

const posix = onWindows ? test.skip : test;
const OPTIONS = { env: { RUN_IF_CACHE_DIR: 'cache', MODE: 'a' } };

const recordsIn = (p) =>
  fs
    .readdirSync(p.path('cache'), { recursive: true })
    .filter((name) => /[\\/]\w+\.json$/.test(name))
    .map((name) => `cache/${name}`);
const versions = (p) => recordsIn(p).map((name) => JSON.parse(p.read(name)).version);

/** A copy of a fixture whose records were written after all its other files. */
function restored(t, name) {
  const p = project(t);
  fs.cpSync(join(ROOT, 'test/fixtures', name), p.dir, { recursive: true });
  for (const record of recordsIn(p)) p.touch(record, (Date.now() + 2) / 1000);
  return p;
}

const VERSION_1 = [
  "changed({inputs: ['src', {dir: 'lib', excludes: '*.md'}], outputs: 'out', env: 'MODE'})",
  '--',
  'node',
  '-p',
  '1',
];

test('a version 1 record that skips is rewritten as version 3', async (t) => {
  const p = restored(t, 'records-v1');
  p.write('package-lock.json', '1', 1000);
  t.regex((await runLine(p, ['--dry-run', ...VERSION_1], OPTIONS)).stderr, /skipped/);
  t.deepEqual(versions(p), [1]);
  for (let round = 0; round < 2; round++) t.regex((await runLine(p, VERSION_1, OPTIONS)).stderr, /skipped/);
  t.deepEqual(versions(p), [3]);
  p.write('package-lock.json', '2', 1000);
  t.regex((await runLine(p, VERSION_1, OPTIONS)).stderr, /package-lock.json changed/);
});

test('a version 1 record decides on its variables and properties, and not past a newer lockfile', async (t) => {
  const p = restored(t, 'records-v1');
  const reason = async (args, env = {}) =>
    (await runLine(p, ['--dry-run', ...args, ...VERSION_1], { env: { ...OPTIONS.env, ...env } })).stderr;
  t.regex(await reason([], { MODE: 'b' }), /would run .*env.MODE changed/);
  t.regex(await reason(['-Dx']), /would run .*properties changed/);
  p.write('yarn.lock', '', Date.now() / 1000 + 5);
  t.regex(await reason([]), /would run .*yarn.lock is newer than the record/);
});

test('version 1 records of tasks and of gulp are understood, but not past a dependency that has run', async (t) => {
  const [same, edited, earlier] = [1, 2, 3].map(() => restored(t, 'records-v1-tasks').install('gulp'));
  t.regex((await runIf(same, ['task', 'second'], OPTIONS)).stderr, /2 skipped/);
  t.regex((await gulp(same, [], OPTIONS)).stderr, /skipped work/);
  t.deepEqual(versions(same), [3, 3, 3]);
  for (const p of [edited, earlier]) p.write('a.txt', 'edited');
  t.regex((await runIf(edited, ['task', 'second'], OPTIONS)).stderr, /running second: first has just run/);
  await runIf(earlier, ['task', 'first'], OPTIONS);
  t.regex(
    (await runIf(earlier, ['task', 'second'], OPTIONS)).stderr,
    /running second: what its dependencies made is newer/,
  );
});

posix('records stored by format version 2 are still understood', async (t) => {
  const p = restored(t, 'records-v2').install();
  fs.chmodSync(p.path('src/run.sh'), 0o755);
  fs.mkdirSync(p.path('src/empty'));
  p.link('src/link', 'nowhere');
  const options = { env: { ...OPTIONS.env, NODE_OPTIONS: '-r ./machine.cjs' } };
  t.regex((await runIf(p, ['task', 'second', '-Dx=1'], options)).stderr, /1 ran, 2 skipped/);
  t.regex((await runIf(p, ['task', 'failed'], options)).stdout, /^\[ 'lib\/b.txt' \]/);
  p.write('yarn.lock', 'other');
  t.regex(
    (await runIf(p, ['task', 'second', '-Dx=1'], options)).stderr,
    /running second: yarn.lock changed\n/,
  );
});

posix('a version 1 record does not vouch for a variable or a mode that it does not hold', async (t) => {
  const p = restored(t, 'records-v1');
  t.regex(
    (await runLine(p, ['--dry-run', '--env', 'PATH', ...VERSION_1], OPTIONS)).stderr,
    /does not cover env.PATH/,
  );
  fs.chmodSync(p.path('src/a.txt'), 0o755);
  t.regex((await runLine(p, VERSION_1, OPTIONS)).stderr, /src\/a.txt is newer than the record/);
});

posix(
  'a version 2 record is rewritten on a skip, and does not vouch for a config that is newer',
  async (t) => {
    const options = { env: { ...OPTIONS.env, NODE_OPTIONS: '-r ./machine.cjs' } };
    const [same, edited] = [1, 2].map(() => {
      const p = restored(t, 'records-v2').install();
      fs.chmodSync(p.path('src/run.sh'), 0o755);
      fs.mkdirSync(p.path('src/empty'));
      p.link('src/link', 'nowhere');
      return p;
    });
    const second = async (p) => (await runIf(p, ['task', 'second', '-Dx=1'], options)).stderr;
    t.regex(await second(same), /2 skipped/);
    t.deepEqual(versions(same).sort(), [2, 3, 3]);
    same.write('tsconfig.json', '{}', 1000);
    t.regex(await second(same), /running second: tsconfig.json was added/);
    edited.write('tsconfig.json', '{}', Date.now() / 1000 + 5);
    t.regex(await second(edited), /running second: tsconfig.json is newer than the record/);
  },
);
