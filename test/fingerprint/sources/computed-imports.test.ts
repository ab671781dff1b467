import test from 'ava';
import { project } from '../../helpers/files.js';
import { gulp, runIf } from '../../helpers/processes.js';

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
