import test from 'ava';
import { changed, createContext, run, task } from '../../src/index.js';
import { onWindows, project } from '../helpers/files.js';
import { rerunsAfter, runOne, withoutCallers } from '../helpers/guarded.js';
import { runLine } from '../helpers/lines.js';
import { BIN, runIf, startRunIf, until } from '../helpers/processes.js';

const posix = onWindows ? test.skip : test;
const FILES = { 'package.json': {}, 'src/a': 'a', 'src/b': 'b', 'data/one': '1' };

/** A project whose work is a Node program, which hides what it reads from any search of its text. */
function withProgram(t, code, files = {}) {
  const p = project(t, {
    ...FILES,
    ...files,
    'tool.cjs': `const fs = require('fs'), data = 'da' + 'ta/'; ${code}`,
  });
  const build = (options, more) => runOne(p, changed('src', options ?? {}), 'node tool.cjs', more);
  return { p, build };
}

for (const [name, code, change, reason] of [
  [
    'a file that is read',
    "fs.readFileSync(data + 'one')",
    (p) => p.write('data/one', '2'),
    'data/one changed',
  ],
  ['a failed lookup', "fs.existsSync(data + 'two')", (p) => p.write('data/two'), 'data/two was added'],
  ['a listing', 'fs.readdirSync(data)', (p) => p.write('data/two'), 'added to or deleted from data'],
]) {
  test(`${name} counts, unless observe or implicit is false`, async (t) => {
    const { p, build } = withProgram(t, code);
    for (const off of [{ observe: false }, { implicit: false }]) {
      const other = withProgram(t, code);
      await other.build(off);
      change(other.p);
      t.is((await other.build(off)).status, 'skipped');
    }
    await rerunsAfter(t, build, () => change(p), reason);
  });
}

test('RUN_IF_OBSERVE=0 leaves the variables of a command alone', async (t) => {
  const p = project(t, FILES);
  const args = ['--changed', 'src', '--', 'node', '-p', 'process.env.NODE_OPTIONS'];
  t.is((await runLine(p, args, { env: { RUN_IF_OBSERVE: '0' } })).stdout, 'undefined\n');
});

test('what an earlier run has read still counts when a warm cache hides it, also past a failure', async (t) => {
  const { p, build } = withProgram(
    t,
    "if (!fs.existsSync('.toolcache')) fs.readFileSync(data + 'one'); fs.writeFileSync('.toolcache', ''); process.exit(+(fs.readFileSync('src/a', 'utf8') === 'a'))",
  );
  t.is((await build()).status, 'failed');
  p.write('src/a', 'mended');
  await rerunsAfter(t, build, () => p.write('data/one', '2'), 'data/one changed');
});

test('what the work writes does not count, even a config, and its scratch files are known at once', async (t) => {
  const { p, build } = withProgram(
    t,
    "fs.writeFileSync('stats.json', String(process.pid)); fs.readFileSync('stats.json'); fs.writeFileSync('src/tmp', ''); fs.rmSync('src/tmp')",
  );
  await build();
  p.remove('stats.json');
  t.deepEqual([(await build()).status, p.printed()], ['skipped', '']);
});

posix(
  'a config that an unobserved program writes each time comes to be recorded, and still counts',
  async (t) => {
    const p = project(t, FILES);
    const build = () => runOne(p, changed('src'), () => p.write('stats.json', String(Math.random())));
    await build();
    t.regex(p.printed(), /stats.json changed while the work ran/);
    await rerunsAfter(t, build, () => p.write('stats.json', 'by hand'), 'stats.json changed');
  },
);

posix(
  'nothing is recorded if a file is edited after its first read, however often that happens',
  async (t) => {
    const { p } = withProgram(
      t,
      "fs.readFileSync(data + 'one'); fs.writeFileSync('read.log', ''); fs.readFileSync(0)",
    );

    for (const text of ['2', '3', '4']) {
      const running = startRunIf(p, ['--changed', 'src', '--', 'node', 'tool.cjs'], { input: null });
      await until(() => p.exists('read.log'));
      p.remove('read.log');
      p.write('data/one', text);
      running.child.stdin.end();
      t.regex((await running.done).stderr, /no record[^]*data\/one changed while the work ran/);
    }
  },
);

for (const [name, inputs, file] of [
  ['a config', 'src', 'lint.config.js'],
  ['a config among the inputs', '.', 'lint.config.js'],
  ['a single file beside a folder', ['src', 'data/one'], 'data/one'],
]) {
  test(`an edit to ${name} gives the work all the sources`, async (t) => {
    const p = project(t, { ...FILES, 'lint.config.js': '' });
    let list;
    const build = () => runOne(p, changed(inputs), (_, scope) => (list = scope.changed));
    await build();
    p.write('src/a', 'edited');
    await build();
    t.deepEqual(list, ['src/a']);
    p.write(file, 'edited');
    await build();
    t.true(list.includes('src/a') && list.includes('src/b'), list.join());
  });
}

test("editors' files count only when they are named", async (t) => {
  const p = project(t, { ...FILES, 'dist/a': '' });
  const names = ['src/.a.swp', 'src/.DS_Store', 'src/a~', 'src/.#a', 'dist/.DS_Store'];
  await runOne(p, changed('src', 'dist'), () => (p.write('src/4913'), p.remove('src/4913')));
  for (const name of names) p.write(name);
  t.is(
    (await runOne(p, changed('src', 'dist'), () => (p.write('src/4913'), p.remove('src/4913')))).status,
    'skipped',
  );
  for (const pattern of ['src/.DS_Store', '**/*.swp', 'src/*~']) {
    const change = () => names.forEach((name) => p.write(name, pattern));
    await rerunsAfter(t, () => runOne(p, changed(['src', pattern])), change, 'changed');
  }
});

async function statuses(p, tasks, options = {}) {
  const context = createContext({ baseDir: p.dir, output: p.context.output });
  const results = await withoutCallers(() => run(tasks, { context, quiet: true, ...options }));
  return results.map(({ status }) => status);
}

test("tasks that share an output folder do not count each other's files, but do a stranger's and their own", async (t) => {
  const p = project(t, { 'package.json': {}, js: '', css: '' });
  const make = (name) =>
    task({ if: changed(name, 'dist'), run: () => p.write(`dist/${name}`, String(Math.random())) });
  const build = () => statuses(p, { js: make('js'), css: make('css') });
  await build();
  t.deepEqual(await build(), ['skipped', 'skipped']);
  p.write('css', 'edited');
  t.deepEqual([await build(), await build()].flat(), ['skipped', 'ran', 'skipped', 'skipped']);
  p.remove('dist/js');
  t.deepEqual(await build(), ['ran', 'skipped']);
  p.write('dist/stray');
  t.deepEqual(await build(), ['ran', 'ran']);
});

posix('with no inputs of its own, a task goes by its dependencies', async (t) => {
  const p = project(t, FILES);
  const build = task({ if: changed('src', 'lib'), run: 'cp src/a lib' });
  const tasks = { build, check: task({ depends: build, if: changed({ inputs: [] }), run: 'true' }) };
  await statuses(p, tasks);
  p.write('src/b', 'edited');
  t.deepEqual([await statuses(p, tasks), p.printed()], [['ran', 'skipped'], '']);
  p.write('src/a', 'edited');
  t.deepEqual(await statuses(p, tasks), ['ran', 'ran']);
  await runOne(p, changed({ inputs: [] }));
  t.regex(p.printed(), /runs every time/);
});

posix('a skip says that a dependency with no changed has run commands', async (t) => {
  const p = project(t, FILES);
  const tasks = {
    make: task({ run: 'true' }),
    check: task({ depends: 'make', if: changed('src'), run: 'true' }),
  };
  await statuses(p, tasks);
  const [, check] = await run(tasks, { context: p.context, quiet: true });
  t.regex(check.reason, /nothing changed .*, but make ran with no changed to say what it made/);
});

posix('an outer run counts what counts for an inner one that was skipped', async (t) => {
  const { p } = withProgram(t, "fs.readFileSync(data + 'one')", { other: '' });
  const inner = ['--changed', 'src', '--', 'node', 'tool.cjs'];
  await runLine(p, inner);
  const outer = async () => (await runLine(p, ['--changed', 'other', '--', 'node', BIN, ...inner])).stderr;
  t.regex(await outer(), /skipped node tool.cjs/);
  p.write('data/one', '2');
  t.regex(await outer(), /running node tool.cjs: data\/one changed/);
});

posix('--explain lists what counted by rule, and the programs that ran unobserved', async (t) => {
  const { p } = withProgram(t, "fs.readFileSync(data + 'one')", { '.toolrc': '' });
  for (let round = 0; round < 2; round++) {
    const { stderr } = await runLine(p, [
      '--explain',
      '--changed',
      'src',
      '--then',
      'node tool.cjs && wc src/a',
    ]);
    for (const row of [
      /config file +\.toolrc, package.json/,
      /named by the command +tool.cjs/,
      /seen to be read +data\/one/,
      /ran unobserved +wc\n/,
    ])
      t.regex(stderr, row);
  }
});

test('a task of commands does not count the rest of the config, and one with a function does', async (t) => {
  const config = `const { task, changed } = require('run-if');
    exports.line = task({ if: changed('src'), run: 'node -e 0' }); exports.code = task({ if: changed('src'), run() {} });`;
  const p = project(t, { ...FILES, 'run-if.config.cjs': config }).install();
  await runIf(p, ['task', 'line', 'code']);
  p.write('run-if.config.cjs', `${config} exports.other = task({});`);
  t.regex((await runIf(p, ['task', 'line', 'code'])).stderr, /line +skipped[^]*code +ran/);
});

test('a chain of tasks sets watches in proportion to its length', async (t) => {
  const p = project(t, {
    'package.json': {},
    'run-if.config.cjs': `const fs = require('fs'), { task, changed } = require('run-if'), { watch } = fs;
      let count = 0, last = [];
      fs.watch = (...args) => (count++, watch(...args));
      process.on('exit', () => console.log(count));
      for (let i = 0; i < 20; i++) {
        for (const name of ['src', 'dist']) fs.mkdirSync(i + '/' + name, { recursive: true });
        fs.writeFileSync(i + '/src/a', '');
        last = task({ name: 't' + i, cwd: String(i), depends: last, if: changed('src', 'dist'), run: () => fs.writeFileSync(i + '/dist/a', '') });
      }
      exports.default = last;`,
  }).install();
  const count = Number((await runIf(p, ['task'])).stdout);
  t.true(count >= 20 && count <= 80, String(count));
});

test('under implicit: false, a variable that is read from context.env does not count', async (t) => {
  const p = project(t, FILES);
  async function build(MODE, implicit) {
    const context = createContext({ baseDir: p.dir, output: p.context.output, env: { MODE } });
    return (await runOne({ context }, changed('src', { implicit }), (given) => given.env.MODE)).status;
  }
  t.deepEqual([await build('a', false), await build('b', false)], ['ran', 'skipped']);
  t.deepEqual([await build('a', true), await build('b', true)], ['ran', 'ran']);
});

posix('a file that a server writes before the work starts is no edit during the run', async (t) => {
  const p = project(t, { ...FILES, 'port.json': '0' });
  const args = [
    '--changed',
    'src',
    '--start',
    'echo $$ > port.json; echo up; exec sleep 60',
    '--until',
    '--logged',
    'up',
    '--',
    'cat',
    'port.json',
  ];
  t.notRegex((await runLine(p, args)).stderr, /warning/);
  t.regex((await runLine(p, args)).stderr, /skipped/);
});

posix('a glob in the command counts its matches, but leaves declared inputs to the short list', async (t) => {
  const p = project(t, FILES);
  const build = () => runOne(p, changed('src'), 'cat src/* data/o* >/dev/null; echo {changed} > given.log');
  await rerunsAfter(t, build, () => p.write('data/other', '2'), 'data/other was added');
  p.write('src/b', 'edited');
  await build();
  t.is(p.read('given.log'), 'src/b\n');
});
