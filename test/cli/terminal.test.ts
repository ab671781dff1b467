import test from 'ava';
import { stripVTControlCharacters } from 'node:util';
import { onWindows, project } from '../helpers/files.js';
import { BIN, runIf, startOnTerminal } from '../helpers/processes.js';

const posix = onWindows ? test.skip : test;
const SECRET = 'Zq7Xw9Kp2Vb8Nm4Lr6Ty1Hd3Gf5Js0Zq7Xw9Kp2Vb8Nm4Lr6Ty1';
const ABOUT = 'Compiles every package of the workspace, and then bundles them for the browser';
const REASON =
  'the mirror has not caught up with the primary, and is still copying the largest of its tables';
const CONFIG = `import { defineCondition, task, waitfor } from 'run-if';
  export const mirror = defineCondition({ name: 'mirror', help: '', options: { of: { type: 'string' } }, short: ['of'],
    test: () => ({ result: false, observed: '${REASON} with ' + process.env.API_TOKEN }) });
  const slow = mirror('a/long/name/'.repeat(4) + process.env.API_TOKEN);
  export const compile = task({ description: '${ABOUT} ' + process.env.API_TOKEN, if: slow, run: 'exit 1' });
  export const deploy = task({ depends: [compile], run: waitfor(slow, { maxWait: 1 }) });
  export const forever = task({ run: waitfor(slow) });`;
const env = { API_TOKEN: SECRET };
const configured = (t) => project(t, { 'run-if.config.mjs': CONFIG }).install();
const flowed = (text) => text.replace(/\s+/g, ' ');

function checkFit(t, output, columns) {
  const text = stripVTControlCharacters(output);
  t.deepEqual(
    text.split(/[\r\n]/).filter((line) => line.length > columns),
    [],
  );
  t.notRegex(text, /Zq7X|Lr6Ty1/);
  return flowed(text);
}

for (const columns of [80, 40]) {
  posix(`help, the list, trees and the summary fit ${columns} columns`, async (t) => {
    const p = configured(t);
    const show = async (...args) => {
      const { stdout } = await startOnTerminal(p, [process.execPath, BIN, ...args], { columns, env }).done;
      return checkFit(t, stdout, columns);
    };
    t.true((await show('--help', 'all')).includes('one that has been true stays so'));
    t.true((await show('task', '--list')).includes(`${ABOUT} ***`));
    const run = await show('task', 'deploy', '--explain');
    t.regex(run, new RegExp(`compile\\? ✗ mirror\\('a/long.*….* ${REASON} with \\*\\*\\*`));
    t.regex(run, /deploy failed: .* ✗ mirror\('a\/long/);
    t.regex(run, new RegExp(`- compile skipped: mirror\\('a/long\\S*…\\S* is false: ${REASON}`));
  });
}

posix('a cause that the wait line cannot hold is printed whole above it', async (t) => {
  const running = startOnTerminal(configured(t), [process.execPath, BIN, 'task', 'forever'], {
    columns: 40,
    env,
  });
  await running.sees(' left)');
  await running.sees('tables');
  running.child.stdin.write('\x03');
  const { stdout } = await running.done;
  t.true(checkFit(t, stdout, 40).includes(REASON));
});

test('a pipe gets whole lines', async (t) => {
  const p = configured(t);
  t.true((await runIf(p, ['task', '--list'], { env })).stdout.includes(`  compile  ${ABOUT} ***\n`));
  t.regex(
    (await runIf(p, ['task', 'compile'], { env })).stderr,
    new RegExp(`^- compile  skipped: .*${REASON}`, 'm'),
  );
});
