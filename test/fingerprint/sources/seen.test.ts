import { chmodSync } from 'node:fs';
import test from 'ava';
import { changed, createContext } from '../../../src/index.js';
import { project } from '../../helpers/files.js';
import { repository } from '../../helpers/git.js';
import { rerunsAfter, runOne } from '../../helpers/guarded.js';
import { BIN, exec, runIf } from '../../helpers/processes.js';
import { posix, rule } from './rule-cases.js';

const FILES = { 'package.json': {}, 'src/a': '' };
const tool = (code) => ({ 'tool.cjs': `const fs = require('fs'); ${code}` });
const readAll = (dir) =>
  `for (const one of fs.readdirSync('${dir}', { withFileTypes: true })) if (one.isFile()) fs.readFileSync('${dir}/' + one.name);`;

/** Each file of `counts` has to cause one run when it is edited or added, and each of `harmless` none. */
function seen(
  title,
  { make = project, files = {}, code, line = 'node tool.cjs', counts = [], harmless = [] },
) {
  posix(title, async (t) => {
    const p = make(t, { ...FILES, ...files, ...tool(code) });
    const status = async () => (await runOne(p, changed('src'), line)).status;
    const edit = (name) => p.write(name, `${p.exists(name) ? p.read(name) : ''}\n`);
    t.deepEqual([await status(), await status(), p.printed()], ['ran', 'skipped', '']);
    for (const name of harmless) {
      edit(name);
      t.is(await status(), 'skipped', name);
    }
    for (const name of counts) {
      edit(name);
      t.deepEqual([await status(), await status(), p.printed()], ['ran', 'skipped', ''], name);
    }
  });
}

rule('a linked package counts whatever its name, and without its caches', {
  files: {
    'package.json': { dependencies: { a: '*', b: '*' } },
    'libs/query-cache/package.json': {},
    'libs/query-cache/lru-cache/index.js': '',
    'libs/b.cache/package.json': {},
  },
  links: { 'node_modules/a': '../libs/query-cache', 'node_modules/b': '../libs/b.cache' },
  counts: ['libs/query-cache/lru-cache/index.js', 'libs/b.cache/new.js'],
  harmless: ['libs/query-cache/debug.log', 'libs/b.cache/.cache/x'],
});

seen('a file that is read counts whatever its name', {
  files: { '.gitignore': '.cache', 'lib/http-cache/index.js': '', '.cache/data': '', 'access.log': '' },
  code: "require('./lib/http-cache'); fs.readFileSync('.cache/data'); fs.readFileSync('access.log'); fs.writeFileSync('.cache/own', '')",
  counts: ['lib/http-cache/index.js', '.cache/data', 'access.log'],
  harmless: ['.cache/own', '.cache/other', 'debug.log'],
});

seen('a file that git tracks counts whatever its name', {
  make: repository,
  files: { '.gitignore': 'build-cache', 'samples/a.log': '', 'samples/.cache/b': '', 'query-cache.json': '' },
  line: 'ls samples >/dev/null',
  counts: ['samples/a.log', 'samples/.cache/b', 'query-cache.json'],
  harmless: ['samples/debug.log', 'samples/build-cache/x', '.eslintcache'],
});

seen("a tool's failed lookup of its cache does not count, and that of a log does", {
  code: "fs.existsSync('.toolcache'); fs.existsSync('access.log')",
  counts: ['access.log'],
  harmless: ['.toolcache'],
});

seen('a glob that asks for logs counts them', {
  files: { 'logs/a.log': '' },
  line: 'cat logs/*.log >/dev/null',
  counts: ['logs/a.log', 'logs/b.log'],
});

test("a cache stays the work's own through a run that only reads it", async (t) => {
  const code = `fs.mkdirSync('.cache', { recursive: true });
    for (const name of ['.toolcache', '.cache/x']) fs.existsSync(name) ? fs.readFileSync(name) : fs.writeFileSync(name, '');`;
  const p = project(t, { ...FILES, ...tool(code) });
  const build = () => runOne(p, changed('src'), 'node tool.cjs');
  await rerunsAfter(t, build, () => p.write('src/a', '2'), 'src/a');
  for (const name of ['.toolcache', '.cache/x']) p.write(name, 'from a run by hand');
  t.is((await build()).status, 'skipped');
});

const MKDIR = "fs.mkdirSync('content/posts', { recursive: true });";

seen("others' files count in a folder that the work has made", {
  code: `${MKDIR} ${readAll('content/posts')} fs.existsSync('content/extra'); fs.writeFileSync('content/posts/index', '')`,
  counts: ['content/posts/a', 'content/posts/a', 'content/posts/b', 'content/extra'],
  harmless: ['content/unread'],
});

seen('a folder that the work has made does not count for what an unobserved program puts there', {
  code: `${MKDIR} require('child_process').execSync('echo $$ > content/posts/$$'); ${readAll('content/posts')}`,
  counts: ['src/a'],
  harmless: ['content/posts/other'],
});

seen('a folder that the work empties does not count', {
  code: `fs.rmSync('content', { recursive: true, force: true }); ${MKDIR} fs.writeFileSync('content/posts/a', ''); ${readAll('content/posts')}`,
  counts: ['src/a'],
  harmless: ['content/posts/a', 'content/posts/other'],
});

const IGNORES = { '.gitignore': '*.local\ncoverage\n*.log' };

seen('an ignored file counts in a listing whose files are read', {
  files: { ...IGNORES, 'conf/a': '', 'empty/.gitkeep': '', 'passed/a': '' },
  code: `${readAll('conf')} ${readAll('empty')} fs.readdirSync('passed')`,
  counts: ['conf/b.local', 'empty/b.local'],
  harmless: ['conf/coverage/x', 'conf/debug.log', 'conf/.DS_Store', 'passed/b.local'],
});

seen('a new log counts in a listing whose logs are read', {
  files: { ...IGNORES, 'logs/a.log': '' },
  code: readAll('logs'),
  counts: ['logs/b.log'],
});

test('the cache does not restore past a new ignored file', async (t) => {
  const code =
    "fs.writeFileSync('out', fs.readdirSync('conf').map((name) => fs.readFileSync('conf/' + name)).join())";
  const p = project(t, { ...FILES, ...IGNORES, 'conf/a': '1', ...tool(code) });
  const build = () => runOne(p, changed('src', 'out', { cache: true }), 'node tool.cjs');
  await build();
  p.write('conf/b.local', '2');
  await build();
  t.is(p.read('out'), '1,2');
  p.remove('conf/b.local');
  t.deepEqual([(await build()).status, p.read('out')], ['restored', '1']);
});

seen('a file counts when its size is used, and not for a stat alone', {
  files: { sync: '', callback: '', promise: '', kind: '' },
  code: `fs.statSync('sync').size; fs.lstat('callback', (_, { size }) => size);
    fs.promises.stat('promise', { bigint: true }).then(({ size }) => size); fs.statSync('kind').isFile()`,
  counts: ['sync', 'callback', 'promise'],
  harmless: ['kind'],
});

test('the result of a stat prints, copies and changes as it does unobserved', async (t) => {
  const code = `const stat = () => fs.statSync('data'), changed = stat();
    changed.size++;
    require('assert').deepStrictEqual(stat(), stat());
    console.log(stat(), JSON.stringify(stat()), { ...stat() }, structuredClone(stat()), changed.size, Object.freeze(stat()).size);
    fs.stat('none', (...results) => console.log(results.length));`;
  const p = project(t, { ...FILES, data: 'text', ...tool(code) });
  const { stdout } = await exec('node', ['tool.cjs'], { cwd: p.dir });
  t.like(await runIf(p, ['--changed', 'src', '--', 'node', 'tool.cjs']), { status: 0, stdout });
});

posix('the variables of an inner run count for the outer one, also when the inner one skips', async (t) => {
  const inner = [BIN, "changed('src', {env: ['API', 'KEY_*']})", '--', 'true'];
  const p = project(t, {
    ...FILES,
    ...tool(`require('child_process').execFileSync('node', ${JSON.stringify(inner)}, { stdio: 'ignore' })`),
  });
  async function status(variables) {
    const env = { PATH: process.env.PATH, ...variables };
    const context = createContext({ baseDir: p.dir, output: p.context.output, env });
    return (await runOne({ context }, changed('src'), 'node tool.cjs')).status;
  }
  await runIf(p, inner.slice(1), { env: { API: '1' } });
  t.is(await status({ API: '1' }), 'ran');
  t.is(await status({ API: '1', OTHER: '1' }), 'skipped');
  t.is(await status({ API: '2' }), 'ran');
  t.is(await status({ API: '2', KEY_A: '1' }), 'ran');
  t.is(await status({ API: '2', KEY_A: '1' }), 'skipped');
});

const WALK = `(function walk(dir) {
  for (const one of fs.readdirSync(dir, { withFileTypes: true }))
    if (one.isDirectory() && !/^[.]|node_modules/.test(one.name)) walk(dir + '/' + one.name);
})('.');`;

seen("a program that walks the package's folder would find a new folder or script in it", {
  make: repository,
  files: { '.gitignore': 'node_modules\ncoverage' },
  code: WALK,
  counts: ['e2e/a.test.js', 'new.test.js'],
  harmless: ['notes.txt', 'coverage/index.html'],
});

seen("a program that only lists the package's folder is after its config", {
  code: "fs.readdirSync('.')",
  harmless: ['e2e/a.test.js', 'new.js'],
});

seen("Node's test runner would find a new test", {
  make: repository,
  files: { '.gitignore': 'node_modules\ndist', 'test/old.js': '', 'dist/assets/old.js': '' },
  line: 'node --test > /dev/null',
  counts: ['test/new.js', 'e2e/a.test.js'],
  harmless: ['dist/assets/new.js', 'test/notes.txt'],
});

seen('a source that the work mends or makes executable, and a snapshot or default that it adds, count', {
  make: repository,
  files: { '.gitignore': 'node_modules\nstate\n.env', 'lib/messy.js': '', 'bin/cli.js': '', state: '' },
  code: `if (fs.readFileSync('lib/messy.js', 'utf8') === '') fs.writeFileSync('lib/messy.js', ';');
    fs.chmodSync('bin/cli.js', 0o755);
    for (const name of ['lib/a.snap', '.env']) fs.existsSync(name) ? fs.readFileSync(name) : fs.writeFileSync(name, '');
    fs.writeFileSync('state', fs.readFileSync('state') + '.');
    fs.writeFileSync('lib/report', '');`,
  counts: ['lib/messy.js', 'bin/cli.js', 'lib/a.snap', '.env'],
  harmless: ['state', 'lib/report'],
});

seen('a redirect that is not reached hides no file', {
  files: { 'data/schema': '', '.env': '' },
  code: "fs.readFileSync('data/schema')",
  line: 'node tool.cjs > result.json || echo > data/schema; [ -f .env ] || echo > .env',
  counts: ['data/schema', '.env'],
  harmless: ['result.json'],
});

seen('a script that a child runs without our variables counts, with its imports', {
  files: { 'bin/cli.js': "require('./part.js')", 'bin/part.js': '' },
  code: "require('child_process').execFileSync(process.execPath, ['bin/cli.js'], { env: {} })",
  counts: ['bin/cli.js', 'bin/part.js'],
});

seen('the packages of a folder in which a command runs count, and so do patches', {
  files: {
    'package.json': { devDependencies: { 'patch-package': '*' } },
    'web/package.json': {},
    'web/node_modules/.package-lock.json': '{}',
  },
  line: 'cd web && true',
  counts: ['web/node_modules/.package-lock.json', 'patches/a+1.0.0.patch', 'patches/a+1.0.0.patch'],
});

seen('of a folder whose packages the work installs itself, only the lockfile counts', {
  files: {
    'web/package.json': {},
    'web/package-lock.json': '{}',
    'web/node_modules/.package-lock.json': '{}',
  },
  line: 'npm() { :; }; cd web && npm ci',
  counts: ['web/package-lock.json'],
  harmless: ['web/node_modules/.package-lock.json'],
});

for (const [title, files, line, change, reason] of [
  [
    'a link to a folder of modules gets another target',
    { 'brand/a/i.js': '', 'brand/b/i.js': '', ...tool("require('./brand/current/i.js')") },
    'node tool.cjs',
    (p) => (p.remove('brand/current'), p.link('brand/current', 'b')),
    'brand/current',
  ],
  [
    "the type in a script's own package.json changes",
    { 'tools/package.json': {}, 'tools/b.js': '' },
    'node tools/b.js',
    (p) => p.write('tools/package.json', { type: 'module' }),
    'tools/package.json changed',
  ],
  [
    'a listed file becomes a folder',
    { 'd/x': '', ...tool("fs.readdirSync('d')") },
    'node tool.cjs',
    (p) => (p.remove('d/x'), p.write('d/x/y')),
    'added to or deleted from d',
  ],
  [
    'a script becomes executable',
    { 'b.sh': '' },
    'sh b.sh',
    (p) => chmodSync(p.path('b.sh'), 0o755),
    'b.sh changed',
  ],
  [
    'a GNUmakefile is edited',
    { GNUmakefile: '' },
    'make() { :; }; make',
    (p) => p.write('GNUmakefile', '#'),
    'GNUmakefile',
  ],
]) {
  posix(`the work runs after ${title}`, async (t) => {
    const p = project(t, { ...FILES, ...files });
    p.link('brand/current', 'a');
    await rerunsAfter(
      t,
      () => runOne(p, changed('src'), line),
      () => change(p),
      reason,
    );
  });
}

posix('files in a temporary folder of the project do not keep the work from being recorded', async (t) => {
  const p = project(t, {
    ...FILES,
    'b.sh': 'd=$(mktemp -d ./build.XXXXXX); : > $d/a.js; node $d/a.js; rm -r $d',
  });
  const status = async () => (await runOne(p, changed('src'), 'sh b.sh')).status;
  await status();
  await status();
  t.is(await status(), 'skipped');
});

posix(
  "the scripts of a package.json count where it is data, and not where it is one of the project's",
  async (t) => {
    const manifests = ['.', 'packages/other', 'fixture', 'named'].map((dir) => `${dir}/package.json`);
    const p = project(t, {
      ...FILES,
      ...Object.fromEntries(manifests.map((name) => [name, { workspaces: ['packages/*'] }])),
      'tool.json': { include: ['./named'] },
      ...tool(`for (const name of ${JSON.stringify(manifests)}) fs.readFileSync(name);`),
    });
    let edits = 0;
    async function afterEdit(name, line) {
      await runOne(p, changed('src'), line);
      p.write(name, { workspaces: ['packages/*'], scripts: { lint: `echo ${edits++}` } });
      return (await runOne(p, changed('src'), line)).status;
    }
    const statuses = [];
    for (const name of manifests) statuses.push(await afterEdit(name, 'node tool.cjs'));
    t.deepEqual(statuses, ['skipped', 'skipped', 'ran', 'ran']);
    t.is(await afterEdit('package.json', 'grep -q . package.json'), 'ran');
  },
);
