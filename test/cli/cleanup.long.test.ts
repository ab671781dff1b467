import test from 'ava';
import { project } from '../helpers/files.js';
import { BIN, isAlive, runIf, startRunIf, until } from '../helpers/processes.js';

const linux = process.platform === 'linux' ? test.serial : test.skip;

const STARTED = 'until test -e pid; do sleep .01; done';
const PRELUDE = `import cp from 'node:child_process'; import { promisify } from 'node:util';
  import { available, changed, service, task } from 'run-if';
  const exec = promisify(cp.exec), bin = 'node ${BIN}';
  const server = { start: 'sh work.sh', ready: available('pid') };
  export const bad = task({ run: '${STARTED}; exit 3' });`;

const configured = (t, tasks) =>
  project(t, {
    'run-if.config.mjs': `${PRELUDE} ${tasks}`,
    'work.sh': 'echo $$ > new; mv new pid; exec sleep 600',
    'state.sh': `if grep -qs ') [^Z]' /proc/$(cat pid)/stat; then echo "$1 up"; else echo "$1 down"; fi >> log`,
    'src/a': '',
  }).install();
const survives = (p) => isAlive(Number(p.read('pid')));

async function stopped(p, args, signal: NodeJS.Signals = 'SIGTERM') {
  const { child, done } = startRunIf(p, ['task', ...args]);
  await until(() => p.exists('pid'));
  child.kill(signal);
  return done;
}

for (const call of [`exec('sh work.sh; :')`, `exec('sh work.sh; :', { signal })`]) {
  linux(`a signal or a failure ends what a function awaits: ${call}`, async (t) => {
    const tasks = `export const a = task({ run: async (_, { signal }) => { await ${call}; } });`;
    const [p, q] = [configured(t, tasks), configured(t, tasks)];
    t.deepEqual([(await stopped(p, ['a'])).status, survives(p)], [143, false]);
    t.deepEqual([(await runIf(q, ['task', 'a', 'bad', '--jobs', '2'])).status, survives(q)], [3, false]);
  });
}

for (const [start, target, stays] of [
  [`await exec('sh work.sh >/dev/null 2>&1 & ${STARTED}')`, 'a', true],
  [`await exec('sh work.sh >/dev/null 2>&1 & ${STARTED}')`, 'bad', false],
  [`cp.spawn('sh', ['work.sh'], { stdio: 'ignore' }).unref()`, 'bad', true],
] as const) {
  linux(`a function's daemon stays after a success, or with unref: ${target}, ${stays}`, async (t) => {
    const p = configured(t, `export const a = task({ run: async () => { ${start}; } });`);
    await runIf(p, ['task', 'a', target]);
    t.is(survives(p), stays);
    if (survives(p)) process.kill(Number(p.read('pid')));
  });
}

for (const run of ['line', `[line + ' || :', 'test -e log']`, 'async () => { await exec(line); }']) {
  linux(`a retry meets nothing of the failed attempt: ${run}`, async (t) => {
    const p = configured(
      t,
      `const line = 'if test -e pid; then sh state.sh retry; else sh work.sh >/dev/null 2>&1 & ${STARTED}; false; fi';
      export const a = task({ retries: 1, run: ${run} });`,
    );
    t.deepEqual([(await runIf(p, ['task', 'a'])).status, p.read('log')], [0, 'retry down\n']);
  });
}

const DEV = `export const dev = task({ depends: service(server), finally: 'sh state.sh finally' });`;

for (const args of ['dev', 'outer', 'dev --watch']) {
  linux(`finally comes after the services that its task keeps up: ${args}`, async (t) => {
    const p = configured(
      t,
      `${DEV} export const outer = task({ depends: dev });`.replace(
        'service(server)',
        `[task({ if: changed('src'), run: 'true' }), $&]`,
      ),
    );
    const { child, done } = startRunIf(p, ['task', ...args.split(' ')]);
    await until(() => p.exists('pid'));
    t.false(p.exists('log'));
    child.kill();
    t.deepEqual([(await done).status, p.read('log')], [143, 'finally down\n']);
  });
}

linux('a finally that has waited for services can fail the run', async (t) => {
  const p = configured(
    t,
    `const stack = task({ depends: service(server), finally: 'sh state.sh finally; exit 4' });
    export const e2e = task({ depends: stack, run: 'sh state.sh e2e' });`,
  );
  t.deepEqual([(await runIf(p, ['task', 'e2e'])).status, p.read('log')], [4, 'e2e up\nfinally down\n']);
});

for (const signal of ['SIGTERM', 'SIGINT'] as const) {
  linux(`a nested run ends in its own order, and may outlast the grace: ${signal}`, async (t) => {
    const p = configured(
      t,
      `const db = service({ ...server, stop: 'sh state.sh stop; kill $(cat pid)' });
      export const inner = task({ depends: db, run: 'touch began; sleep 600', finally: 'sleep 6; sh state.sh finally' });
      export const outer = task({ run: bin + ' task inner' });`,
    );
    const { child, done } = startRunIf(p, ['task', 'outer', '--group']);
    await until(() => p.exists('began'));
    child.kill(signal);
    await done;
    t.deepEqual([p.read('log'), survives(p)], ['finally up\nstop up\n', false]);
  });
}

linux('a second Ctrl-C ends the wait for a nested run', async (t) => {
  const p = configured(
    t,
    `export const inner = task({ run: 'touch began; sleep 600', finally: 'sh work.sh' });
    export const outer = task({ run: bin + ' task inner' });`,
  );
  const { child, done } = startRunIf(p, ['task', 'outer', '--group']);
  await until(() => p.exists('began'));
  child.kill('SIGINT');
  await until(() => p.exists('pid'));
  // A repeat that comes very soon counts as the same signal.
  await until(() => !child.kill('SIGINT'));
  t.deepEqual([(await done).status, survives(p)], [130, false]);
});

linux('a failure beside a nested run does not cut short the finally that it is in', async (t) => {
  const p = configured(
    t,
    `export const inner = task({ run: 'true', finally: 'touch pid; sleep 1; touch cleaned' });
    export const outer = task({ run: bin + ' task inner' });`,
  );
  t.deepEqual(
    [(await runIf(p, ['task', 'outer', 'bad', '--jobs', '2'])).status, p.exists('cleaned')],
    [3, true],
  );
});

for (const run of [`line('')`, `line('env -i PATH="$PATH"')`, `() => exec(line(''))`]) {
  linux(`a nested run waits for the lock of a task beside its own: ${run}`, async (t) => {
    const p = configured(
      t,
      `const line = (prefix) => 'until test -e log; do sleep .01; done; ' + prefix + ' ' + bin +
        ' --changed src --output dist --then "echo b >> log; touch dist" 2> err; :';
      export const a = task({ if: changed('src', 'dist'),
        run: 'touch log; until grep -qs "waiting\\\\|running" err; do sleep .01; done; grep -o waiting err >> log; touch dist' });
      export const b = task({ run: ${run} });`,
    );
    t.deepEqual(
      [(await runIf(p, ['task', 'a', 'b', '--jobs', '2'])).status, p.read('log')],
      [0, 'waiting\nb\n'],
    );
  });
}
