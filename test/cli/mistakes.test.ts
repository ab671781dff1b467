import test from 'ava';
import { parseArguments } from '../../src/cli/parse/args.js';
import { readTest } from '../../src/cli/parse/terms.js';
import { vocabularyWith } from '../../src/conditions/expression/parse.js';
import { equals, http, isset, os } from '../../src/index.js';
import { project, refusal } from '../helpers/files.js';
import { runLine } from '../helpers/lines.js';
import { runIf } from '../helpers/processes.js';

const read = (p, ...args) => readTest(parseArguments(args), vocabularyWith(), p.context).test;

test('-v and -h beside work are errors', async (t) => {
  const p = project(t);
  for (const args of [
    ['-v', 'tcp:1'],
    ['task', 'a', '--version'],
    ['--ci', '-h', '--', 'node'],
  ])
    t.like(await runLine(p, args), { status: 2, stdout: '' });
});

test('--help beside a command or a wait prints the help, and runs nothing', async (t) => {
  const p = project(t);
  for (const args of [
    ['--', 'node', '-e', 'fs.writeFileSync("hit", "")'],
    ['--then', 'echo > hit'],
    ['--wait'],
  ]) {
    const { status, stdout } = await runLine(p, ['--help', ...args]);
    t.deepEqual([status, stdout.includes('run-if'), p.exists('hit')], [0, true, false]);
  }
});

test('only the branch that is taken can refuse the arguments', async (t) => {
  const p = project(t, { 'web/a': '' });
  const branches = ['--then', 'cd web &&', '--else', 'echo no &', '--', 'node', '-p', 'fs.existsSync("a")'];
  t.like(await runLine(p, ['--available', 'web', ...branches]), { status: 0, stdout: 'true\n' });
  t.like(await runLine(p, ['false', ...branches]), { status: 2, stdout: '' });
  t.is((await runLine(p, ['false', '--dry-run', ...branches])).status, 2);
});

for (const [args, expected] of [
  [['http-get://a/x|https-get://b'], "and(http('http://a/x'), http('https://b'))"],
  [['tcp:1 | file:x|tcp:2'], "and(socket('1'), available('x'), socket('2'))"],
  [['--http', 'http://a?q=1|http://b'], "and(http('http://a?q=1'), http('http://b'))"],
  [['--socket', '1|db:2'], "and(socket('1'), socket('db:2'))"],
  [['http-get://a?f=a|b|3'], "http('http://a?f=a|b|3')"],
  [['NODE_ENV=production'], "env('NODE_ENV', 'production')"],
  [['A=x=y'], "env('A', 'x=y')"],
  [["A=='x'"], "A == 'x'"],
]) {
  test(`${args.join(' ')} means ${expected}`, (t) => t.is(String(read(project(t), ...args)), expected));
}

test('addresses that cannot be taken apart are refused', (t) => {
  t.throws(() => read(project(t), 'http://a/x|3000'), refusal('USAGE', /'3000' is joined/));
  t.throws(() => http('http://a/x|http://b'), refusal('INVALID_OPTION', /several URLs/));
  t.throws(() => read(project(t), 'A=1 && B=2'), refusal('SYNTAX'));
});

test('a config with nothing to use is reported, unless it sets a property', async (t) => {
  const p = project(t, {
    'wait.cjs': 'module.exports = { timeout: 500 };',
    'empty.cjs': '',
    'sets.cjs': "require('run-if').context.set('x'); exports.y = 1;",
  }).install();
  const [foreign, empty, sets] = await Promise.all(
    ['wait.cjs', 'empty.cjs', 'sets.cjs'].map((name) => runIf(p, ['--config', name, 'true'])),
  );
  t.regex(foreign.stderr, /timeout would be ignored.*run-if wait-on --config wait.cjs/);
  t.regex(empty.stderr, /warning: empty.cjs exports no condition/);
  t.deepEqual([foreign.status, empty.status, sets.status, sets.stderr], [2, 0, 0, '']);
});

for (const [name, testIn] of Object.entries({
  comparison: (p) => read(p, "MODE != 'a'"),
  name: (p) => read(p, '!MODE'),
  argument: (p) => read(p, 'istrue(MODE)'),
  isset: () => isset('MODE'),
  template: () => equals('${MODE}', 'a'),
})) {
  test(`one warning says how to read the variable: ${name}`, async (t) => {
    const p = project(t, {}, { env: { MODE: 'a' } });
    await p.evaluate(testIn(p));
    await p.evaluate(testIn(p));
    t.is(
      p.printed(),
      'run-if: warning: MODE reads a property, which is not set. For the variable, write env.MODE\n',
    );
    const other = project(t, {}, { env: { MODE: 'a' }, properties: { MODE: 'b' } });
    await other.evaluate(testIn(other));
    t.is(other.printed(), '');
  });
}

test('--env NAME VALUE gets a warning, unless VALUE is a condition', (t) => {
  const p = project(t, {}, { properties: { release: true } });
  for (const next of ['release', 'tcp:1', 'env.B', '--ci']) read(p, '--env', 'A', next, '--', 'x');
  t.is(p.printed(), '');
  read(p, '--env', 'A', 'production', '--', 'x');
  t.regex(p.printed(), /Did you mean --env A=production\?/);
});

test('a bare file name in a wait is refused, or warned of if it may be a property', (t) => {
  const p = project(t);
  for (const args of [
    ['--wait', 'out.js'],
    ['--wait', 'dist', '--', 'x'],
    ['--start', 'a', '--until', 'a/b', '--', 'x'],
  ])
    t.throws(() => read(p, ...args), refusal('USAGE', /write file:/));
  read(p, 'release', '--until', 'tcp:1', '--', 'x');
  t.is(p.printed(), '');
  read(p, '--wait', '--not', 'app.pid', '--', 'x');
  t.regex(p.printed(), /write file:app.pid/);
});

test("os takes Node's names, each for its own system alone", async (t) => {
  const names = ['linux', 'darwin', 'macos', 'win32'];
  for (const [platform, expected] of Object.entries({
    linux: ['linux'],
    mac: ['darwin', 'macos'],
    windows: ['win32'],
    aix: [],
  })) {
    const p = project(t, {}, { platform });
    const answers = await Promise.all(names.map((name) => p.evaluate(os(name))));
    t.deepEqual(
      names.filter((_, index) => answers[index]),
      expected,
    );
  }
});
