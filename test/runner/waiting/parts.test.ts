import test from 'ava';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { and, available, env, logged, not, or, socket, waitfor, withService } from '../../../src/index.js';
import { onWindows, project, refusal } from '../../helpers/files.js';
import { listen } from '../../helpers/servers.js';

const posix = onWindows ? test.skip : test;

test('a part that is true is asked at most once a second, and once more at the end', async (t) => {
  const { context } = project(t);
  let connections = 0;
  const port = await listen(
    t,
    net.createServer((peer) => peer.resume(connections++)),
  );
  let checks = 0;
  const began = Date.now();
  await waitfor(
    and(socket(port), () => ++checks >= 20),
    { checkEvery: 1, context },
  );
  t.true(connections <= 2 + (Date.now() - began) / 1000, `${connections} connections`);
});

test('a wait does not end on a remembered answer that is no longer true', async (t) => {
  const { context } = project(t);
  const server = net.createServer((peer) => peer.resume());
  const port = await listen(t, server);
  const closes = () => (server.listening ? !server.close() : true);
  await t.throwsAsync(waitfor(and(socket(port), closes), { maxWait: '1.5s', context }), {
    message: /refused/,
  });
});

test('a timeout blames the part that stayed false, not the one that the deadline cut', async (t) => {
  const { context } = project(t);
  let calls = 0;
  const slowLater = (_, { signal }) => ++calls === 1 || sleep(60_000, true, { signal });
  const { verdict } = await t.throwsAsync(
    waitfor(and(slowLater, available('never')), { maxWait: '1s', context }),
  );
  t.like(verdict.children, [{ result: true }, { result: false }]);
});

test('fixed facts end a wait only if they leave no way to true', async (t) => {
  const { context } = project(t, {}, { env: { SET: '1' } });
  const ending = (test, maxWait) =>
    t.throwsAsync(waitfor(test, { maxWait, context }), { name: 'TimeoutError' });
  for (const test of [and(available('x'), env('UNSET')), not(or(available('x'), env('SET')))])
    t.regex((await ending(test, '1h')).message, /^gave up at once/);
  for (const test of [or(available('x'), env('UNSET')), and(available('x'), env('SET'))])
    t.regex((await ending(test, 50)).message, /^timed out/);
});

test('failIf ends a wait whose check hangs, wins a tie, and is no timeout', async (t) => {
  const { context } = project(t, { crashed: '' });
  const options = { failIf: available('crashed'), maxWait: '1h', timeoutProperty: 'late', context };
  for (const test of [() => new Promise(() => {}), true])
    await t.throwsAsync(waitfor(test, options), { code: 'FAIL_IF', message: /crashed/ });
  t.false(context.has('late'));
});

test('logged with no server is an error, not a wait', async (t) => {
  await t.throwsAsync(project(t).evaluate(not(logged('x'))), refusal('USAGE', /--start/));
});

posix('withService takes a shell line, and fails with it', async (t) => {
  const p = project(t);
  const service = {
    start: 'touch up; sleep 60',
    ready: available('up'),
    stop: 'rm up; false',
    context: p.context,
  };
  await withService(service, 'cp up seen');
  t.deepEqual([p.exists('seen'), p.exists('up')], [true, false]);
  await t.throwsAsync(withService(service, 'exit 4'), { message: 'exit 4 exited with 4' });
});
