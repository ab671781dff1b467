import test from 'ava';
import { ci, env, nodeversion, succeeds } from '../../../src/index.js';
import { onWindows, project, refusal } from '../../helpers/files.js';
import { isAlive } from '../../helpers/processes.js';

test('env asks for a value, or for any that is not empty', async (t) => {
  const p = project(t, {}, { env: { A: 'b', EMPTY: '', Path: 'x' }, platform: 'linux' });
  const answers = await Promise.all(
    [
      env('A'),
      env('A', 'b'),
      env('EMPTY', ''),
      env('A', 'B'),
      env('EMPTY'),
      env('NO'),
      env('NO', ''),
      env('PATH'),
    ].map(p.evaluate),
  );
  t.deepEqual(answers, [true, true, true, false, false, false, false, false]);
  t.true(await project(t, {}, { env: { Path: 'x' }, platform: 'windows' }).evaluate(env('PATH', 'x')));
});

for (const [variables, expected] of [
  [{}, false],
  [{ CI: '1' }, true],
  [{ GITHUB_ACTIONS: 'true' }, true],
  [{ JENKINS_URL: 'x' }, false],
  [{ JENKINS_URL: 'x', BUILD_ID: '1' }, true],
  [{ NODE: '/app/.heroku/node/bin/node' }, true],
  [{ NODE: '/usr/bin/node' }, false],
  [{ CI: 'false', GITHUB_ACTIONS: 'true' }, false],
  [{ CI: '0', BUILD_NUMBER: '4' }, false],
]) {
  test(`ci is ${expected} with ${JSON.stringify(variables)}`, async (t) =>
    t.is(await project(t, {}, { env: variables }).evaluate(ci()), expected));
}

test('nodeversion takes a semver range', async (t) => {
  const p = project(t);
  t.true(await p.evaluate(nodeversion(`^${process.versions.node} || 4`)));
  t.false(await p.evaluate(nodeversion('<20')));
  await t.throwsAsync(p.evaluate(nodeversion('latest')), refusal('INVALID_OPTION'));
});

test('succeeds reports the status and the last line of output', async (t) => {
  const p = project(t, { 'fail.js': "console.error('first\\nno daemon'); process.exit(3)" });
  t.true(await p.evaluate(succeeds('node -e 0')));
  t.is(await p.observe(succeeds('node fail.js')), 'exited with 3: no daemon');
  t.like(await p.explain(succeeds(['no-such-program'])), {
    result: false,
    observed: 'no-such-program: command not found',
  });
});

test('a property in a shell line stays text', async (t) => {
  const value = `a  "b" 'c' $(touch x) \`touch x\` & echo > x ; %OS% *`;
  const p = project(
    t,
    { 'args.js': "fs = require('fs'); fs.writeFileSync('args', JSON.stringify(process.argv.slice(2)))" },
    { properties: { v: value } },
  );
  t.true(await p.evaluate(succeeds(`node args.js \${v} "<\${v}>"${onWindows ? '' : " '\"${v}'"}`)));
  t.deepEqual(JSON.parse(p.read('args')), [value, `<${value}>`, ...(onWindows ? [] : [`"${value}`])]);
  t.false(p.exists('x'));
});

test('a command that outlasts its timeout is ended', async (t) => {
  const p = project(t, {
    'hang.js': "require('fs').writeFileSync('pid', `${process.pid}`); setInterval(() => {}, 1e3)",
  });
  t.like(await p.explain(succeeds('node hang.js', { timeout: '3s' })), {
    result: false,
    observed: 'still running after 3 s',
  });
  t.false(isAlive(Number(p.read('pid'))));
});
