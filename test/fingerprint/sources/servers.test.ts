// What a server reads counts for the work that uses it.
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import { changed, createContext, logged, run, service, task } from '../../../src/index.js';
import { project } from '../../helpers/files.js';
import { repository } from '../../helpers/git.js';
import { withoutCallers } from '../../helpers/guarded.js';
import { runLine } from '../../helpers/lines.js';
import { cleanEnv, runIf } from '../../helpers/processes.js';

const FILES = {
  'package.json': {},
  'src/a': '',
  'views/used': 'one',
  'views/unused': '',
  'state/.keep': '',
  'tmp/.keep': '',
  'server.cjs': `const fs = require('fs'); fs.readFileSync('vie' + 'ws/used');
    fs.existsSync('sta' + 'te/own'); fs.writeFileSync('sta' + 'te/own', Date.now() + ' ' + Boolean(process.env.RUN_IF_OBSERVERS));
    process.on('SIGTERM', () => process.exit(fs.appendFileSync('sta' + 'te/own', ' stopped'))); console.log('listening'); setInterval(() => {}, 1000);`,
};

const SERVED = ['--changed', 'src', '--start', 'node server.cjs', '--until'];

const logsIn = (p) =>
  fs.readdirSync(p.path('tmp'), { recursive: true }).filter((name) => name.endsWith('.log'));

async function withTheBin(p) {
  const line = [...SERVED, '--logged', 'listening', '--then', 'echo tested'];
  return (await runLine(p, line, { env: { TMPDIR: p.path('tmp') } })).stdout.includes('tested');
}

/** The server is started by a task that has no `changed`, and the guarded one runs no command. */
async function withTheRunner(p, options = {}, first = () => {}) {
  const context = createContext({ baseDir: p.dir, env: cleanEnv(), output: p.context.output });
  const results = await withoutCallers(() => {
    const web = service({ start: 'node server.cjs', ready: logged('listening') });
    const seed = task({ depends: web, run: first });
    const e2e = task({ name: 'e2e', depends: [seed, web], if: changed('src', [], options), run() {} });
    return run(e2e, { context, quiet: true });
  });
  return results.find(({ name }) => name === 'e2e').status === 'ran';
}

for (const ran of [withTheBin, withTheRunner]) {
  test(`a file that it reads counts, and one that it writes does not: ${ran.name}`, async (t) => {
    const p = repository(t, FILES);
    t.true(await ran(p));
    p.write('views/unused', 'edited');
    t.false(await ran(p));
    p.write('views/used', 'two');
    t.deepEqual([await ran(p), await ran(p)], [true, false]);
    t.deepEqual(logsIn(p), []);
  });
}

test('observe: false keeps the preload from the server too', async (t) => {
  const p = project(t, FILES);
  await withTheRunner(p, { observe: false });
  t.regex(p.read('state/own'), / false/);
});

test('a pass is not recorded if the server may still have had the old contents of a file', async (t) => {
  const p = project(t, FILES);
  await withTheRunner(p, {}, () => sleep(30).then(() => p.write('views/used', 'two')));
  t.regex(p.printed(), /warning: views\/used changed after a server had read it/);
  t.deepEqual([await withTheRunner(p), await withTheRunner(p)], [true, false]);
});

test('no log is left by a line that is refused', async (t) => {
  const p = project(t, FILES);
  const line = [...SERVED, 'file:x', '--timeout', 'soon', '--then', 'echo'];
  t.like(await runIf(p, line, { env: { TMPDIR: p.path('tmp') } }), { status: 2 });
  t.deepEqual(logsIn(p), []);
});
