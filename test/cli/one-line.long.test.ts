import test from 'ava';
import { onWindows, project } from '../helpers/files.js';
import { isAlive, runIf, until } from '../helpers/processes.js';
import { installTools, startLine } from '../helpers/recipes.js';

const posix = onWindows ? test.skip : test;

function scripted(t, scripts, tasks = undefined, files = {}) {
  const config = tasks && {
    'run-if.config.cjs': `const { task, service, changed } = require('run-if');\n${tasks}`,
  };
  const p = project(t, { 'package.json': { scripts }, '.npmrc': 'loglevel=silent', ...config, ...files });
  installTools(p, {});
  return { ...p, sh: (line) => startLine(p, line).done };
}

const echoes = (...names) => Object.fromEntries(names.map((name) => [name, `echo ${name}`]));
const targetsOf = async (p, ...names) =>
  JSON.parse((await runIf(p, ['task', ...names, '--dry-run', '--json'])).stdout).map(({ name }) => name);

posix('* stops at a colon, ** does not, and each script counts once', async (t) => {
  const p = scripted(t, echoes('t', 't:b', 't:a', 't:a:x', 'a.b', 'axb'));
  t.deepEqual(await targetsOf(p, 'npm:t:*', 'npm:t:b'), ['npm:t:b', 'npm:t:a']);
  t.deepEqual(await targetsOf(p, 'npm:t:**', 'npm:a.*'), ['npm:t:b', 'npm:t:a', 'npm:t:a:x', 'npm:a.b']);
});

for (const [line, message] of [
  ['task npm:a "npm:x:*"', /no script in package.json matches 'x:\*'/],
  ['task npm:a npm:x', /no script 'x'/],
  ['task npm:a a', /write npm:SCRIPT/],
  ['task "npm:*"', /matches the script 'a b'/],
  ['task npm:a --watch', /no files to watch/],
  ['--start npm:a --start npm:x', /no script 'x'/],
  ['--stop x --start npm:a', /--stop goes once after/],
  ['--start npm:a --timeout 1s', /no condition was given/],
]) {
  posix(`${line} is refused before anything runs`, async (t) => {
    const { status, stdout, stderr } = await scripted(t, echoes('a', 'a b')).sh(`run-if ${line}`);
    t.deepEqual([status, stdout], [2, '']);
    t.regex(stderr, message);
  });
}

posix('--jobs all starts every script at once', async (t) => {
  const meet = (name) => [
    `m:${name}`,
    `touch ${name}; until [ -e a -a -e b -a -e c ]; do sleep 0.05; done; echo met`,
  ];
  const p = scripted(t, Object.fromEntries(['a', 'b', 'c'].map(meet)));
  const { stdout } = await p.sh('run-if task "npm:m:*" --jobs all');
  t.deepEqual(stdout.trim().split('\n').sort(), ['[npm:m:a] met', '[npm:m:b] met', '[npm:m:c] met']);
});

posix("a config keeps its own npm: names, and scripts are the nearest package's", async (t) => {
  const tasks = `exports['npm:a'] = task({ run: 'echo task' }); exports.all = task({ depends: task({ run: 'npm:b' }) });`;
  const p = scripted(t, echoes('a', 'b'), tasks, {
    'sub/package.json': { scripts: { b: 'echo inner' } },
    'sub/.npmrc': 'loglevel=silent',
  });
  t.is((await p.sh('run-if task "npm:*"')).stdout, 'task\nb\n');
  t.is((await p.sh('cd sub && run-if task npm:b')).stdout, 'inner\n');
});

posix('a pattern leaves out the script that holds it', async (t) => {
  const p = scripted(t, { ...echoes('b:x'), 'b:all': 'run-if task "npm:b:*"' });
  t.like(await p.sh('npm run b:all'), { status: 0, stdout: 'b:x\n' });
});

posix('--list shows a task once, and each name in it can be run', async (t) => {
  const p = scripted(
    t,
    {},
    `exports.css = exports.default = task({ name: 'build:css', run: 'echo css' });
    exports.early = task({ depends: 'test:a' });
    exports.all = task({ depends: ['test:a', 'build:css'].map((name) => task({ name, run: 'echo own ' + name })) });`,
  );
  const listed = JSON.parse((await p.sh('run-if task --list --json')).stdout);
  t.deepEqual(listed.map(({ name }) => name).sort(), ['all', 'build:css', 'css', 'default', 'early']);
  t.like(listed[0], { name: 'all', depends: ['test:a', 'build:css (2)'] });
  t.regex((await p.sh('run-if task --list')).stdout, /\n +css +\(also default, build:css\)\n +early/);
  t.is(
    (await p.sh('run-if task test:a build:css "build:css (2)"')).stdout,
    'own test:a\ncss\nown build:css\n',
  );
});

/** Ends a recursion that run-if has failed to refuse. */
const counted = (line) => `echo >> depth; [ $(wc -l < depth) -lt 4 ] || exit 7; ${line}`;

for (const [line, tasks, cycle] of [
  ['run-if task a', "exports.a = task({ if: changed('.npmrc', 'out'), run: 'npm:self' });", 'a → a'],
  [
    'run-if task a',
    "exports.a = task({ run: 'run-if task b' }); exports.b = task({ run: 'npm:self' });",
    'a → b → a',
  ],
  ['run-if task npm:self', undefined, 'npm:self → npm:self'],
  ['run-if --start npm:self', undefined, 'npm:self → npm:self'],
]) {
  posix(`${line} is refused as the cycle ${cycle}`, async (t) => {
    const p = scripted(t, { self: counted(line) }, tasks);
    const { status, stderr } = await p.sh(line);
    t.true(stderr.includes(`cycle through a command: ${cycle}`), stderr);
    t.deepEqual([status, p.read('depth')], [line.includes('--start') ? 1 : 2, '\n\n\n']);
  });
}

posix('a task may call itself with other properties, and call a sibling', async (t) => {
  const p = scripted(
    t,
    {},
    `exports.a = task({ run: '[ -e once ] && echo inner || { touch once; run-if task a b -Dinner; }' });
    exports.b = task({ run: 'true' });`,
  );
  t.like(await p.sh('run-if task b a'), { status: 0, stdout: 'inner\n' });
});

const stays = (name) => `echo up; echo $$ > ${name}.new; mv ${name}.new ${name}; exec sleep 600`;

for (const [ending, expected] of [
  ['a signal', 130],
  ['the death of one', 1],
]) {
  posix(`--start alone keeps servers up until ${ending}`, async (t) => {
    const p = scripted(t, { api: stays('api'), web: stays('web') });
    const { child, done } = startLine(p, 'exec run-if --start npm:api --start npm:web');
    t.teardown(() => child.kill());
    await until(() => p.exists('api') && p.exists('web'));
    const pids = ['api', 'web'].map((name) => Number(p.read(name)));
    if (expected === 1) process.kill(pids[0]);
    else child.kill('SIGINT');
    const { status, stdout } = await done;
    t.deepEqual(stdout.trim().split('\n').sort(), ['[npm:api] up', '[npm:web] up']);
    t.deepEqual([status, pids.filter(isAlive)], [expected, []]);
  });
}

posix('a server that exits with 0 ends the rest, each with its own --stop', async (t) => {
  const p = scripted(t, {});
  const { status, stderr } = await p.sh(
    `run-if --start '${stays('a')}' --stop 'kill $(cat a); touch stopped' --start 'until [ -e a ]; do sleep 0.05; done'`,
  );
  t.regex(stderr, /exited with 0/);
  t.deepEqual([status, p.exists('stopped')], [1, true]);
});
