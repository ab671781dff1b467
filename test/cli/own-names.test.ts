import test from 'ava';
import { project } from '../helpers/files.js';
import { runLine } from '../helpers/lines.js';

const defining = (...names) => `import { defineCondition } from 'run-if';
  ${names
    .map(
      (
        name,
        index,
      ) => `export const own${index} = defineCondition({ name: '${name}', help: 'it is ours', short: ['word'],
    options: { word: { type: 'string', required: true } }, test: ({ word }) => word.startsWith('yes') });`,
    )
    .join('\n')}`;

const statusOf = async (p, line) => (await runLine(p, line.split(' '))).status;

test("a config's condition wins over a newer condition or flag", async (t) => {
  const p = project(t, {
    'run-if.config.mjs': "export * from './conditions.mjs';",
    'conditions.mjs': defining('gitBranch', 'staged', 'gitignore', 'redis'),
  }).install();
  for (const line of [
    '--gitbranch yes',
    "gitbranch('yes')",
    '--staged yes',
    '--gitignore=yes',
    '--redis yes',
  ])
    t.is(await statusOf(p, line), 0, line);
  t.is(await statusOf(p, '--staged no'), 1);
});

test('so does one from an installed package', async (t) => {
  const p = project(t, {
    'run-if.config.mjs': "export * from 'team';",
    'node_modules/team/package.json': {
      type: 'module',
      exports: './index.js',
      peerDependencies: { 'run-if': '*' },
    },
    'node_modules/team/index.js': "export * from './branch.js';",
    'node_modules/team/branch.js': defining('gitbranch'),
  }).install();
  t.is(await statusOf(p, '--gitbranch yes'), 0);
});

test('a config that cannot claim a name is not loaded', async (t) => {
  const p = project(t, {
    a: '',
    'run-if.config.mjs': `${defining('colour', 'os')}; throw new Error('loaded');`,
  }).install();
  t.is(await statusOf(p, "--platform linux --os unix resourceexists('a')"), 0);
  t.is(await statusOf(p, '--colour yes'), 2);
});

test('a property may have the name of a newer condition', async (t) => {
  const p = project(t, {});
  const run = (...args) => runLine(p, args);
  t.like(await run('-Dlogged=1', 'logged && true'), { status: 0, stderr: '' });
  t.like(await run('-Dredis=no', '--quiet', 'redis'), { status: 1, stderr: '' });
  const unset = await run('logged && true');
  t.is(unset.status, 1);
  t.regex(unset.stderr, /logged is a condition and needs its parentheses/);
  const lone = await run('gitbranch', '--', process.execPath, '-p', '1');
  t.like(lone, { status: 0, stdout: '' });
  t.regex(lone.stderr, /gitbranch is a condition and needs its parentheses/);
  for (const name of ['changed', 'gitchanged']) t.is((await run(`-D${name}=1`, `${name} && true`)).status, 2);
});

test("a config's condition needs its parentheses", async (t) => {
  const p = project(t, { 'run-if.config.mjs': defining('logged') }).install();
  t.is((await runLine(p, ['-Dlogged=1', "logged && logged('yes')"])).status, 2);
});
