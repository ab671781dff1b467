import test from 'ava';
import fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { onWindows, project, ROOT } from '../helpers/files.js';
import { BIN, exec, grunt, gulp, runIf, start, startRunIf, until } from '../helpers/processes.js';

const posix = onWindows ? test.skip : test;
const moduleUrl = (path) => JSON.stringify(pathToFileURL(join(ROOT, path)).href);

const CONFIG = `import { task } from 'run-if';
const one = task({ name: 'to-Hunter2"x', run: 'node -p 1' });
export const two = task({ description: 'uses Hunter2"x', depends: [one], env: { DEPLOY_KEY: 'Hunter3' }, run: () => { throw new Error('bad Hunter3'); } });`;

test('lists, graphs, labels, stacks and JSON are masked', async (t) => {
  const p = project(t, { 'run-if.config.mjs': CONFIG }).install();
  const env = { API_TOKEN: 'Hunter2"x', GITHUB_ACTIONS: 'true' };
  for (const args of [['--list'], ['--list', '--json'], ['--graph'], ['two', '--group'], ['two', '--json']]) {
    const { stdout, stderr } = await runIf(p, ['task', ...args], { env });
    t.notRegex(stdout + stderr, /Hunter/, args.join(' '));
    t.regex(stdout + stderr, /\*\*\*/);
    if (args.includes('--json'))
      t.regex(JSON.parse(stdout.trim().split('\n').at(-1))[0].name, /^(two|to-\*{3})$/);
  }
});

test("what gulp prints of a step's error is masked", async (t) => {
  const p = project(t, {
    'gulpfile.mjs': `import { context, waitfor } from 'run-if';
context.set('token', 'Hunter2');
export default waitfor(true, { maxWait: '\${token}' });`,
  }).install('gulp');
  const { stdout, stderr } = await gulp(p);
  t.regex(stderr, /\*\*\*/);
  t.notRegex(stdout + stderr, /Hunter/);
});

test("Grunt's log and errors are masked", async (t) => {
  const p = project(t, {
    'Gruntfile.cjs': `module.exports = (grunt) => {
  require('run-if').context.set('token', 'Hunter2');
  grunt.loadNpmTasks('run-if');
  grunt.registerTask('Hunter2', () => {});
  grunt.registerTask('default', ['if:unset:Hunter2', 'if:unset:Hunter2x']);
};`,
  }).install('grunt');
  const { stdout } = await grunt(p);
  t.regex(stdout, /skipped \*\*\*: /);
  t.regex(stdout, /there is no task '\*\*\*x'/);
});

test('a secret from --dotenv is masked', async (t) => {
  const p = project(t, { '.env': 'API_TOKEN=Hunter2\n' });
  const { stderr } = await runIf(p, ['--dotenv', '.env', '--env', 'API_TOKEN=x', '--', 'echo', 'Hunter2']);
  t.regex(stderr, /skipped echo \*\*\*/);
  t.notRegex(stderr, /Hunter/);
});

const MANY = Array.from({ length: 3000 }, (_, index) => `k${index}=v\n`).join('');

posix('many properties reach a command, and a signal leaves no file of them', async (t) => {
  const p = project(t, { 'many.properties': MANY, 'tmp/keep': '' });
  const tmp = join(p.dir, 'tmp');
  const check = `succeeds('"${process.execPath}" "${BIN}" --isset k2999 && echo > go; sleep 60')`;
  const { child, done } = startRunIf(p, ['--properties', 'many.properties', check], { env: { TMPDIR: tmp } });
  await until(() => fs.existsSync(join(p.dir, 'go')));
  child.kill();
  t.is((await done).status, 143);
  await t.notThrowsAsync(until(() => !fs.readdirSync(tmp).some((name) => name.endsWith('.json'))));
});

posix('a failed write leaves no temporary file', async (t) => {
  const p = project(t, { 'many.properties': MANY });
  const line = 'ulimit -f 1; exec "$0" "$1" true --set z --save many.properties';
  const { status } = await exec('sh', ['-c', line, process.execPath, BIN], { cwd: p.dir });
  t.is(status, 2);
  t.deepEqual(
    fs.readdirSync(p.dir).filter((name) => name.startsWith('many')),
    ['many.properties'],
  );
  t.is(fs.readFileSync(join(p.dir, 'many.properties'), 'utf8'), MANY);
});

const script = (p, code) =>
  start(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', code, p.dir], { cwd: ROOT });

posix('a signal during a write ends the process once the lock and the temporary file are gone', async (t) => {
  const p = project(t);
  const { status } = await script(
    p,
    `import { withLock } from ${moduleUrl('src/system/files/lock.ts')};
import { writeAtomically } from ${moduleUrl('src/system/files/write.ts')};
const path = process.argv[1] + '/saved';
await withLock(path, () => { process.kill(process.pid); return writeAtomically(path, 'x'); });`,
  ).done;
  t.is(status, 143);
  t.deepEqual(
    fs.readdirSync(p.dir).filter((name) => name.startsWith('saved')),
    ['saved'],
  );
});

posix('a file that has to keep its name is removed even after SIGKILL', async (t) => {
  const p = project(t, { private: '' });
  await script(
    p,
    `import { removeWhenWeEnd } from ${moduleUrl('src/system/files/private-file.ts')};
removeWhenWeEnd(process.argv[1] + '/private');
process.kill(process.pid, 'SIGKILL');`,
  ).done;
  await t.notThrowsAsync(until(() => !fs.existsSync(join(p.dir, 'private'))));
});
