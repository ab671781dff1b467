import test from 'ava';
import { chooseScript } from '../../../src/cli/compat/run-script-os.js';
import { project } from '../../helpers/files.js';
import { runLine } from '../../helpers/lines.js';
import { compat } from '../../helpers/old-tools.js';
import { cleanEnv, runIf } from '../../helpers/processes.js';

compat(
  'if-env compares every variable, in silence',
  async (t, run) => {
    const p = project(t);
    const env = { A: '1', B: 'x ${y}', EMPTY: '' };
    for (const [args, status] of [
      [['A=1', 'B=x ${y}', 'EMPTY='], 0],
      [['A=1', 'B=x'], 1],
      [['UNSET='], 1],
      [['A'], 1],
      [[], 0],
    ])
      t.deepEqual(await run(p, ['if-env', ...args], { env }), { status, stdout: '', stderr: '' });
  },
  runLine,
);

compat(
  'is-ci says no only for CI=false, or no sign of CI',
  async (t, run) => {
    const p = project(t);
    const others = Object.keys(cleanEnv()).filter((name) => !/^(path|systemroot)$/i.test(name));
    const bare = Object.fromEntries(others.map((name) => [name, undefined]));
    for (const [env, status] of [
      [{}, 1],
      [{ CI: 'true' }, 0],
      [{ CI: '0' }, 0],
      [{ GITLAB_CI: '1' }, 0],
      [{ GITLAB_CI: '1', CI: 'false' }, 1],
    ])
      t.deepEqual(await run(p, ['is-ci'], { env: { ...bare, ...env } }), { status, stdout: '', stderr: '' });
  },
  runLine,
);

compat("run-script-os runs this system's script, with its arguments and status", async (t, run) => {
  const scripts = { 'a:default': 'exit 9', [`a:sunos:${process.platform}`]: 'node args.js' };
  const p = project(t, {
    'package.json': { scripts },
    'args.js': `require('fs').writeFileSync('args', process.argv.slice(2).join()); process.exit(7);`,
  });
  const inScript = (name) => ({ env: { npm_lifecycle_event: name, npm_command: 'run-script' } });
  t.is((await run(p, ['run-script-os', 'x', 'y'], inScript('a'))).status, 7);
  t.is(p.read('args'), 'x,y');
  t.is((await run(p, ['run-os'], inScript('b'))).status, 254);
  t.is((await run(p, ['run-script-os'])).status, 255);
});

test('a script is chosen by platform, then by alias, then by default', (t) => {
  const scripts = ['a:default', 'a:nix', 'a:macos', 'a:windows', 'a:aix:sunos', 'a:sunos', 'ab:linux'];
  const platforms = ['sunos', 'aix', 'darwin', 'linux', 'win32', 'haiku'];
  t.deepEqual(
    platforms.map((platform) => chooseScript('a', platform, scripts)),
    ['a:sunos', 'a:aix:sunos', 'a:macos', 'a:nix', 'a:windows', 'a:default'],
  );
});

test("a tool's name counts only as the first argument", async (t) => {
  t.is((await runIf(project(t), ['-Dis-ci', 'is-ci'], { env: { CI: 'false' } })).status, 0);
});

test("the manual's form of is-ci-cli runs one script in CI, and the other elsewhere", async (t) => {
  const p = project(t, { 'package.json': { scripts: { a: 'echo a>> log', b: 'echo b>> log' } } });
  for (const CI of ['true', 'false'])
    await runIf(p, ['--ci', '--then', 'npm:a', '--else', 'npm:b'], { env: { CI } });
  t.regex(p.read('log'), /^a\s+b\s+$/);
});
