import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import { changed, run, task } from '../../../src/index.js';
import { onWindows, project } from '../../helpers/files.js';
import { withoutCallers } from '../../helpers/guarded.js';
import { BIN, node } from '../../helpers/processes.js';

const posix = onWindows ? test.skip : test;

/** Notes the path of each call to the file system, but not of those that one makes inside another. */
const SPY = `const fs = require('fs');
  const { writeFileSync } = fs;
  const paths = [];
  let depth = 0;
  for (const [name, real] of Object.entries(fs)) {
    if (!name.endsWith('Sync') || !real) continue;
    fs[name] = Object.assign((...args) => {
      if (depth === 0 && typeof args[0] === 'string') paths.push(args[0]);
      depth++;
      try { return real(...args); } finally { depth--; }
    }, real);
  }
  process.on('exit', () => writeFileSync(process.env.CALLS, JSON.stringify(paths)));`;

const CONFIG = `import { changed, task } from 'run-if';
  export default Object.fromEntries(['a', 'b', 'c', 'd'].map((name, index, names) => [name, task({
    cwd: 'packages/' + name,
    depends: names.slice(0, index),
    if: changed('src', 'lib', { cache: true }),
    run: 'mkdir -p lib && cat src/* > lib/all',
  })]));`;

async function builtWorkspace(t) {
  const p = project(t, {
    'package.json': { workspaces: ['packages/*'] },
    'package-lock.json': {},
    'run-if.config.mjs': CONFIG,
    'spy.cjs': SPY,
  });
  p.install();
  for (const name of 'abcd') {
    p.write(`packages/${name}/package.json`, JSON.stringify({ name }));
    p.write(`packages/${name}/src/one`, name);
  }
  const log = project(t).path('calls');
  async function callsFor(target, summary) {
    const { stderr } = await node(p, ['-r', './spy.cjs', BIN, 'task', target], { env: { CALLS: log } });
    t.regex(stderr, summary);
    return JSON.parse(fs.readFileSync(log, 'utf8'));
  }
  await callsFor('d', /4 ran/);
  await sleep(100); // Until then the outputs are too new for their stamps to be trusted.
  await callsFor('d', /4 skipped/);
  return { p, callsFor };
}

posix(
  'beyond its inputs and outputs, a skipped task makes at most ten calls to the file system',
  async (t) => {
    const { callsFor } = await builtWorkspace(t);
    const others = (paths) => paths.filter((path) => !/packages\/\w\/(src|lib)\//.test(path));
    const three = others(await callsFor('c', /3 skipped/));
    const four = others(await callsFor('d', /4 skipped/));
    t.true(
      four.length > three.length && four.length <= three.length + 10,
      four.slice(three.length).join('\n'),
    );
  },
);

posix("a restore in one package does not make the run look at another's outputs again", async (t) => {
  const { p, callsFor } = await builtWorkspace(t);
  for (const name of 'bcd') p.remove(`packages/${name}/lib`);
  const paths = await callsFor('d', /3 restored, 1 skipped/);
  t.deepEqual(
    paths.filter((path) => path.endsWith('packages/a/lib/all')),
    [p.path('packages/a/lib/all')],
  );
});

posix("a task notices that a restore has replaced its dependency's output", async (t) => {
  const p = project(t, { 'package.json': {}, 'a/src/x': '', 'b/src/x': 'one', 'c/src/x': '' });
  p.write('a/lib/own');
  p.write('b/lib/x');
  p.link('a/lib/linked', p.path('b/lib/x'));
  const tasks = () => ({
    a: task({ cwd: 'a', if: changed('src', 'lib'), run: 'touch lib/own' }),
    b: task({ cwd: 'b', if: changed('src', 'lib', { cache: true }), run: 'cp src/x lib/x' }),
    c: task({ cwd: 'c', depends: ['a'], if: changed('src', 'lib'), run: 'cp ../a/lib/linked lib' }),
  });
  const build = () => withoutCallers(() => run(tasks(), { context: p.context, quiet: true }));
  await build();
  p.write('b/src/x', 'two');
  await build();
  await build();
  p.write('b/src/x', 'one');
  t.deepEqual(
    (await build()).map(({ status }) => status),
    ['skipped', 'restored', 'ran'],
  );
  t.is(p.read('c/lib'), 'one');
});
