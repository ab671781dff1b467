import test from 'ava';
import { project } from '../helpers/files.js';
import { exitOf, isAlive, node, runIf, startRunIf, until } from '../helpers/processes.js';

const linux = process.platform === 'linux' ? test.serial : test.skip;

const PRELUDE = `import { exec } from 'node:child_process'; import fs from 'node:fs';
  import { available, changed, run, service, task, withService } from 'run-if';
  const server = { start: 'sh work.sh', ready: available('pid'), grace: 200 };
  const forever = () => new Promise(() => setInterval(() => {}, 1000));`;
const STARTED = 'until test -e pid; do sleep .01; done';

const configured = (t, tasks, files = {}) =>
  project(t, {
    'run-if.config.mjs': `${PRELUDE} ${tasks}`,
    'work.sh': 'echo $$ > new; mv new pid; exec sleep 60',
    ...files,
  }).install();
const survives = (p) => isAlive(Number(p.read('pid')));

for (const jobs of ['1', '2']) {
  linux(`what a command leaves lives until the run ends: --jobs ${jobs}`, async (t) => {
    const p = configured(
      t,
      `const a = task({ run: '(until test -e go; do sleep .01; done; echo late; sh work.sh) &' });
      export default task({ depends: a, run: 'touch go; ${STARTED}; cat' });`,
    );
    const { status, stdout, stderr } = await runIf(p, ['task', '--jobs', jobs], { input: 'typed\n' });
    t.deepEqual([status, survives(p)], [0, false]);
    t.regex(stdout, /late\n.*typed\n/);
    t.regex(stderr, /ended what was left running by: \(until/);
  });
}

const DAEMON = `task({ run: 'sh work.sh >/dev/null 2>&1 & ${STARTED}' })`;

for (const [args, stays] of [
  ['daemon', true],
  ['daemon --jobs 2', true],
  ['nested', true],
  ['user', false],
  ['nestedUser', false],
  ['daemon broken', false],
] as const) {
  linux(`a daemon stays only if its task was asked for, and the run succeeds: ${args}`, async (t) => {
    const p = configured(
      t,
      `export const daemon = ${DAEMON}, user = task({ depends: daemon, run: 'true' }), broken = task({ depends: daemon, run: 'false' }),
        nested = task({ run: () => run(daemon) }), nestedUser = task({ depends: nested, run: 'true' });`,
    );
    const { stderr } = await runIf(p, ['task', ...args.split(' ')]);
    t.deepEqual([survives(p), stderr.includes('left running in the background: sh work.sh')], [stays, stays]);
    if (survives(p)) process.kill(Number(p.read('pid')));
  });
}

for (const daemon of ['sh work.sh', 'node daemon.cjs']) {
  const line = `nohup ${daemon} >/dev/null 2>&1 & node main.cjs; :`;
  for (const command of [
    ['--then', line],
    ['--', 'sh', '-c', line],
    ['--', 'sh', 'start.sh'],
  ]) {
    linux(`nohup ${daemon} outlives a signal to the bin: ${command.slice(0, -1).join(' ')}`, async (t) => {
      const stay = (file) => `fs = require('fs'); fs.writeFileSync('${file}.new', String(process.pid));
        fs.renameSync('${file}.new', '${file}'); setTimeout(() => {}, 60000);`;
      const p = configured(t, '', { 'start.sh': line, 'daemon.cjs': stay('pid'), 'main.cjs': stay('main') });
      const started = startRunIf(p, ['true', ...command]);
      await until(() => p.exists('pid') && p.exists('main'));
      started.child.kill();
      t.deepEqual([await exitOf(started), survives(p), isAlive(Number(p.read('main')))], [143, true, false]);
      if (survives(p)) process.kill(Number(p.read('pid')));
    });
  }
}

linux('a signal still ends a command that runs under nohup in the foreground', async (t) => {
  const p = configured(t, '');
  const started = startRunIf(p, ['true', '--then', 'nohup sh work.sh 2>&1; :']);
  await until(() => p.exists('pid'));
  started.child.kill();
  t.deepEqual([await exitOf(started), survives(p)], [143, false]);
});

for (const [how, status] of [
  ['setsid', 0],
  ['nohup', 0],
  ['setsid', 3],
]) {
  linux(`a process under ${how} stays only after a success: status ${status}`, async (t) => {
    const line = `${how} sh work.sh >/dev/null 2>&1 & ${STARTED}; exit ${status}`;
    const p = configured(t, `export default task({ depends: task({ run: '${line}' }) });`);
    t.is((await runIf(p, ['task', '--jobs', '2'])).status, status);
    t.is(survives(p), status === 0);
    if (survives(p)) process.kill(Number(p.read('pid')));
  });
}

for (const [ending, code, status] of [
  ['an exception', 'setTimeout(() => { throw new Error("boom"); })', 1],
  ['a rejection', 'Promise.reject(new Error("boom"))', 1],
  ['process.exit', 'process.exit(7)', 7],
  ['a signal', 'process.kill(process.pid, "SIGTERM")', 143],
]) {
  linux(`${ending} ends a stubborn server that a task's function has started`, async (t) => {
    const p = configured(
      t,
      `export default task({ run: () => withService({ ...server, start: 'trap "" TERM; sh work.sh', stop: 'touch stopped' },
        () => { ${code}; return forever(); }) });`,
    );
    t.deepEqual([(await runIf(p, ['task'])).status, survives(p), p.read('stopped')], [status, false, '']);
  });
}

linux('an uncaught exception in a script ends its server, and then the script', async (t) => {
  const p = configured(
    t,
    `await withService(server, () => { setTimeout(() => { throw new Error('boom'); }); return forever(); }).catch(() => {});`,
  );
  const { status, stderr } = await node(p, ['run-if.config.mjs']);
  t.deepEqual([status, survives(p)], [1, false]);
  t.regex(stderr, /Error: boom/);
});

linux('a failure ends the whole tree of a child that a function returns', async (t) => {
  const p = configured(
    t,
    `export const a = task({ run: () => exec('sh work.sh && true') }), b = task({ run: '${STARTED}; exit 3' });`,
  );
  t.deepEqual([(await runIf(p, ['task', 'a', 'b', '--jobs', '2'])).status, survives(p)], [3, false]);
});

linux('a closed stdout ends the run with 141, after its finally', async (t) => {
  const p = configured(
    t,
    `export default task({ depends: service(server), run: 'yes', finally: 'seq 100000; touch cleaned' });`,
  );
  const { child, done } = startRunIf(p, ['task', '--jobs', '2']);
  child.stdout.destroy();
  const { status, stderr } = await done;
  t.deepEqual([status, survives(p), p.read('cleaned')], [141, false, '']);
  t.notRegex(stderr, /EPIPE|\n +at /);
});

linux('a closed stdout ends a watch', async (t) => {
  const p = configured(
    t,
    `export default task({ if: changed('work.sh'), depends: service(server), run: 'yes' });`,
  );
  const { child, done } = startRunIf(p, ['task', '--watch', '--jobs', '2']);
  child.stdout.destroy();
  t.deepEqual([(await done).status, survives(p)], [141, false]);
});

linux('a closed stdout does not cut a finally short', async (t) => {
  const p = configured(t, `export default task({ run: 'true', finally: 'seq 500000; touch cleaned' });`);
  const { child, done } = startRunIf(p, ['task', '--jobs', '2']);
  child.stdout.destroy();
  t.deepEqual([(await done).status, p.exists('cleaned')], [141, true]);
});

linux('a labelled command can open /dev/stdout', async (t) => {
  const p = configured(t, `export default task({ run: 'echo a > /dev/stdout' });`);
  t.like(await runIf(p, ['task', '--jobs', '2']), { status: 0, stdout: '[default] a\n' });
});

for (const [stream, ...args] of [
  ['stdout', '--help'],
  ['stdout', 'true', '--json'],
  ['stderr', 'false'],
]) {
  linux(`a closed ${stream} gives 141 and no stack: ${args.join(' ')}`, async (t) => {
    const { child, done } = startRunIf(project(t), args);
    child[stream].destroy();
    t.like(await done, { status: 141, stderr: '' });
  });
}

linux('a signal ends what a wrapper that handles it leaves behind', async (t) => {
  const p = configured(t, '', {
    'wrapper.cjs': `require('child_process').spawn('sh', ['work.sh'], { detached: true });
      process.on('SIGTERM', () => setTimeout(() => process.exit(9), 100));`,
  });
  const started = startRunIf(p, ['true', '--', 'node', 'wrapper.cjs']);
  await until(() => p.exists('pid'));
  started.child.kill();
  t.deepEqual([await exitOf(started), survives(p)], [9, false]);
});

linux('a command under --jobs gets the signal that we got', async (t) => {
  const p = configured(t, `export default task({ run: 'trap "echo caught; exit" INT; sh work.sh' });`);
  const { child, done } = startRunIf(p, ['task', '--jobs', '2']);
  await until(() => p.exists('pid'));
  child.kill('SIGINT');
  t.like(await done, { status: 130, stdout: '[default] caught\n' });
});

linux('many runs at once give no warning', async (t) => {
  const p = configured(
    t,
    `await Promise.all(Array.from({ length: 12 }, () => run(task({ run: 'true' }), { quiet: true })));`,
  );
  t.like(await node(p, ['run-if.config.mjs']), { status: 0, stderr: '' });
});

linux('a script goes to the manager that npm_execpath names, or else to the one on PATH', async (t) => {
  const p = project(t, {
    'npm-cli.js': 'console.log(process.argv.slice(2).join(" "))',
    'package.json': { scripts: { s: 'echo real' } },
  });
  const printed = async (env) => (await runIf(p, ['true', '--then', 'npm:s -x'], { env })).stdout;
  t.is(
    await printed({ npm_config_user_agent: 'pnpm/10.0.0', npm_execpath: p.path('npm-cli.js') }),
    'run s -- -x\n',
  );
  t.regex(await printed({ npm_execpath: p.path('gone/npm-cli.js') }), /^real -x$/m);
});

test('a JavaScript config may import any TypeScript', async (t) => {
  const p = configured(
    t,
    `import { Mode } from './mode.js'; export default task({ run: () => console.log(Mode.A) });`,
    {
      'mode.ts': 'export enum Mode { A = "a" }',
    },
  );
  t.like(await runIf(p, ['task']), { status: 0, stdout: 'a\n' });
});
