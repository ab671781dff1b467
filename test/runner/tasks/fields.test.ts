import test from 'ava';
import { available, changed, env, run, task } from '../../../src/index.js';
import { onWindows, project } from '../../helpers/files.js';
import { isAlive, until } from '../../helpers/processes.js';

const posix = onWindows ? test.skip : test;
const go = (p, tasks, options) => run(tasks, { context: p.context, ...options });
const statusOf = async (...args) => (await go(...args)).at(-1).status;

posix('env hands a property to a shell line as text, and can unset a variable', async (t) => {
  const text = '$(touch x) "a"; b';
  const p = project(t, {}, { properties: { text }, env: { PATH: process.env.PATH, OLD: '1' } });
  await go(p, task({ env: { A: '${text}', OLD: undefined }, run: 'printf %s "$A${OLD-unset}" > got' }));
  t.is(p.read('got'), `${text}unset`);
  const error = await t.throwsAsync(go(p, task({ env: { A: '${OLD}' }, run: 'true' })));
  t.regex(error.message, /variable A needs \$\{OLD\}, which is not set.*\$\{env.OLD\}/);
});

test('the values in env count for changed, and a function that reads one still skips', async (t) => {
  const p = project(t, { a: '' }, { env: { MODE: 'a' } });
  const build = task({
    if: changed('a'),
    env: { X: '${env.MODE}' },
    run: (context) => t.truthy(context.get('env.X')),
  });
  t.deepEqual([await statusOf(p, build), await statusOf(p, build)], ['ran', 'skipped']);
  p.context.env.MODE = 'b';
  t.is(await statusOf(p, build), 'ran');
});

posix('scripts, guards and {changed} start at cwd, which a dependency may make', async (t) => {
  const p = project(t, {
    'package.json': {},
    'seed/src/a': '',
    'seed/package.json': { scripts: { x: 'echo > got' } },
  });
  const make = task({ unless: available('app'), run: 'cp -r seed app' });
  const build = task({ depends: make, cwd: 'app', if: changed('src'), run: 'npm:x -s {changed}' });
  t.is(await statusOf(p, build), 'ran');
  t.is(p.read('app/got'), '-s src/a\n');
  t.is(await statusOf(p, build), 'skipped');
  await t.throwsAsync(go(p, task({ cwd: 'nope', run: 'true' })), { message: /cwd, .*nope, is not a folder/ });
});

test('all that is required and unmet is listed before anything runs', async (t) => {
  const p = project(t);
  const first = task({ requires: [env('UNSET_A'), true, available('b')], run: () => t.fail() });
  const second = task({ depends: first, if: false, requires: 'c', run: () => t.fail() });
  const other = task({ requires: available('d') });
  const error = await t.throwsAsync(go(p, { first, second, other }, { targets: 'second', keepGoing: true }));
  t.regex(p.printed(), /first failed: 2 requirements[^]*UNSET_A[^]*'b'[^]*second failed: .*'c'/);
  t.deepEqual([error.exitCode, error.results.length], [1, 2]);
});

for (const jobs of [1, 2]) {
  posix(`a timeout ends each attempt with 124, and finally runs once, with ${jobs} jobs`, async (t) => {
    const p = project(t);
    const slow = task({
      run: 'echo $$ >> pids; sleep 600',
      timeout: '1s',
      retries: 1,
      finally: ['exit 5', 'echo >> last'],
    });
    const error = await t.throwsAsync(go(p, slow, { jobs }), { message: /timed out after 1 s/ });
    const pids = p.read('pids').trim().split('\n').map(Number);
    t.deepEqual([error.exitCode, pids.filter(isAlive), p.read('last')], [124, [], '\n']);
    t.regex(p.printed(), /retry 1 of 1[^]*finally .* failed too: exit 5/);
  });
}

test('a retry that passes is a success, and a finally that fails is none', async (t) => {
  const p = project(t, { a: '' });
  let [attempts, isClean] = [0, false];
  const flaky = () => ++attempts > 2 || Promise.reject(new Error('flaky'));
  const build = task({
    if: changed('a'),
    run: flaky,
    retries: 2,
    finally: () => isClean || Promise.reject(new Error('dirty')),
  });
  await t.throwsAsync(go(p, build), { message: /dirty/ });
  isClean = true;
  t.deepEqual([attempts, await statusOf(p, build), await statusOf(p, build)], [3, 'ran', 'skipped']);
});

posix('finally runs after an abort, and for a task with no run after a failed dependency', async (t) => {
  const p = project(t);
  const stop = new AbortController();
  const hangs = task({ run: 'touch began; sleep 600', finally: 'touch own' });
  const running = t.throwsAsync(
    go(p, task({ depends: hangs, finally: 'touch outer' }), { signal: stop.signal }),
  );
  await until(() => p.exists('began'));
  stop.abort();
  await running;
  t.deepEqual([p.exists('own'), p.exists('outer')], [true, true]);
});

test('name is a second name, which an export outranks', async (t) => {
  const p = project(t);
  const named = (name) => task({ name, run: () => {} });
  const tasks = { css: named('build:css'), a: named('css'), b: named('twice'), c: named('twice') };
  tasks.all = task({ depends: ['build:css', 'css'] });
  t.deepEqual(
    (await go(p, tasks, { targets: 'all' })).map(({ name }) => name),
    ['css', 'all'],
  );
  await t.throwsAsync(go(p, tasks, { targets: 'twice' }), { message: /'twice' is the name of b and c/ });
});

posix(
  'arguments reach the last command and the functions of the named tasks alone, and count for changed',
  async (t) => {
    const p = project(t, { a: '' });
    const seen = [];
    const see = (_, { args }) => seen.push(args);
    const build = task({ run: [see, 'echo >> got'] });
    const check = task({ depends: build, if: changed('a'), run: ['echo >> got', 'printf [%s] >> got', see] });
    const args = ['a b', '$(x); y'];
    const again = (given) => statusOf(p, { build, check }, { targets: 'check', args: given });
    await again(args);
    t.deepEqual([p.read('got'), seen], ['\n\n[a b][$(x); y]', [[], args]]);
    t.deepEqual([await again(args), await again([])], ['skipped', 'ran']);
    await t.throwsAsync(go(p, { all: task({ depends: build }) }, { args }), { message: /all has no run/ });
  },
);

test('RUN_IF_JOBS is the default for jobs', async (t) => {
  const p = project(t, {}, { env: { RUN_IF_JOBS: '2' } });
  let arrived = 0;
  const meets = () => task({ run: () => (arrived++, until(() => arrived === 2)) });
  await go(p, [meets(), meets()]);
  p.context.env.RUN_IF_JOBS = 'many';
  await t.throwsAsync(go(p, task({})), {
    message: /RUN_IF_JOBS takes a whole number from 1, or auto, not 'many'/,
  });
  t.is(await statusOf(p, task({}), { jobs: 'auto' }), 'ran');
});
