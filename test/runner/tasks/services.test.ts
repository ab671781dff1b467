import test from 'ava';
import { available, changed, logged, run, service, socket, task } from '../../../src/index.js';
import { onWindows, project } from '../../helpers/files.js';
import { isAlive, until } from '../../helpers/processes.js';
import { freePort, serve } from '../../helpers/servers.js';

const posix = onWindows ? test.skip : test;

/** A project whose services and tasks note what happens to them. */
function noting(t, files = {}) {
  const p = project(t, { 'package.json': {}, events: '', ...files });
  const note = (word) => `echo ${word} >> '${p.path('events')}'`;
  const server = (name, { says = 'up', ...options } = {}) =>
    service({
      start: `trap "${note(`-${name}`)}; exit" TERM; ${note(`+${name}`)}; echo $$ > ${name}.pid; echo ${says} >&2; while :; do sleep 60 & wait; done`,
      ready: logged('up'),
      ...options,
    });
  function events() {
    const all = p.read('events').split('\n').filter(Boolean).join(' ');
    p.write('events');
    return all;
  }
  const go = (tasks, options) => run(tasks, { context: p.context, ...options });
  return { ...p, note, server, events, go };
}
const statuses = (results) => results.map(({ name, status }) => `${name} ${status}`).join(', ');

for (const jobs of [1, 3]) {
  posix(
    `services start in order, are shared, and end in reverse after the last dependent, with ${jobs} jobs`,
    async (t) => {
      const { note, server, events, go, printed } = noting(t);
      const build = task({ run: note('build') });
      const db = server('db');
      const web = server('web', { depends: [build, db] });
      const one = task({ depends: web, run: note('one') });
      const two = task({ depends: [one, web], run: note('two') });
      const report = task({ depends: two, run: note('report') });
      const results = await go({ build, db, web, one, two, report }, { targets: 'report', jobs });
      t.is(events(), 'build +db +web one two -web -db report');
      t.true(results.every(({ status }) => status === 'ran'));
      t.regex(printed(), /^\[web\] up$/m);
    },
  );
}

posix(
  'a service starts only for a task that really runs, and what makes the service counts for that',
  async (t) => {
    const p = noting(t, { 'src/a': '1', 'e2e/a': '1', 'web.sh': 'echo up port $$ >&2; sleep 60' });
    const build = task({ if: changed('src', 'out'), run: 'cp src/a out' });
    const web = service({ depends: build, start: 'sh web.sh', ready: logged(/port (?<port>\d+)/) });
    const e2e = task({ depends: web, if: changed('e2e'), env: { URL: ':${port}' }, run: p.note('$URL') });
    const other = task({ depends: web, run: (context) => context.get('port') });
    const again = async (targets = 'e2e') => statuses(await p.go({ build, web, e2e, other }, { targets }));
    t.is(await again(), 'build ran, web ran, e2e ran');
    t.is(p.events(), `:${p.context.get('port')}`);
    t.is(await again(), 'build skipped, web skipped, e2e skipped');
    t.is(await again(['other', 'e2e']), 'build skipped, web ran, other ran, e2e skipped');
    p.write('src/a', '2');
    t.is(await again(), 'build ran, web ran, e2e ran');
    p.write('web.sh', `${p.read('web.sh')}0`);
    t.is(await again(), 'build skipped, web ran, e2e ran');
  },
);

posix('each task gets the properties that its own services found', async (t) => {
  const { note, server, events, go } = noting(t);
  const ready = logged(/up(?<port>\d)/);
  const [a, b] = ['1', '2'].map((port) => server(port, { says: `up${port}`, ready }));
  const both = task({ depends: [a, b], run: () => {} });
  const user = (one) => task({ depends: [both, one], env: { PORT: '${port}' }, run: note('port$PORT') });
  await go([user(a), user(b)]);
  t.regex(events(), /port1 -1 port2 -2$/);
});

posix('a service behind a skipped task is not started', async (t) => {
  const { note, server, events, go } = noting(t);
  await go(task({ depends: task({ if: false, depends: server('db') }), run: note('work') }));
  t.is(events(), 'work');
});

posix('under a target with no run, services stay up until the run is aborted', async (t) => {
  const p = noting(t);
  const stop = new AbortController();
  const dev = task({ depends: [p.server('a'), p.server('b', { ready: undefined })] });
  const lint = task({ run: p.note('lint') });
  const running = t.throwsAsync(p.go({ dev, lint }, { signal: stop.signal }));
  await until(() => p.printed().includes('up until') && p.exists('b.pid'));
  t.deepEqual(p.events().split(' ').sort(), ['+a', '+b', 'lint']);
  stop.abort();
  await running;
  t.is(p.events(), '-b -a');
});

for (const ending of ['exit 3', 'exit 0']) {
  posix(
    `a service that dies with ${ending} fails its running dependent at once, with its last lines`,
    async (t) => {
      const p = noting(t);
      const start = `echo up >&2; until test -s work.pid; do sleep .01; done; echo out of memory >&2; ${ending}`;
      const web = service({ start, ready: logged('up') });
      const e2e = task({
        depends: web,
        run: 'echo $$ > work.pid; sleep 600',
        retries: 2,
        finally: p.note('last'),
      });
      const error = await t.throwsAsync(p.go({ web, e2e }, { targets: 'e2e' }));
      t.is(statuses(error.results), 'web failed, e2e failed');
      t.regex(error.results[1].reason, /^the service web failed: .* exited with \d\n[^]* {2}out of memory$/);
      t.deepEqual([error.exitCode, isAlive(Number(p.read('work.pid'))), p.events()], [1, false, 'last']);
    },
  );
}

posix('a service that does not come up fails the tasks behind it, and others keep going', async (t) => {
  const { note, server, events, go } = noting(t);
  const db = server('db', { ready: available('never'), maxWait: 300 });
  const web = server('web', { depends: db });
  const tasks = { db, web, e2e: task({ depends: web, run: note('e2e') }), lint: task({ run: note('lint') }) };
  const { results } = await t.throwsAsync(go(tasks, { targets: ['e2e', 'lint'], keepGoing: true }));
  t.is(statuses(results), 'db failed, web stopped, e2e failed, lint ran');
  t.regex(results[2].reason, /service db failed: timed out/);
  t.notRegex(events(), /web|e2e/);
});

posix('a launcher with a stop command is no death, and a reused server is left alone', async (t) => {
  const p = noting(t);
  const launcher = service({ start: 'touch up', ready: available('up'), stop: p.note('stop') });
  const url = await serve(t, (_, response) => response.end());
  const reused = p.server('web', { ready: socket(url), reuse: true, stop: p.note('never') });
  await p.go(task({ depends: [launcher, reused], run: `sleep .3; ${p.note('work')}` }));
  t.is(p.events(), 'work stop');
});

posix('a service has its own env and cwd, also in its test', async (t) => {
  const port = await freePort();
  const p = noting(t, {
    'app/listen.cjs': "require('net').createServer().listen(process.env.PORT, '127.0.0.1')",
  });
  const web = service({
    cwd: 'app',
    env: { PORT: port },
    start: 'node listen.cjs',
    ready: socket('${env.PORT}'),
  });
  await p.go(task({ depends: web, run: async () => t.true(await p.evaluate(socket(port))) }));
  t.false(await p.evaluate(socket(port)));
});

posix('a dry run shows the services that it would start', async (t) => {
  const { server, events, go } = noting(t);
  const [a, b] = [server('a'), server('b')];
  const tasks = {
    a,
    b,
    yes: task({ depends: a, run: 'true' }),
    no: task({ depends: b, if: false, run: 'true' }),
  };
  const results = await go(tasks, { targets: ['yes', 'no'], dryRun: true });
  t.is(statuses(results), 'a would run, yes would run, b skipped, no skipped');
  t.is(events(), '');
});

test('options that would do nothing are refused', (t) => {
  t.throws(() => service({ start: 'a', reuse: true }), { message: /'reuse' needs 'ready'/ });
  t.throws(() => service({ start: 'a', run: 'b' }), { message: /unknown option 'run'/ });
  t.throws(() => service({ ready: true }), { message: /start/ });
  t.throws(() => task({ depends: 'a', timeout: '1s' }), { message: /'timeout' needs 'run'/ });
});
