import test from 'ava';
import { project } from '../../helpers/files.js';
import { gulp, runIf } from '../../helpers/processes.js';
import { watched } from '../../helpers/watch.js';

const FILES = { 'package.json': {}, 'src/a': '', 'tasks/unused.mjs': '' };
const LOAD = `import { changed, task } from 'run-if'; import { when } from 'run-if/gulp';
  const { default: work } = await import(['.', 'tasks', 'used.mjs'].join('/'));`;

for (const [name, code, run] of [
  ['gulpfile.mjs', "export default when(changed('src'), work);", (p) => gulp(p, ['--silent'])],
  ['run-if.config.mjs', "export default task({ if: changed('src'), run: work });", (p) => runIf(p, ['task'])],
]) {
  test(`a module that ${name} loads by a computed name counts, and one beside it does not`, async (t) => {
    const p = project(t, { ...FILES, [name]: LOAD + code }).install('gulp');
    async function printedWith(word) {
      p.write('tasks/used.mjs', `const word = '${word}'; export default async () => console.log(word);`);
      return (await run(p)).stdout;
    }
    t.is(await printedWith('one'), 'one\n');
    p.write('tasks/unused.mjs', '// edited');
    t.deepEqual([await printedWith('one'), await printedWith('two')], ['', 'two\n']);
  });
}

test('JSON counts too, and what another task loads as it runs does not', async (t) => {
  const p = project(t, {
    ...FILES,
    'tasks/word.json': '"one"',
    'run-if.config.mjs': `import { changed, task } from 'run-if';
      const load = (name, options) => import('./tasks/' + name, options);
      const { default: word } = await load('word.json', { with: { type: 'json' } });
      export const other = task({ run: () => load('unused.mjs') }), say = task({ if: changed('src'), run: () => console.log(word) });`,
  }).install();
  const printed = async (...names) => (await runIf(p, ['task', ...names])).stdout;
  t.deepEqual([await printed('say'), await printed('other', 'say')], ['one\n', '']);
  p.write('tasks/word.json', '"two"');
  t.is(await printed('say'), 'two\n');
});

test('a watch loads such a module again', async (t) => {
  const logging = (word) =>
    `import fs from 'node:fs'; export default () => fs.appendFileSync('log', '${word}\\n');`;
  const w = watched(t, ['task', '--watch'], {
    ...FILES,
    'tasks/used.mjs': logging('one'),
    'run-if.config.mjs': `${LOAD} export default task({ if: changed('src'), run: work });`,
  });
  t.deepEqual([await w.after(), await w.edit('tasks/used.mjs', logging('two'))], [['one'], ['two']]);
});
