import test from 'ava';
import { condition, isset, run, task, waitfor } from '../../../src/index.js';
import { project } from '../../helpers/files.js';

test('run takes a task, a list or named tasks, and steps use its context', async (t) => {
  const { context } = project(t);
  const first = task({ name: 'first', run: condition('a', true) });
  const second = task({ depends: [first, waitfor(isset('a'))], unless: 'a', run: 'exit 1' });
  const summary = async (...args) =>
    (await run(args[0], { context, ...args[1] })).map(({ name, status }) => `${name} ${status}`);
  t.deepEqual(await summary(second), ['first ran', 'waitfor:isset ran', 'exit 1 skipped']);
  t.deepEqual(await summary([first, first]), ['first ran']);
  t.deepEqual(await summary({ one: first, second, helper: () => {} }, { targets: 'one' }), ['one ran']);
});

test('a failure rejects with the results, and aborts the other tasks', async (t) => {
  const cause = new Error('red');
  const tasks = { waits: task({ run: waitfor(false) }), bad: task({ run: () => Promise.reject(cause) }) };
  const error = await t.throwsAsync(run(tasks, { jobs: 2, context: project(t).context }), {
    name: 'RunError',
    message: 'bad failed: red',
  });
  t.like(error, { cause, exitCode: 1, results: [{ status: 'stopped' }, { status: 'failed' }] });
});

test('no more than jobs tasks run at once', async (t) => {
  let [running, most] = [0, 0];
  async function work() {
    most = Math.max(most, ++running);
    await new Promise((resolve) => setTimeout(resolve, 5));
    running--;
  }
  await run(
    Array.from({ length: 40 }, () => task({ run: work })),
    { jobs: 12, context: project(t).context },
  );
  t.is(most, 12);
});
