import test from 'ava';
import { onWindows, project } from '../helpers/files.js';
import { runLine } from '../helpers/lines.js';
import { BIN, runIf, startOnTerminal, startRunIf } from '../helpers/processes.js';

const posix = onWindows ? test.skip : test;
const configured = (t, tasks) =>
  project(t, { 'run-if.config.mjs': `import { logged, service, task } from 'run-if'; ${tasks}` }).install();

const TAKING_TURNS = `export const a = task({ run: 'echo a1; touch a; until test -e b; do sleep .01; done; seq 300000; echo a2' }),
  b = task({ run: 'until test -e a; do sleep .01; done; echo b1; touch b; echo b2' });`;

posix('--group prints each task in one piece, however long', async (t) => {
  const args = ['task', 'a', 'b', '--jobs', '2', '--group'];
  const { stdout } = await runIf(configured(t, TAKING_TURNS), args, { env: { GITHUB_ACTIONS: '' } });
  const numbers = Array.from({ length: 300_000 }, (_, index) => `[a] ${index + 1}\n`).join('');
  const [a, b] = [`[a] a1\n${numbers}[a] a2\n`, '[b] b1\n[b] b2\n'];
  t.true(stdout === a + b || stdout === b + a);
});

posix('--group folds on GitHub Actions, with both streams inside', async (t) => {
  const p = configured(t, "export default task({ run: ['echo out', 'echo err >&2; exit 3'] });");
  t.like(await runIf(p, ['task', '--group'], { env: { GITHUB_ACTIONS: 'true' } }), {
    status: 3,
    stdout: '::group::default\nout\nerr\n::endgroup::\n',
  });
});

posix('on a terminal labels have colours, and children are told to keep theirs', async (t) => {
  const p = configured(t, "export const a = task({ run: 'echo is$FORCE_COLOR' });");
  const shown = async (env) =>
    (await startOnTerminal(p, ['node', BIN, 'task', 'a', '--jobs', '2'], { env }).done).stdout;
  t.true((await shown({})).includes('\x1b[36m[a]\x1b[39m is1\r'));
  t.true((await shown({ NO_COLOR: '1' })).includes('\n[a] is\r'));
});

const WEB = `export const web = service({ description: 'Serve', start: 'sh -c "echo up \\\\$0; sleep 600"', ready: logged('up') }),
  e2e = task({ depends: web, run: 'true' });`;

posix('a service as a target gets the arguments, and stays up until a signal', async (t) => {
  const { child, done, sees } = startRunIf(configured(t, WEB), ['task', 'web', '--', '--open']);
  await sees('up until Ctrl-C: web');
  child.kill('SIGINT');
  t.like(await done, { status: 130, stdout: '[web] up --open\n' });
});

test('--list and --graph show services', async (t) => {
  const p = configured(t, WEB);
  t.regex((await runLine(p, ['task', '--list'])).stdout, /web +Serve \(service\)/);
  t.regex((await runLine(p, ['task', 'e2e', '--graph'])).stdout, /t0\(\["web"\]\)\n {2}t1\["e2e"\]/);
});
