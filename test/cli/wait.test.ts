import test from 'ava';
import { createServer } from 'node:http';
import { onWindows, project } from '../helpers/files.js';
import { BIN, runIf, startOnTerminal, startRunIf, withTimeForAnAnswer } from '../helpers/processes.js';
import { freePort, listen, serve } from '../helpers/servers.js';

const posix = onWindows ? test.skip : test;

test('--wait runs the command once the file is there', async (t) => {
  const p = project(t);
  const run = startRunIf(p, ['--wait', 'file:dist/main.*.js', '--', 'node', '-p', '1']);
  await run.sees('no file matches');
  p.write('dist/main.1.js');
  t.like(await run.done, { status: 0, stdout: '1\n' });
});

test('a timeout exits 1 with the tree, even when quiet, or runs --else', async (t) => {
  const common = ['--interval', '1h', `tcp:${await freePort()}`, '--quiet', '--then', 'node -p 1'];
  const args = (seconds) => ['--timeout', `${seconds}s`, ...common];
  const [{ status, stdout, stderr }, seconds] = await withTimeForAnAnswer(
    (limit) => runIf(project(t), args(limit)),
    (ending) => ending.stderr,
  );
  t.deepEqual([status, stdout], [1, '']);
  t.regex(
    stderr,
    new RegExp(`^run-if: timed out after ${seconds} s\\n✗ socket\\('\\d+'\\) connection refused\\n$`),
  );
  t.deepEqual(await runIf(project(t), [...args(1), '--else', 'node -p 2']), {
    status: 0,
    stdout: '2\n',
    stderr: '',
  });
});

test('durations are checked', async (t) => {
  t.regex(
    (await runIf(project(t), ['false', '--timeout', 'soon'])).stderr,
    /--timeout takes milliseconds or a duration/,
  );
  t.regex((await runIf(project(t), ['false', '--timeout', '30'])).stderr, /for seconds write --timeout 30s/);
  t.is((await runIf(project(t), ['true', '--hold', '50ms'])).status, 0);
});

posix("wait-on's resources", async (t) => {
  const p = project(t, { 'a b': '' });
  const seen = [];
  const handler = ({ method, url }, response) => response.end(void seen.push(`${method} ${url}`));
  const url = await serve(t, handler);
  await listen(t, createServer(handler), p.path('s'));
  const resources = [
    `${url}/1`,
    `${url.replace('http', 'http-get')}/2`,
    'http-get://unix:s:/3',
    url.replace('http://', 'tcp:'),
    'socket:s',
    'file:a b',
    `file://${p.dir}/a%20b`,
  ];
  t.like(await runIf(p, resources), { status: 0, stderr: '' });
  t.deepEqual(seen, ['HEAD /1', 'GET /2', 'GET /3']);
});

for (const columns of [100, 34]) {
  posix(`a terminal of ${columns} columns shows the cause and the time left on one line`, async (t) => {
    const terminal = startOnTerminal(
      project(t),
      ['node', BIN, '--timeout', '100s', '--socket', String(await freePort())],
      { columns },
    );
    await terminal.sees('refused');
    terminal.child.stdin.write('\x03');
    const { status, stdout } = await terminal.done;
    const frame = stdout.split(/.\[\?7[lh]/).find((text) => text.includes('refused'));
    t.regex(
      frame,
      columns > 80
        ? /^. waiting for socket\('\d+'\): connection refused \(\d+ s left\)$/
        : /^. connection refused \(\d+ s left\)$/,
    );
    t.true(frame.length <= columns);
    t.deepEqual([status, stdout.split('\n').length], [130, 2]);
  });
}
