import { spawn } from 'node:child_process';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import gulp from 'gulp';
import { filter, unless, when } from '../../src/gulp/index.js';
import { checksum, context } from '../../src/index.js';
import { refusal } from '../helpers/files.js';
import { vinyl } from '../helpers/streams.js';

gulp.on('error', () => {}); // As its command line does.

async function* flow(work) {
  yield* Array(100).fill('more than a stream buffers');
  await work();
}

/** For each completion style, a task that ends as `work` does. */
const STYLES = {
  callback: (work) => (done) => void work().then(() => done(), done),
  promise: (work) => () => work(),
  stream: (work) => () => Readable.from(flow(work)),
  'promise of a stream': (work) => async () => Readable.from(flow(work)),
  'callback and promise': (work) => (done) => work().then(() => done()),
  observable: (work) => () => ({ subscribe: ({ complete, error }) => work().then(complete, error) }),
  series: (work) =>
    gulp.series(
      async () => {},
      gulp.parallel(() => work()),
    ),
  'child process': (work) => () => {
    const child = spawn(process.execPath, ['-e', 'process.exit(Number(fs.readFileSync(0)))']);
    work().then(
      () => child.stdin.end('0'),
      () => child.stdin.end('3'),
    );
    return child;
  },
};

/** Resolves to the calls of the task's callback, each with the events before it. */
async function callsOf(task, events) {
  const calls = [];
  await new Promise((resolve) =>
    task((error) => resolve(calls.push([...events, ...(error ? ['failed'] : [])]))),
  );
  await sleep(30);
  return calls;
}

for (const [style, make] of Object.entries(STYLES)) {
  test(`a ${style} task completes once, after its work`, async (t) => {
    for (const [guard, expected] of [
      [(task) => when(true, task), ['work']],
      [(task) => unless(true, () => t.fail(), task), ['work']],
      [(task) => when(false, task), []],
    ]) {
      const events = [];
      t.deepEqual(await callsOf(guard(make(async () => void events.push(await sleep(10, 'work')))), events), [
        expected,
      ]);
    }
    t.deepEqual(
      await callsOf(
        when(
          true,
          make(() => Promise.reject(new Error('red'))),
        ),
        [],
      ),
      [['failed']],
    );
  });
}

test("an error from one of our streams reaches the guard's callback, marked to print without a stack", async (t) => {
  const guarded = when(true, () => filter(checksum('absent')).end(vinyl('a.js')));
  const error = await new Promise((resolve) => guarded(resolve));
  t.like(error, { code: 'NOT_FOUND', showStack: false });
});

test('a property is read when the task is reached, and the name is kept', async (t) => {
  let runs = 0;
  const guarded = when('late', async function compile() {
    runs++;
  });
  await guarded();
  context.set('late', '');
  await guarded();
  t.deepEqual([guarded.name, runs], ['compile', 1]);
});

test('mistakes are refused when the guard is built', (t) => {
  t.throws(() => when(true, new PassThrough()), refusal('INVALID_OPTION', /use branch/));
  t.throws(() => when("env.A == 'b'", () => {}), refusal('INVALID_OPTION', /looks like an expression/));
});
