import test from 'ava';
import { project } from '../helpers/files.js';
import { runLine } from '../helpers/lines.js';
import { BIN, node, runIf } from '../helpers/processes.js';

const FILES = { a: '', 'package.json': { scripts: { build: '' } } };
const words = (line) => (Array.isArray(line) ? line : line.split(' ').filter(Boolean));

for (const [line, status] of [
  ['--platform windows --os windows --env path', 0],
  ['--platform darwin --os windows', 1],
  ['-Dx --isset x --istrue ${x}', 0],
  ['-D x=a=b --env A=b=c x=="a=b"', 0],
  ['--env=A=b', 1],
  ['--available a --which node --nodeversion >=20 --isfailure -1', 0],
  ['--available a --available b', 1],
  ['--any --available b --available a', 0],
  ['--not --ci --not --available b', 0],
  ['--not --available a --available a', 1],
  ['--not --not --available a', 0],
]) {
  test.serial(`${line} exits ${status}`, async (t) => {
    const result = await runLine(project(t, FILES), words(line), { env: { A: 'b=c' } });
    t.like(result, { status, stdout: '' }, result.stderr);
    t.is(result.stderr.split('\n').length, status + 1);
  });
}

for (const [line, message] of [
  ['', /no condition was given/],
  ['-- node', /no condition was given/],
  ['--env A==b', /Did you mean --env A=b\?/],
  ['--env A!=b', /Did you mean --not --env A=b\?/],
  ["--available 'a'", /cmd.exe keeps single quotes/],
  ['--avaliable a -- node', /Did you mean --available\?/],
  ['-os unix', /Did you mean --os\?/],
  ['--ci --not -- node', /--not needs a condition/],
  ['--isset --quiet x', /--isset needs a value/],
  ['--ci --then --else b', /--then needs a value/],
  ['--ci --then a --then b', /given twice/],
  ['--ci=true', /takes no value/],
  ['--os freebsd', /os\(\{name: 'freebsd'\}\)/],
  ['--equals a', /write it as an expression/],
  ["avialable('a')", /Did you mean 'available'/],
  ["os({famly:'unix'})", /Did you mean 'family'/],
  ['isset(x) -- node', /a shell has removed them/],
  [['env.A == main', '--', 'node'], /a shell has removed them/],
  ['env.A == b -- node', /one argument/],
  ['--not --ci husky', /put -- before it/],
  ['--ci tsc --noEmit', /put -- before it/],
  [['--ci', 'npm run build'], /put -- or --then before it/],
  ['ci -- node', /write --ci/],
  ['--ci --', /needs a command/],
  ['--ci --output dist -- node', /--output goes only with --changed/],
  ['--changed a --not --changed b -- node', /adds to the first --changed/],
  ['--changed src/a.ts src/b.ts -- node', /shell has expanded a glob/],
  ['--ci --jobs 2', /only with run-if task/],
  ['task', /there is no run-if.config/],
  ['--changed b a -- node', /shell has expanded a glob/],
  ['--ci node x -- y', /put -- before it/],
  ['--ci --then echo hello', /needs "double quotes"/],
  ['--ci --then a --else b --watch', /need -- before them/],
  ['--ci -- --quiet node', /own options go before --/],
  ['--wait localhost:3000 -- node', /Did you mean --socket localhost:3000/],
  ['process.env.CI -- node', /Did you mean env.CI/],
  ['--not-ci -- node', /Did you mean --not --ci/],
  [['', '--', 'node'], /a condition is empty/],
  [["os('unix') && echo hi"], /put -- or --then before it/],
  ['--ci --save f', /--save needs --set/],
  ['--ci --then npm:biuld', /no script 'biuld'. Did you mean 'build'/],
  ['--ci --properties nope.env', /nope.env does not exist/],
  ['--ci --config nope.js', /nope.js does not exist/],
  ['--not --checksum absent -- node', /absent does not exist/],
  ['--help htp', /Did you mean 'http'/],
]) {
  test.serial(`misuse: run-if ${line}`, async (t) => {
    const run = line.includes('--watch') ? runIf : runLine;
    const { status, stdout, stderr } = await run(project(t, FILES), words(line));
    t.regex(stderr, message);
    t.notRegex(stderr, /^\s+at /m);
    t.deepEqual([status, stdout], [2, '']);
  });
}

test('a skip is one line on stderr with the reason, and exits 0', async (t) => {
  const args = ['--isset', 'x', '--', 'tsc', '-p', 'a b'];
  t.deepEqual(await runIf(project(t), args), {
    status: 0,
    stdout: '',
    stderr: "run-if: skipped tsc -p 'a b': isset('x') is false: x is not set\n",
  });
  t.deepEqual(await runLine(project(t), ['--quiet', ...args]), { status: 0, stdout: '', stderr: '' });
});

test('a lone word reads a property', async (t) => {
  const args = ['release', '--', 'node', '-p', '1'];
  t.like(await runIf(project(t), args), { status: 0, stdout: '' });
  t.like(await runLine(project(t), ['-Drelease', ...args]), { status: 0, stdout: '1\n' });
});

test('--explain goes to stderr and --json to stdout', async (t) => {
  const { stdout, stderr } = await runIf(project(t), ['--isset', 'x', '--ci', '--explain', '--json']);
  t.is(stderr, "✗ and\n  ✗ isset('x') x is not set\n  - ci()       skipped\n");
  t.like(JSON.parse(stdout), { result: false, children: [{ observed: 'x is not set' }, { skipped: true }] });
});

test('--dry-run runs and saves nothing', async (t) => {
  const p = project(t);
  const { status, stderr } = await runLine(p, [
    'true',
    '--dry-run',
    '--set',
    'x',
    '--save',
    'f',
    '--then',
    'echo > ran',
  ]);
  t.regex(stderr, /would run echo > ran/);
  t.deepEqual([status, p.exists('ran'), p.exists('f')], [0, false, false]);
});

test("a config's conditions work in expressions, flags and help", async (t) => {
  const p = project(t, {
    'run-if.config.ts': `import { context, defineCondition } from 'run-if';
      const wanted: string | undefined = context.get('wanted');
      export const colour = defineCondition({ name: 'colour', help: 'it is the colour', short: ['name'],
        options: { name: { type: 'string', required: true, help: 'which one' } },
        test: ({ name }) => (name === 'never' ? new Promise(() => {}) : name === wanted) });`,
    'sub/x': '',
  }).install();
  t.is(
    (await runIf(p, ['-Dwanted=red', "colour('red')", '--not', '--colour', 'blue'], { cwd: p.path('sub') }))
      .status,
    0,
  );
  t.regex((await runIf(p, ['--help'])).stdout, /--colour NAME +it is the colour/);
  t.regex((await runIf(p, ['--help', 'colour'])).stdout, /name +which one \(string; required\)/);
  t.like(await runIf(p, ['--colour', 'never']), {
    status: 2,
    stderr: 'run-if: a condition or task returned a promise that never settles\n',
  });
});

test('--version prints the version', async (t) =>
  t.regex((await runIf(project(t), ['--version'])).stdout, /^\d+\.\d+\.\d+\n$/));

test('a true flag loads no library and no heavy built-in module', async (t) => {
  const p = project(t, {
    'spy.cjs':
      "process.on('exit', () => console.log(Object.keys(require.cache).join(), process.moduleLoadList.join()))",
  });
  const { stdout, status } = await node(p, ['-r', './spy.cjs', BIN, '--platform', 'linux', '--os', 'unix']);
  t.is(status, 0);
  t.notRegex(stdout, /node_modules.(?!run-if)|NativeModule (http|crypto|child_process|zlib)\b/);
});
