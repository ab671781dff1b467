import test from 'ava';
import { onWindows, project } from '../helpers/files.js';
import { installTools, startLine } from '../helpers/recipes.js';

const posix = onWindows ? test.skip : test;

for (const [title, run, status, depth] of [
  ['once with a --dotenv file', '[ "$DB" ] || run-if task a --dotenv test.env', 0, 2],
  ['until a file ends it', '[ $(wc -l < depth) = 3 ] || run-if task a', 0, 3],
  ['until a variable ends it', '[ "$N" = 5 ] || N=$((N + 1)) run-if task a', 0, 6],
  ['without end', 'run-if task a', 2, 3],
  ['without end, with other variables each time', 'N=$((N + 1)) run-if task a', 2, 20],
]) {
  posix(`a task that starts itself ${title} runs ${depth} times and gives ${status}`, async (t) => {
    const line = `echo >> depth; [ $(wc -l < depth) -lt 22 ] || exit 7; ${run}`;
    const p = project(t, {
      'package.json': {},
      'test.env': 'DB=test',
      'run-if.config.cjs': `exports.a = require('run-if').task({ run: ${JSON.stringify(line)} });`,
    });
    installTools(p, {});
    const result = await startLine(p, 'run-if task a').done;
    t.deepEqual([result.status, p.read('depth').length], [status, depth], result.stderr);
  });
}
