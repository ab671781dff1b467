import test from 'ava';
import { onWindows, project } from '../helpers/files.js';
import { runLine } from '../helpers/lines.js';
import { BIN, isAlive, runIf, startOnTerminal, startRunIf, until } from '../helpers/processes.js';

const posix = onWindows ? test.skip : test;

const PRELUDE = `import fs from 'node:fs';
  import { available, changed, condition, task } from 'run-if';
  const say = (word) => () => console.log(word);`;

function configured(t, tasks, files = {}) {
  const p = project(t, { 'run-if.config.mjs': PRELUDE + tasks, ...files }).install();
  return { ...p, task: (...args) => runLine(p, ['task', ...args]) };
}

const DIAMOND = `export const base = task({ description: 'Prepare "it"', run: [say('base'), condition('fast', true, { value: 'yes' })] });
  export const left = task({ depends: base, if: 'fast', run: (context) => console.log('left', context.get('fast')) });
  export const right = task({ depends: 'base', unless: 'fast', run: say('right') });
  export const top = task({ depends: [right, 'left'], run: ['node -p 1', 'npm:two'] });
  export default top;`;
const diamond = (t) =>
  configured(t, DIAMOND, { 'package.json': { scripts: { two: 'node -p 2' } }, '.npmrc': 'loglevel=silent' });

test('a diamond runs its base once, guards see its property, and a skip stops nothing', async (t) => {
  const { status, stdout, stderr } = await diamond(t).task();
  t.deepEqual([status, stdout], [0, 'base\nleft yes\n1\n2\n']);
  t.regex(
    stderr,
    /✓ base +ran in [\d.]+ m?s\n- right +skipped: isset\('fast'\) is true.*\n✓ left .*\n✓ top .*\nrun-if: 3 ran, 1 skipped in /,
  );
});

test('-D overrides what a task sets', async (t) =>
  t.is((await diamond(t).task('left', '-Dfast=mine')).stdout, 'base\nleft mine\n'));

test('--list, --graph and --dry-run run nothing', async (t) => {
  const p = diamond(t);
  t.regex((await p.task('--list')).stdout, /^ {2}base +Prepare "it"\n[^]*left +\(after base\)/);
  t.is((await p.task('left', '--graph')).stdout, 'flowchart TD\n  t0["base"]\n  t1["left"]\n  t0 --> t1\n');
  const { stdout, stderr } = await p.task('--dry-run', '--json', '--explain');
  t.deepEqual(
    JSON.parse(stdout).map(({ status }) => status),
    ['would run', 'skipped', 'would run', 'would run'],
  );
  t.regex(stderr, /right\?\n✗ not\n/);
});

for (const [tasks, args, message] of [
  [
    "export const b = task({ depends: 'c' }), c = task({ depends: 'd' }), d = task({ depends: b });",
    ['a'],
    /cycle: b → c → d → b\n/,
  ],
  ['export const build = task({});', ['a', 'biuld'], /unknown task 'biuld'. Did you mean 'build'/],
  [
    "export const b = task({ depends: [a, 'aa'] });",
    ['b'],
    /b depends on the unknown task 'aa'. Did you mean 'a'/,
  ],
  ["export const b = task({ depends: a, run: 'npm:nope' });", ['b'], /no script 'nope'/],
  [
    '\nexport const b = task({ depend: a });',
    ['a'],
    /config.mjs:4: task: unknown option 'depend'. Did you mean 'depends'/,
  ],
  ['export const b = task({ if: process.env.NOPE });', ['a'], /'if' is undefined/],
  ['', [], /name a task/],
  ['', ['a', '--jobs', '0'], /--jobs takes a whole number/],
  ['', ['a', '--keepgoing'], /Did you mean --keep-going/],
]) {
  test(`exits 2 before anything runs: ${message.source}`, async (t) => {
    const { status, stdout, stderr } = await configured(
      t,
      `export const a = task({ run: say('a') });${tasks}`,
    ).task(...args);
    t.regex(stderr, message);
    t.deepEqual([status, stdout], [2, '']);
  });
}

test('--jobs 2 really overlaps, and never mixes output within a line', async (t) => {
  // Each writes half a line, and goes on only when the other has done so too.
  const half = `const fs = require('fs'), [, , me, other] = process.argv;
    fs.writeSync(1, me + '-first-'); fs.writeFileSync(me, '');
    const timer = setInterval(() => fs.existsSync(other) && (clearInterval(timer), fs.writeSync(1, 'second\\nopen')), 10);`;
  const p = configured(
    t,
    "export const a = task({ run: 'node half.cjs a b' }), b = task({ run: 'node half.cjs b a' });",
    { 'half.cjs': half },
  );
  t.deepEqual((await p.task('a', 'b', '--jobs', '2')).stdout.split('\n').sort(), [
    '',
    '[a] a-first-second',
    '[a] open',
    '[b] b-first-second',
    '[b] open',
  ]);
});

test('a failure stops the run with its status; --keep-going runs what does not depend on it', async (t) => {
  const p = configured(
    t,
    `export const bad = task({ run: 'node -e "process.exit(5)"' }), after = task({ depends: bad, run: say('after') }),
    other = task({ run: say('other') }), throws = task({ run: () => { throw new Error('red'); } });`,
  );
  t.like(await p.task('after', 'other'), { status: 5, stdout: '' });
  const kept = await p.task('after', 'other', '--keep-going');
  t.like(kept, { status: 5, stdout: 'other\n' });
  t.regex(kept.stderr, /✗ bad +failed after .*exited with 5\n- after +not run/);
  const thrown = await p.task('throws');
  t.regex(thrown.stderr, /throws failed: Error: red\n +at .*config.mjs/);
  t.is(thrown.status, 1);
});

const HANG = {
  'hang.cjs':
    "process.on('SIGINT', () => process.argv[2] || process.exit(130)); require('fs').appendFileSync('pids', process.pid + ' '); setInterval(() => {}, 1e3)",
};
const pidsOf = (p) => (p.exists('pids') ? p.read('pids').trim().split(' ').map(Number) : []);

posix('a failure ends the commands that are running', async (t) => {
  const p = configured(
    t,
    "export const a = task({ run: 'node hang.cjs; true' }), b = task({ run: 'until test -s pids; do sleep .01; done; exit 3' });",
    HANG,
  );
  const { status, stderr } = await runIf(p, ['task', 'a', 'b', '--jobs', '2']);
  t.regex(stderr, /a +stopped after .*: b failed/);
  t.deepEqual([status, pidsOf(p).filter(isAlive)], [3, []]);
});

for (const jobs of ['1', '2']) {
  const tasks = "export const a = task({ run: ['node hang.cjs deaf & node hang.cjs', say('went on')] });";

  (process.platform === 'linux' ? test : test.skip)(
    `Ctrl-C leaves no process, with --jobs ${jobs}`,
    async (t) => {
      const p = configured(
        t,
        tasks.replace('node hang.cjs deaf', 'nohup node hang.cjs deaf >/dev/null 2>&1'),
        HANG,
      );
      const terminal = startOnTerminal(p, ['node', BIN, 'task', 'a', '--jobs', jobs]);
      await until(() => pidsOf(p).length === 2);
      terminal.child.stdin.write('\x03');
      const { status, stdout } = await terminal.done;
      t.deepEqual([status, stdout.includes('went on'), pidsOf(p).filter(isAlive)], [130, false, []]);
    },
  );

  (process.platform === 'linux' ? test : test.skip)(
    `SIGTERM leaves no process, with --jobs ${jobs}`,
    async (t) => {
      const p = configured(t, tasks, HANG);
      const { child, done } = startRunIf(p, ['task', 'a', '--jobs', jobs]);
      await until(() => pidsOf(p).length === 2);
      child.kill();
      t.deepEqual([(await done).status, pidsOf(p).filter(isAlive)], [143, []]);
    },
  );
}

test('a function that returns a stream is waited for', async (t) => {
  const p = configured(
    t,
    `const copy = task({ run: async () => fs.createReadStream('big').pipe(fs.createWriteStream('copy')) });
    export default task({ depends: copy, run: () => console.log(fs.statSync('copy').size) });`,
    { big: Buffer.alloc(3e6) },
  );
  t.is((await p.task()).stdout, '3000000\n');
});

test('changed guards a task, and a change to its config counts', async (t) => {
  const p = configured(t, "const word = 'one'; export default task({ if: changed('a'), run: say(word) });", {
    a: '',
  });
  const outputs = [];
  for (const args of [[], [], ['--force'], []]) outputs.push((await runIf(p, ['task', ...args])).stdout);
  t.deepEqual(outputs, ['one\n', '', 'one\n', '']);
  p.write('run-if.config.mjs', p.read('run-if.config.mjs').replace("'one'", "'two'"));
  t.is((await runIf(p, ['task'])).stdout, 'two\n');
});

const BODY =
  "task({ if: available('marker'), run: 'node -p \"fs.readdirSync(`sub`)[0]\"'.replaceAll('`', \"'\") })";
for (const [name, type, source] of [
  [
    'ts',
    'commonjs',
    `import { available, task, type Task } from 'run-if'; import { Kind } from './sub/kind.js'; export const go: Task = Kind.A ? ${BODY} : null!;`,
  ],
  ['ts', 'module', `import { available, task } from 'run-if'; await 0; export const go = ${BODY} as object;`],
  ['js', 'commonjs', `import { available, task } from 'run-if'; export const go = ${BODY};`],
  ['cjs', 'module', `const { available, task } = require('run-if'); module.exports = { go: ${BODY} };`],
]) {
  test(`a .${name} config in a ${type} package is found from a subfolder, and runs in its own`, async (t) => {
    const p = project(t, {
      [`run-if.config.${name}`]: source,
      'package.json': { type },
      marker: '',
      'sub/kind.ts': 'export enum Kind { A = 1 }',
    }).install();
    const { status, stdout, stderr } = await runIf(p, ['task', 'go'], { cwd: p.path('sub') });
    t.deepEqual([status, stdout], [0, 'kind.ts\n'], stderr);
  });
}

test('a TypeScript config and its modules keep every kind of export beside a top-level using', async (t) => {
  const p = project(t, {
    'kinds.ts': `using first = null;
      export const { a, b: [b] } = { a: 1, b: [2] }, c: number = a + b;
      export type Unused = string;
      export let d = 0;
      d = 4;
      export class E { static value = 5; }
      export enum F { Six = 6 }
      export namespace G { export const value = 7; }
      export function h() { return c + 5; }
      const hidden = 9;
      export { hidden as i };
      export default () => 10;`,
    'run-if.config.ts': `import { task } from 'run-if';
      import j, { a, b, c, d, E, F, G, h, i } from './kinds.ts';
      await using scratch = { async [Symbol.asyncDispose]() { console.log('disposed'); } };
      export const go = task({ run: () => console.log([a, b, c, d, E.value, F.Six, G.value, h(), i, j()].join()) });`,
  }).install();
  const { status, stdout, stderr } = await runIf(p, ['task', 'go']);
  t.deepEqual([status, stdout], [0, 'disposed\n1,2,3,4,5,6,7,8,9,10\n'], stderr);
});
