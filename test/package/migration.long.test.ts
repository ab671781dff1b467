// Runs each line that the migration page gives for concurrently, npm-run-all, nodemon and lint-staged.
import test from 'ava';
import fs from 'node:fs';
import { join } from 'node:path';
import { onWindows, project, ROOT } from '../helpers/files.js';
import { git, repository } from '../helpers/git.js';
import { until } from '../helpers/processes.js';
import { callsOf, installTools, startLine } from '../helpers/recipes.js';
import { freePort } from '../helpers/servers.js';

const posix = onWindows ? test.skip : test;
const SECTIONS = fs.readFileSync(join(ROOT, 'docs/migration.md'), 'utf8').split(/^## From /m);

/** For each row of a tool's table, what it runs. */
const EXPECTED = {
  concurrently: ['lint,test', 'test:a,test:a:b', 'lint,test', 'api,web', 'server,watch:a', 'api,test'],
  'npm-run-all': [
    'lint,test',
    'test:a',
    'lint,test:a,test:a:b',
    'test:a',
    'lint,test:a --ci',
    'test:a --ci',
    'lint,test:a',
    'watch:a',
  ],
  nodemon: ['server', 'server', 'server', 'server', 'test'],
};

const SERVER = `const [name = 'server'] = process.argv.slice(2);
  require('fs').appendFileSync('log', name + '\\n');
  require('net').createServer().listen(name === 'api' ? process.env.PORT : 0, '127.0.0.1');`;
const scripts = Object.fromEntries([
  ...['lint', 'test', 'test:a', 'test:a:b'].map((name) => [name, `echo >> log ${name}`]),
  ...['api', 'web', 'watch:a'].map((name) => [name, `node src/server.js ${name}`]),
]);

/** Stands in for npm, which is slow to start. test/cli/one-line.test.ts runs such lines with the real one. */
const NPM = `[ "$1" != run ] || shift
name=$1; shift
[ "$1" != -- ] || shift
case $name in
${Object.entries(scripts)
  .map(([name, line]) => `${name}) exec ${line} "$@";;`)
  .join('\n')}
*) exit 1;;
esac`;

for (const [tool, expected] of Object.entries(EXPECTED)) {
  const lines = SECTIONS.find((one) => one.startsWith(`${tool}\n`)).match(/(?<=`)run-if [^`]+(?=`)/g);
  for (const [index, line] of lines.entries()) {
    posix(`${tool}: ${line}`, async (t) => {
      const p = project(t, { 'package.json': { scripts }, 'src/server.js': SERVER, '.env': 'A=1', log: '' });
      installTools(p, { npm: NPM });
      const ran = () => p.read('log').split('\n').filter(Boolean).sort();
      const names = expected[index].split(',');
      const PORT = String(await freePort());
      const staysUp = /--watch|--start(?!.* -- )/.test(line);
      const { child, done } = startLine(p, (staysUp ? 'exec ' : '') + line.replace('3000', PORT), { PORT });
      t.teardown(() => child.kill());
      if (staysUp) await until(() => ran().length >= names.length);
      if (tool === 'nodemon') {
        p.write('src/server.js', `${SERVER} // edited`);
        names.push(...names);
        await until(() => ran().length >= names.length);
      }
      if (staysUp) child.kill('SIGINT');
      const { status, stderr } = await done;
      t.deepEqual([status, ran()], [staysUp ? 130 : 0, names], stderr);
    });
  }
}

posix('lint-staged: each line gets the staged files, and stages its edits', async (t) => {
  const lines = SECTIONS.find((one) => one.startsWith('lint-staged\n')).match(/(?<=`)run-if [^`]+(?=`)/g);
  const p = repository(t, { '.gitignore': 'node_modules\ncalls.log', 'src/a.js': '', 'src/b.ts': '' });
  installTools(p, { eslint: '', tsc: '', prettier: 'printf + >> "$2"' });
  p.write('src/a.js', '1');
  p.write('src/b.ts', '1');
  git(p, 'add', '.');
  const calls = [];
  for (const line of lines) calls.push(await callsOf(p, line));
  const format = 'prettier --write src/a.js';
  t.deepEqual(calls, [['eslint src/a.js'], [format], ['eslint --fix src/a.js', format], ['tsc']]);
  t.is(String(git(p, 'show', ':src/a.js')), '1++');
});
