import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import ava from 'ava';
import fs from 'node:fs';
import { onWindows, project, ROOT } from '../helpers/files.js';
import { cloneOf, commit, git, repository } from '../helpers/git.js';
import { isAlive, until } from '../helpers/processes.js';
import { callsOf, installTools, recipe, startLine, takeCalls, writeExecutable } from '../helpers/recipes.js';
import { freePort } from '../helpers/servers.js';

// The hooks, and the scripts that stand in for tools, need sh.
const test = onWindows ? ava.skip : ava;

const IGNORED = { '.gitignore': 'node_modules\ncalls.log\n' };
const WEB_SERVER = `const server = require('http').createServer((_, response) => response.end('home'));
  require('fs').writeFileSync('web.pid', String(process.pid));
  server.listen(0, 'localhost', () => console.log('listening on localhost:' + server.address().port));`;
/** Answers the start of PostgreSQL's protocol with a request for a password. */
const DATABASE = `require('fs').writeFileSync('db.pid', String(process.pid));
  require('net')
    .createServer((socket) => socket.on('error', () => {}).once('data', () => socket.end('R\\0\\0\\0\\x08\\0\\0\\0\\x03')))
    .listen(new URL(process.env.DATABASE_URL).port, '127.0.0.1');`;

const scriptsOf = (json) => JSON.parse(json).scripts;

function withHooks(t) {
  const p = repository(t, { ...IGNORED, 'package-lock.json': '1', 'old.js': '' });
  installTools(p, {
    eslint: '! grep -q debugger "$@"',
    prettier: 'shift; perl -pi -e s/messy/tidy/ "$@"',
    npm: '',
  });
  for (const [name, code] of Object.entries(recipe('Git hooks').files)) writeExecutable(p, name, code);
  commit(p);
  git(p, 'config', 'core.hooksPath', '.githooks');
  return p;
}

test('pre-commit formats and lints what is staged, and a finding stops the commit', (t) => {
  const p = withHooks(t);
  p.write('notes.md');
  commit(p);
  t.deepEqual(takeCalls(p), []);
  p.write('src/new.js', 'messy');
  commit(p);
  t.deepEqual(takeCalls(p), ['prettier --write src/new.js', 'eslint src/new.js']);
  t.is(String(git(p, 'show', 'HEAD:src/new.js')), 'tidy');
  p.write('src/new.js', 'messy 2');
  git(p, 'add', '.');
  p.write('src/new.js', 'messy 3');
  t.throws(() => git(p, 'commit', '-m', 'a part'), { message: /only a part is staged/ });
  t.deepEqual(takeCalls(p), ['prettier --write src/new.js']);
  git(p, 'reset', '--hard');
  p.write('old.js', 'debugger');
  t.throws(() => commit(p));
  t.deepEqual(takeCalls(p), ['prettier --write old.js', 'eslint old.js']);
});

test('post-checkout and post-merge install only for another lockfile', (t) => {
  const p = withHooks(t);
  const callsOfGit = (...args) => {
    git(p, ...args);
    return takeCalls(p);
  };
  t.deepEqual(callsOfGit('checkout', '-b', 'upgrade'), []);
  p.write('notes.md');
  const notes = commit(p);
  p.write('package-lock.json', '2');
  commit(p);
  t.deepEqual(callsOfGit('checkout', 'main'), ['npm install']);
  t.deepEqual(callsOfGit('merge', notes), []);
  t.deepEqual(callsOfGit('merge', 'upgrade'), ['npm install']);
  t.deepEqual(callsOfGit('worktree', 'add', project(t).dir), []);
});

/** A project that npm can install offline: its run-if is a package of links to this checkout's build. */
function npmProject(t, manifest, files = {}) {
  const p = repository(t, {
    ...files,
    'package.json': { ...JSON.parse(manifest), devDependencies: { 'run-if': 'file:linked' } },
    'linked/package.json': { name: 'run-if', version: '1.0.0', bin: 'bin.cjs' },
    'linked/bin.cjs': "#!/usr/bin/env node\nrequire('./dist/bin/run-if.cjs');",
  });
  p.link('linked/dist', `${ROOT}/dist`);
  return p;
}

test('prepare turns the hooks on, and survives npm ci --omit=dev', async (t) => {
  const p = npmProject(
    t,
    recipe('A prepare script that survives a production install').files['package.json'],
  );
  await callsOf(p, 'npm install', { CI: 'false' });
  t.is(String(git(p, 'config', 'core.hooksPath')), '.githooks\n');
  const { status, stderr } = await startLine(p, 'npm ci --omit=dev', {
    PATH: process.env.PATH.replaceAll('node_modules', 'absent'),
  }).done;
  t.regex(stderr, /run-if: (command )?not found/);
  t.is(status, 0);
});

test('prestart installs once, and again after a change', async (t) => {
  const manifest = recipe('Install only when needed').files['package.json'];
  const p = npmProject(t, manifest, { 'extra/package.json': { name: 'extra', version: '1.0.0' } });
  const prestart = async () => (await startLine(p, scriptsOf(manifest).prestart).done).stderr;
  await callsOf(p, 'npm install');
  t.regex(await prestart(), /running npm install/);
  t.regex(await prestart(), /skipp/);
  p.write('package.json', { ...JSON.parse(p.read('package.json')), dependencies: { extra: 'file:extra' } });
  await prestart();
  t.true(p.exists('node_modules/extra'));
});

test('the end-to-end tests get both servers, which end after a failure too', async (t) => {
  const { files, command } = recipe('End-to-end tests with a database');
  const p = project(t, {
    ...files,
    '.env': `DATABASE_URL=postgres://127.0.0.1:${await freePort()}/app`,
    'db.js': DATABASE,
    'server.js': WEB_SERVER,
  });
  installTools(p, {
    docker: 'if [ $2 = up ]; then exec node db.js; else kill $(cat db.pid); fi',
    prisma: '',
    playwright: `node -e "fetch(process.env.BASE_URL).then((r) => r.text()).then(console.log)"; exit 3`,
  });
  const { status, stdout } = await startLine(p, command).done;
  t.deepEqual(takeCalls(p), [
    'docker compose up db',
    'prisma migrate deploy',
    'playwright test',
    'docker compose down',
  ]);
  t.regex(stdout, /home/);
  t.deepEqual(
    [status, isAlive(Number(p.read('db.pid'))), isAlive(Number(p.read('web.pid')))],
    [3, false, false],
  );
});

test('the dev task rebuilds and restarts its server', async (t) => {
  const { files, command } = recipe('A dev task');
  const p = project(t, { ...files, 'tsconfig.json': {}, 'src/server.js': WEB_SERVER });
  installTools(p, { tsc: 'mkdir -p dist && cp src/* dist' });
  const dev = startLine(p, `exec ${command}`);
  t.teardown(() => dev.child.kill());
  await dev.sees('listening on');
  const first = Number(p.read('web.pid'));
  p.write('src/server.js', `${WEB_SERVER}console.log('second edition');`);
  await dev.sees('second edition');
  t.false(isAlive(first));
  dev.child.kill('SIGINT');
  await dev.done;
  await until(() => !isAlive(Number(p.read('web.pid'))));
  t.deepEqual(takeCalls(p), ['tsc', 'tsc']);
});

test('a workspace builds what an edit reaches', async (t) => {
  const { files, command } = recipe('A workspace');
  const p = project(t, { ...files, 'package.json': { workspaces: ['packages/*'] } });
  for (const name of ['core', 'ui', 'cli']) {
    p.write(`packages/${name}/package.json`, { name, scripts: { build: `compile ${name}` } });
    p.write(`packages/${name}/src/index.js`, '1');
  }
  installTools(p, { compile: 'mkdir -p dist && cp src/* dist' });
  const built = async () => (await callsOf(p, command)).map((call) => call.split(' ')[1]).sort();
  t.deepEqual(await built(), ['cli', 'core', 'ui']);
  p.write('packages/ui/src/index.js', '2');
  t.deepEqual(await built(), ['ui']);
  p.write('packages/core/src/index.js', '2');
  t.deepEqual(await built(), ['cli', 'core', 'ui']);
});

test('a job restores what the job of a push has built', async (t) => {
  const { files } = recipe('A cache for CI');
  const entries = new Map();
  const server = createServer(async (request, response) => {
    if (request.method === 'PUT') entries.set(request.url, await buffer(request));
    response
      .writeHead(entries.has(request.url) ? 200 : 404)
      .end(request.method === 'GET' ? entries.get(request.url) : '');
  });
  t.teardown(() => server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  async function job(writes) {
    const values = {
      URL: `http://127.0.0.1:${server.address().port}`,
      TEAM: 'web',
      TOKEN: 'a-token',
      WRITE: writes,
    };
    const names = files['.github/workflows/ci.yml'].match(/RUN_IF_CACHE_\w+/g);
    const p = project(t, { ...files, 'src/a.js': 'one' });
    installTools(p, { vite: 'mkdir -p dist && cp src/a.js dist' });
    const env = Object.fromEntries(names.map((name) => [name, values[name.split('_').at(-1)]]));
    return [(await callsOf(p, scriptsOf(files['package.json']).build, env)).length, p.read('dist/a.js')];
  }
  t.deepEqual([await job('0'), await job('1'), await job('0')].flat(), [1, 'one', 1, 'one', 0, 'one']);
});

test('the CI step asks for the job if its paths have changed, or if it cannot tell', async (t) => {
  const [line] = /npx run-if .*/.exec(recipe('Skip CI jobs by path').files['.github/workflows/ci.yml']);
  const origin = repository(t, { ...IGNORED, 'docs/a.md': '1', 'src/a.js': '1' });
  const outputOf = async (...cloneOptions) => {
    const p = cloneOf(t, origin, ...cloneOptions);
    installTools(p, { npx: 'exec "$@"' });
    await callsOf(p, line, {
      CI: 'true',
      GITHUB_ACTIONS: 'true',
      GITHUB_EVENT_NAME: 'pull_request',
      GITHUB_EVENT_PATH: '',
      GITHUB_BASE_REF: 'main',
      GITHUB_OUTPUT: p.path('output'),
    });
    return p.read('output');
  };
  git(origin, 'checkout', '-b', 'feature');
  origin.write('src/a.js', '2');
  commit(origin);
  t.is(await outputOf(), '');
  t.is(await outputOf('--depth', '1'), 'docs=true\n');
  origin.write('docs/a.md', '2');
  commit(origin);
  t.is(await outputOf(), 'docs=true\n');
});

test("a script notices outputs that another tool's cache has restored", async (t) => {
  const manifest = recipe('Under Turborepo or Nx').files['packages/web/package.json'];
  const { generate, e2e } = scriptsOf(manifest);
  const p = project(t, { 'package.json': manifest, 'schema.graphql': 'new', 'server.js': WEB_SERVER });
  installTools(p, { 'graphql-codegen': 'mkdir -p generated && cp schema.graphql generated', playwright: '' });
  t.deepEqual(await callsOf(p, generate), ['graphql-codegen']);
  t.deepEqual(await callsOf(p, generate), []);
  p.write('generated/schema.graphql', 'old');
  t.deepEqual(await callsOf(p, generate), ['graphql-codegen']);
  t.deepEqual(await callsOf(p, e2e), ['playwright test']);
});

test('migrations run again on a wiped database', async (t) => {
  const { files } = recipe('What changed cannot know');
  const p = project(t, { ...files, 'prisma/migrations/1.sql': '' });
  installTools(p, { psql: '[ "$2" = "table _prisma_migrations" ] && [ -f table ]', prisma: 'touch table' });
  const migrates = async () =>
    (await callsOf(p, scriptsOf(files['package.json']).migrate)).includes('prisma migrate deploy');
  t.deepEqual([await migrates(), await migrates()], [true, false]);
  fs.rmSync(p.path('table'));
  t.true(await migrates());
});
