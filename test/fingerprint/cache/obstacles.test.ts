// Where a restore would differ from a run, the work runs.
import ava from 'ava';
import { changed } from '../../../src/index.js';
import { onWindows, project } from '../../helpers/files.js';
import { git, repository } from '../../helpers/git.js';
import { runOne } from '../../helpers/guarded.js';

const test = onWindows ? ava.skip : ava;
const FILES = { 'package.json': {}, '.gitignore': 'node_modules', 'src/a': 'one' };
const builder =
  (p, line, outputs = 'dist', clean = false) =>
  async () =>
    (await runOne(p, changed('src', outputs, { cache: true, clean }), line)).status;

test('an edit to a tracked output that the work keeps is not undone', async (t) => {
  const p = repository(t, FILES);
  const build = builder(p, 'mkdir -p dist; grep -qs one dist/words || cat src/a >> dist/words');
  await build();
  git(p, 'add', 'dist');
  p.remove('dist');
  t.is(await build(), 'restored');
  p.write('dist/words', 'one, translated');
  t.deepEqual([await build(), p.read('dist/words')], ['ran', 'one, translated']);
});

test('a tracked file with the name of an old output is not deleted', async (t) => {
  const p = repository(t, FILES);
  const build = builder(p, 'mkdir -p dist; cp src/* dist');
  await build();
  p.write('src/b', 'generated');
  await build();
  p.remove('src/b');
  p.write('dist/b', 'by hand');
  git(p, 'add', 'dist/b');
  t.deepEqual([await build(), p.read('dist/b')], ['ran', 'by hand']);
});

for (const [outputs, status] of [
  [['dist'], 'ran'],
  [['dist', 'a.tsbuildinfo'], 'restored'],
]) {
  test(`a state file stays in step with the outputs: ${outputs}`, async (t) => {
    const p = project(t, {
      ...FILES,
      'build.cjs': `const fs = require('fs'), text = fs.readFileSync('src/a', 'utf8'), state = 'a.tsbuild' + 'info';
        if (fs.existsSync(state) && fs.readFileSync(state, 'utf8') === text) process.exit();
        fs.mkdirSync('dist', { recursive: true }); fs.writeFileSync('dist/a', text); fs.writeFileSync(state, text);`,
    });
    const build = builder(p, 'node build.cjs', outputs);
    await build();
    p.write('src/a', 'two');
    await build();
    p.remove('dist');
    t.deepEqual([await build(), p.printed()], ['restored', '']);
    p.write('src/a', 'one');
    t.is(await build(), status);
    t.is(/not restored, as a.tsbuildinfo would be left/.test(p.printed()), status === 'ran');
    p.write('src/a', 'two');
    p.write('src/new', '');
    t.deepEqual([await build(), p.read('dist/a')], ['ran', 'two']);
  });
}

test('a state file also counts where a restore would only delete outputs', async (t) => {
  const p = project(t, FILES);
  const build = builder(p, 'mkdir -p dist; cp src/* dist; ls src > a.tsbuildinfo');
  await build();
  p.write('src/b');
  await build();
  p.remove('src/b');
  t.is(await build(), 'ran');
});

for (const config of ['tool.json', 'src/tsconfig.json']) {
  test(`what only an earlier ${config} asked for does not come back`, async (t) => {
    const p = project(t, { ...FILES, [config]: '{"map":1}' });
    const build = builder(
      p,
      `mkdir -p dist; cp src/a dist; ! grep -q map ${config} || touch dist/map`,
      'dist',
      true,
    );
    await build();
    p.write(config, '{}');
    await build();
    for (const status of ['ran', 'restored']) {
      p.remove('dist');
      t.deepEqual([await build(), p.exists('dist/map')], [status, false]);
    }
  });
}
