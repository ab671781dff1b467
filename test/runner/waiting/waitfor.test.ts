import test from 'ava';
import fs from 'node:fs';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { and, available, checksum, http, not, socket, stable, waitfor } from '../../../src/index.js';
import { watchFiles } from '../../../src/runner/waiting/file-events.js';
import { project, refusal } from '../../helpers/files.js';
import { until, withTimeForAnAnswer } from '../../helpers/processes.js';
import { freePort, listen, serve } from '../../helpers/servers.js';

const timeout = (message) => ({ name: 'TimeoutError', code: 'TIMEOUT', message });

test('a timeout ends with the verdict tree and the last cause', async (t) => {
  const { context } = project(t);
  const port = await freePort();
  const [error, seconds] = await withTimeForAnAnswer(
    (maxWait) =>
      t.throwsAsync(
        waitfor(and(true, socket(port)), { maxWait, maxWaitUnit: 'second', context }),
        timeout(/./),
      ),
    ({ message }) => message,
  );
  t.regex(
    error.message,
    new RegExp(`^timed out after ${seconds} s\\n✗ and\\n.*\\n {2}✗ socket\\(\\d+\\) connection refused$`),
  );
  t.false(error.verdict.result);
});

test('timeoutProperty goes on in place of failing, and is cleared by a later success', async (t) => {
  const p = project(t);
  const step = waitfor(available('f'), { maxWait: 0, timeoutProperty: 'late', context: p.context });
  t.deepEqual([await step, p.context.get('late')], [false, 'true']);
  p.write('f');
  t.deepEqual([await step, p.context.get('late')], [true, undefined]);
});

test('checks at once, and a long interval does not outlast the deadline', async (t) => {
  let checks = 0;
  await t.throwsAsync(
    waitfor(() => ++checks < 0, {
      maxWait: 300,
      checkEvery: 1,
      checkEveryUnit: 'week',
      context: project(t).context,
    }),
    timeout(/300 ms/),
  );
  t.is(checks, 1);
});

test('a condition that never settles cannot outlast the deadline, and is not turned true', async (t) => {
  const signals = [];
  const hang = (_, { signal }) => new Promise(() => signals.push(signal));
  await t.throwsAsync(
    waitfor(not(hang), { maxWait: 300, context: project(t).context }),
    timeout(/✗ not\n {2}✗ hang no answer in time/),
  );
  t.true(signals.length > 0 && signals.every((signal) => signal.aborted));
});

test('a first connection that stays silent is cut off, and the second works', async (t) => {
  let requests = 0;
  const url = await serve(t, (_, response) => ++requests > 1 && response.end());
  t.true(await waitfor(http(url), { maxWait: '6s', context: project(t).context }));
  t.is(requests, 2);
});

test('checks never overlap, and weeks of waiting do not overflow a timer', async (t) => {
  const events = [];
  async function slow() {
    events.push('start');
    await sleep(20);
    return events.push('end') === 6;
  }
  await waitfor(slow, { maxWait: '52 weeks', checkEvery: 1, context: project(t).context });
  t.deepEqual(events, ['start', 'end', 'start', 'end', 'start', 'end']);
});

test('holdFor starts again when the test turns false', async (t) => {
  const times = [];
  await waitfor(() => times.push(performance.now()) !== 2, {
    holdFor: 500,
    checkEvery: 1,
    context: project(t).context,
  });
  t.true(times.at(-1) - times[2] >= 499);
  await t.throwsAsync(
    waitfor(true, { holdFor: '2s', maxWait: '1s' }),
    refusal('INVALID_OPTION', /cannot hold/),
  );
});

test('an error or a signal ends the wait at once', async (t) => {
  const { context } = project(t);
  await t.throwsAsync(waitfor(checksum('absent'), { maxWait: Infinity, context }), refusal('NOT_FOUND'));
  const controller = new AbortController();
  const abortSoon = () => void setImmediate(() => controller.abort(new Error('enough')));
  await t.throwsAsync(
    waitfor(abortSoon, { maxWait: Infinity, checkEvery: '1h', signal: controller.signal, context }),
    { message: 'enough' },
  );
});

test('a log gets one line each time the reason changes', async (t) => {
  const p = project(t);
  const statuses = [503, 503, 503, 502, 502, 200];
  const port = await freePort();
  const waiting = waitfor(http(`http://localhost:${port}`), { context: p.context })();
  await until(() => p.printed());
  await listen(
    t,
    createServer((_, response) => response.writeHead(statuses.shift()).end()),
    port,
    '127.0.0.1',
  );
  await waiting;
  t.deepEqual(p.printed().match(/(?<=is false: ).*/g), [
    'connection refused',
    'answered 503',
    'answered 502',
  ]);
});

test('a glob is awaited while its folder comes, goes and comes again', async (t) => {
  const p = project(t);
  let checks = 0;
  const script = [
    () => p.write('out/dist/other.js'),
    () => p.remove('out'),
    () => p.write('out/dist/x'),
    () => p.write('out/dist/main.4f.js'),
  ];
  const next = () => (script[checks++]?.(), true);
  await waitfor(and(next, available('out/dist/main.*.js')), { context: p.context });
  t.is(checks, 4);
});

test('file events come for a path whose folder is missing, or was made again', async (t) => {
  const p = project(t);
  let events = 0;
  const watch = watchFiles(() => events++);
  t.teardown(() => watch.close());
  for (const change of [
    () => p.write('a/b/x'),
    () => p.write('a/b/file'),
    () => (p.remove('a'), p.write('a/b/y')),
    () => p.write('a/b/file'),
  ]) {
    await sleep(20);
    watch.add(p.path('a/b/file'));
    events = 0;
    change();
    await until(() => events > 0);
  }
  t.true(events > 0);
});

// The other tests could hold this process up for so long that the file really is quiet.
test.serial('stable waits for a growing file, even one that keeps an old time', async (t) => {
  const p = project(t);
  let writes = 0;
  function grow() {
    if (writes++ >= 5) return true;
    fs.appendFileSync(p.path('big.bin'), 'x');
    p.touch('big.bin', 1000);
    return true;
  }
  t.is(await p.observe(stable('*.bin')), 'no file matches');
  await waitfor(and(grow, stable('*.bin', 500)), { context: p.context });
  t.is(p.read('big.bin'), 'xxxxx');
  t.true(await p.evaluate(stable('big.bin', '1h')));
  p.write('big.bin');
  t.false(await p.evaluate(stable('big.bin', '1h')));
});
