import fs from 'node:fs';
import { delimiter } from 'node:path';
import test from 'ava';
import { onWindows, project } from '../helpers/files.js';
import { runLine } from '../helpers/lines.js';
import { BIN, npm, runIf } from '../helpers/processes.js';

const posix = onWindows ? test.skip : test;
const ECHO = { 'echo.js': 'console.log(JSON.stringify(process.argv.slice(2)))' };
const AWKWARD = [
  '-i',
  'a b',
  '',
  '--help',
  '{"a": [1, "b"]}',
  '\\\\server\\share\\',
  "it's",
  'ns:*',
  '$HOME',
  '${x}',
  'a;b',
  '`id`',
  '%OS%',
  '&',
  '--',
];

test('exactly one branch runs, and its status is ours', async (t) => {
  const branches = ['--then', 'node -e "console.log(1); process.exit(5)"', '--else', 'node -p 2'];
  t.like(await runLine(project(t), ['true', ...branches]), { status: 5, stdout: '1\n' });
  t.like(await runLine(project(t), ['false', ...branches]), { status: 0, stdout: '2\n' });
  t.like(await runLine(project(t), ['true', '--else', 'node -p 2']), { status: 0, stdout: '' });
});

for (const [code, status] of [
  ['process.exit(7)', 7],
  ["process.kill(process.pid, 'SIGTERM')", 143],
  ["process.kill(process.pid, 'SIGKILL')", 137],
]) {
  posix(`a child that does ${code} gives ${status}`, async (t) => {
    t.like(await runIf(project(t), ['true', '--', 'node', '-e', code]), { status, stderr: '' });
  });
}

test('a command that does not exist gives 127 and says so', async (t) => {
  t.like(await runLine(project(t), ['true', '--', 'no-such-program']), {
    status: 127,
    stderr: 'run-if: no-such-program: command not found\n',
  });
  t.regex((await runLine(project(t), ['true', '--', 'npm run build'])).stderr, /use --then/);
});

posix('node_modules/.bin is on PATH, and a file that cannot be run gives 126', async (t) => {
  const p = project(t, { 'node_modules/.bin/tool': '#!/bin/sh\necho tool', 'sub/plain': '' });
  fs.chmodSync(p.path('node_modules/.bin/tool'), 0o755);
  for (const form of ['--', '--then'])
    t.is((await runLine(p, ['true', form, 'tool'], { cwd: p.path('sub') })).stdout, 'tool\n');
  t.is((await runLine(p, ['true', '--', 'sub/plain'])).status, 126);
});

posix('a script that cannot start says what to mend', async (t) => {
  const p = project(t, { 'dos.sh': '#!/bin/sh\r\n', 'package.json': { scripts: { 'clean:all': '' } } });
  t.regex((await runLine(p, ['true', '--', './dos.sh'])).stderr, /chmod \+x/);
  fs.chmodSync(p.path('dos.sh'), 0o755);
  t.regex((await runLine(p, ['true', '--', './dos.sh'])).stderr, /CRLF/);
  t.regex((await runLine(p, ['true', '--then', 'clean:all'])).stderr, /write npm:clean:all/);
  t.regex((await runLine(p, ['false', '--start', 'clean:all'])).stderr, /write npm:clean:all/);
});

for (const form of [
  ['true', '--', 'node', 'echo.js'],
  ['true', '--then', 'node echo.js', '--'],
  ['false', '--then', 'x', '--else', 'node echo.js', '--'],
  ['true', '--then', 'npm:echo', '--'],
]) {
  test(`arguments arrive unchanged, also through npm run: ${form.join(' ')}`, async (t) => {
    const script = `node "${BIN}" ${form.map((word) => `"${word}"`).join(' ')}`;
    const p = project(t, { ...ECHO, 'package.json': { scripts: { x: script, echo: 'node echo.js' } } });
    const lastLine = ({ stdout }) => JSON.parse(stdout.trim().split('\n').at(-1));
    t.deepEqual(lastLine(await runIf(p, [...form, ...AWKWARD])), AWKWARD);
    t.deepEqual(lastLine(await npm(p.dir, ['run', 'x', '--', ...AWKWARD])), AWKWARD);
  });
}

test('a script line may have arguments of its own', async (t) => {
  const p = project(t, { ...ECHO, 'package.json': { scripts: { echo: 'node echo.js' } } });
  t.regex(
    (await runLine(p, ['true', '--then', 'npm:echo --a "b c"', '--', 'd'])).stdout,
    /^\["--a","b c","d"\]$/m,
  );
});

// scripts/check-installs.ts runs the real ones, which need the registry.
for (const [agent, expected] of [
  ['npm/11.0.0 node/v20', ['run', 's', '--', '-x']],
  ['pnpm/10.0.0 npm/?', ['run', 's', '-x']],
  ['yarn/1.22.22 npm/?', ['run', '--', 's', '-x']],
  ['yarn/4.5.0 npm/?', ['run', 's', '-x']],
  ['bun/1.2.0 npm/?', ['run', 's', '--', '-x']],
]) {
  test(`npm:SCRIPT goes to the manager that started us: ${agent}`, async (t) => {
    const p = project(t, { ...ECHO, 'package.json': { scripts: { s: '' } } });
    const env = { npm_config_user_agent: agent, npm_execpath: p.path('echo.js') };
    t.deepEqual(
      JSON.parse((await runLine(p, ['true', '--then', 'npm:s', '--', '-x'], { env })).stdout),
      expected,
    );
  });
}

test('a nested run-if inherits properties, however large, and its own -D wins', async (t) => {
  const p = project(t, { 'big.properties': `big=${'x'.repeat(300_000)}`, 'tmp/.keep': '' });
  const nested = [
    '--',
    'node',
    BIN,
    '-Db=inner',
    "a == 'é\\n1' && b == 'inner' && set == 'v'",
    '--isset',
    'big',
  ];
  const args = ['true', '-Da=é\n1', '-Db=outer', '--set', 'set=v'];
  t.is((await runIf(p, [...args, '-Dbig', ...nested])).status, 0);
  t.is(
    (
      await runIf(p, [...args, '--properties', 'big.properties', ...nested], {
        env: { TMPDIR: p.path('tmp') },
      })
    ).status,
    0,
  );
  t.deepEqual(fs.readdirSync(p.path('tmp')), ['.keep']);
});

test('--save keeps a value for a later script, and clears it again', async (t) => {
  const p = project(t, { 'p.properties': '# mine\nother=1\n' });
  const save = (question) =>
    runLine(p, [question, '--properties', 'p.properties', '--set', 'x=é\nevil=1', '--save', 'p.properties']);
  await save('true');
  t.is(
    (await runLine(p, ['--properties', 'p.properties', "x == 'é\\nevil=1' && !isset('evil') && other == 1"]))
      .status,
    0,
  );
  t.is((await save('false')).status, 1);
  t.is(p.read('p.properties'), '# mine\nother=1\n');
});

test('scripts that save to one file at once lose nothing', async (t) => {
  const p = project(t);
  const lines = Array.from({ length: 12 }, (_, i) => `K${i}=${i}`);
  await Promise.all(lines.map((line) => runIf(p, ['true', '--set', line, '--save', 'out/.env'])));
  t.deepEqual(p.read('out/.env').trim().split('\n').sort(), lines.sort());
});

test('the command gets our standard input, and the rest of PATH', async (t) => {
  const { stdout } = await runIf(
    project(t),
    ['true', '--', 'node', '-p', 'fs.readFileSync(0) + process.env.PATH'],
    { input: 'typed ' },
  );
  t.true(stdout.startsWith('typed ') && stdout.includes(process.env.PATH.split(delimiter).at(-1)));
});
