import fs from 'node:fs';
import test from 'ava';
import { onWindows } from '../helpers/files.js';
import { until } from '../helpers/processes.js';
import { watched } from '../helpers/watch.js';

const posix = onWindows ? test.skip : test;
const watch = (t, tasks, flags = [], files = {}) =>
  watched(t, ['task', '--watch', ...flags], {
    'run-if.config.mjs': `import fs from 'node:fs'; import { changed, task } from 'run-if';
      const build = (run, depends) => task({ name: 'build', depends, if: changed('src', 'dist'), run: 'echo build >> log; ' + run });
      ${tasks}`,
    'src/a': '1',
    ...files,
  });
const COPY = 'mkdir -p dist; cp src/a dist';

for (const [title, flag, guard] of [
  ['a set-up task', '--dotenv', 'true'],
  ['a set-up task', '--properties', 'true'],
  ['a task that declares it', '--dotenv', "changed('key', 'values')"],
]) {
  posix(`a ${flag} file that ${title} writes is not loaded again after each save`, async (t) => {
    const w = watch(
      t,
      `const login = task({ if: ${guard}, run() { fs.writeFileSync('values', 'TOKEN=' + Date.now()); fs.appendFileSync('log', 'login\\n'); } });
      export default build('${COPY}', login);`,
      [flag, 'values'],
      { key: '', values: '' },
    );
    t.is((await w.after()).filter((line) => line === 'login').length, 3);
    t.deepEqual(await w.edit('src/a', '2'), ['build']);
    t.deepEqual(await w.edit('src/a', '3'), ['build']);
    t.true((await w.edit('values', 'TOKEN=mine')).includes('login'));
  });
}

posix('an output that is deleted while a later task runs is built again', async (t) => {
  const w = watch(
    t,
    `export default task({ depends: build('${COPY}'), run: 'touch began; while [ -e dist ]; do sleep 0.05; done' });`,
  );
  for (const text of ['2', '3']) {
    await w.after(async () => {
      w.write('src/a', text);
      await until(() => fs.existsSync(w.path('began')));
      w.remove('began');
      w.remove('dist');
    });
    t.is(w.read('dist/a'), text);
  }
});

posix('a later task that deletes an output does not loop', async (t) => {
  const w = watch(
    t,
    `export default task({ depends: build('mkdir -p dist; echo $$ > dist/$$'), run: 'rm -r dist; echo pack >> log' });`,
  );
  t.deepEqual(await w.after(), ['build', 'pack', 'build', 'pack']);
  t.deepEqual(await w.edit('src/a', '2'), ['build', 'pack']);
  t.notRegex(w.said(), /warning/);
});

posix('a build that clears its outputs and fails runs once', async (t) => {
  const w = watch(t, `export default build('rm -rf dist; grep -q 1 src/a && mkdir dist && cp src/a dist');`);
  await w.after();
  t.deepEqual(await w.edit('src/a', '2'), ['build']);
});
