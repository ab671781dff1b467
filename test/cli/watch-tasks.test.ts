import test from 'ava';
import { onWindows } from '../helpers/files.js';
import { isAlive, until } from '../helpers/processes.js';
import { watched } from '../helpers/watch.js';

const posix = onWindows ? test.skip : test.serial;
const CONFIG = 'run-if.config.mjs';
const PRELUDE = `import fs from 'node:fs';
  import { and, available, changed, condition, logged, service, task } from 'run-if';
  const note = (word) => 'echo ' + word + ' >> log';
  const server = (name, depends) => service({ depends, start: 'sh server.sh ' + name, ready: logged(/port (?<port>\\d+)/) });`;
const SERVER = 'echo $1 >> log; echo $$ > $1.pid; echo port $$; exec sleep 600';
const watch = (t, tasks, files = {}, flags = []) =>
  watched(t, ['task', '--watch', ...flags], {
    [CONFIG]: PRELUDE + tasks,
    'server.sh': SERVER,
    'src/a': '1',
    ...files,
  });

posix('only what is affected runs again, dependencies first, and --force counts once', async (t) => {
  const w = watch(
    t,
    `const clean = task({ run: note('clean') });
    const build = task({ depends: clean, if: changed('src', 'dist'), run: [note('build'), 'head -c1 src/a > dist'] });
    const pack = task({ depends: build, run: note('pack') });
    const docs = task({ cwd: 'docs', if: changed('*.md'), run: 'echo docs >> ../log' });
    export default task({ depends: [pack, docs] });`,
    { 'docs/a.md': '' },
    ['--force'],
  );
  t.deepEqual(await w.after(), ['clean', 'build', 'pack', 'docs']);
  t.deepEqual(await w.edit('src/a', '2'), ['build', 'pack']);
  t.deepEqual(await w.edit('src/a', '2 with the same output'), ['build']);
  t.deepEqual(await w.edit('docs/b.md', ''), ['docs']);
});

posix('inputs behind a failure or a false condition are watched, and properties are fresh', async (t) => {
  const w = watch(
    t,
    `const detect = task({ run: (context) => { if (fs.existsSync('on')) context.set('on'); else context.set('off'); } });
    const check = task({ if: changed('src'), run: [note('check'), 'test -e ok'] });
    const late = task({ depends: check, if: changed('late'), run: note('late') });
    const maybe = task({ depends: detect, if: and((c) => !c.has('off'), changed('maybe')), run: note('maybe') });
    export default task({ depends: [late, maybe] });`,
    { late: '', maybe: '' },
  );
  t.deepEqual(await w.after(), ['check']);
  w.write('ok');
  t.deepEqual(await w.edit('late', '1'), ['check', 'late']);
  w.write('on');
  t.deepEqual(await w.edit('maybe', '1'), ['maybe']);
  t.deepEqual(await w.edit('late', '2'), ['late']);
});

posix('services stay up, and restart when rebuilt, dead or edited', async (t) => {
  const w = watch(
    t,
    `const build = task({ if: changed('src', 'dist'), run: 'grep -v bad src/a > next && cp next dist' });
    const db = server('db'), api = server('api', [build, db]), web = server('web', api);
    export default task({ depends: web, if: changed('e2e'), env: { PORT: '\${port}' }, run: 'test $PORT = $(cat web.pid) && echo e2e >> log' });`,
    { e2e: '' },
  );
  const pid = (name) => Number(w.read(`${name}.pid`));
  t.deepEqual(await w.after(), ['db', 'api', 'web', 'e2e']);
  t.deepEqual(await w.edit('e2e', '1'), ['e2e']);
  const old = pid('api');
  t.deepEqual(await w.edit('src/a', 'bad'), []);
  t.true(isAlive(old));
  t.deepEqual(await w.edit('src/a', '2'), ['api', 'web', 'e2e']);
  t.false(isAlive(old));
  process.kill(pid('api'));
  await w.sees('api failed');
  t.deepEqual(await w.edit('e2e', '2'), ['api', 'web', 'e2e']);
  t.deepEqual(await w.edit('server.sh', 'exit 1'), []);
  t.deepEqual(await w.edit('server.sh', `${SERVER} # mended`), ['db', 'api', 'web', 'e2e']);
  process.kill(-w.child.pid, 'SIGINT');
  t.is((await w.done).status, 130);
  t.deepEqual(['db', 'api', 'web'].map(pid).filter(isAlive), []);
});

posix('a service restarts for a task that has only a changed', async (t) => {
  const w = watch(
    t,
    `export default task({ depends: [server('db'), server('web', task({ if: changed('src') }))] });`,
  );
  t.deepEqual((await w.after()).sort(), ['db', 'web']);
  t.deepEqual(await w.edit('src/a', '2'), ['web']);
  w.child.kill();
  t.is((await w.done).status, 143);
  t.false(isAlive(Number(w.read('web.pid'))));
});

posix('a changed config or module is loaded afresh, and a broken one is waited on', async (t) => {
  const tasks = `import { word } from './word.mjs';
    export default task({ depends: server('db'), if: changed('src'), run: note(word) });`;
  const w = watch(t, tasks);
  t.deepEqual(await w.after(), []);
  t.deepEqual(await w.edit('word.mjs', "export const word = 'one';"), ['db', 'one']);
  const old = Number(w.read('db.pid'));
  t.deepEqual(await w.edit('word.mjs', "export const word = 'two';"), ['db', 'two']);
  await until(() => !isAlive(old));
  t.deepEqual(await w.edit(CONFIG, 'export default {{'), []);
  t.regex(w.said(), /cannot load[^]*cannot load/);
  t.deepEqual(await w.edit(CONFIG, PRELUDE + tasks.replace('(word)', "('three')")), ['db', 'three']);
});

posix('a task that writes a module of the config does not reload it for ever', async (t) => {
  const tasks = `import './stamp.mjs';
    const stamp = task({ run: [note('stamp'), 'echo "// $$" > stamp.mjs'] });
    export default task({ depends: stamp, if: changed('src') });`;
  const w = watch(t, tasks, { 'stamp.mjs': '' });
  t.deepEqual(await w.after(), ['stamp', 'stamp', 'stamp']);
  t.regex(w.said(), /write its own inputs \(stamp.mjs\)/);
});

posix('a closed output ends the watch and its services', async (t) => {
  const w = watch(t, `export default task({ depends: server('db'), if: changed('src'), run: note('x') });`);
  await w.after();
  w.child.stderr.destroy();
  w.write('src/a', '2');
  t.is((await w.done).status, 141);
  t.false(isAlive(Number(w.read('db.pid'))));
});

posix('a graph with no changed is refused', async (t) => {
  const { status, stderr } = await watch(t, `export default task({ run: note('x') });`).done;
  t.is(status, 2);
  t.regex(stderr, /--watch has no files to watch/);
});
