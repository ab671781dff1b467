// Installs the package as users do, under each package manager and Node version. It needs the registry and micromamba.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expectObserved, featureCases } from './feature-cases.js';
import { check, ENV, folder, freePort, installNode, must, pack, ROOT } from './scratch.js';

const tarball = pack();
const closedPort = await freePort();
const tools = folder('tools', { 'package.json': {} });
must(['npm', 'install', 'pnpm@10', 'yarn1@npm:yarn@1', 'yarn4@npm:@yarnpkg/cli-dist@4', 'bun'], tools);
const tool = (path: string): string => join(tools, 'node_modules', path);

const ARGS = [
  '--',
  '-i',
  'a b',
  '',
  '--help',
  '--silent',
  '{"a":1}',
  '\\\\server\\share',
  "it's",
  'ns:*',
  '$HOME',
  'a;b',
];

const FILES = {
  'record.cjs': `require('fs').writeFileSync('seen.json', JSON.stringify({
    agent: process.env.npm_config_user_agent, args: process.argv.slice(2) }))`,
  'src/a.ts': '',
  'managed.config.ts': `import { changed, task, type Task } from 'run-if';
    import { when } from 'run-if/gulp';
    import { script } from './script.ts';
    export const go: Task = task({ if: changed('src/*.{ts,js}'), unless: () => typeof when !== 'function', run: script });`,
  'script.ts': `import { task, type Task } from 'run-if';
    let caller = '';
    export const other: Task = task({ get description() { return (caller = /dist.\\w+/.exec(new Error().stack)[0]); } });
    if (caller !== 'dist/bin') throw new Error('the config has a second copy of the package, from ' + caller);
    export const script: string = 'npm:record';`,
};

const QUOTED_ARGS = ARGS.map((arg) => `'${arg.replace("'", `'"'"'`)}'`).join(' ');

const manifest = (source: string): object => ({
  name: 'scratch',
  version: '1.0.0',
  license: 'MIT',
  devDependencies: { 'run-if': source },
  scripts: {
    record: 'node record.cjs',
    reader: 'node reader.cjs',
    observed: 'run-if --changed src --then npm:reader',
    outer: `run-if "and(isset('env.PATH'), os({family: 'unix'}), available({module: 'run-if'}))" --then npm:record -- ${QUOTED_ARGS}`,
    tasks: `run-if task go --config managed.config.ts -- ${QUOTED_ARGS}`,
  },
});

function expectRecorded(dir: string, agent: RegExp): void {
  const seen = JSON.parse(readFileSync(join(dir, 'seen.json'), 'utf8')) as { agent: string; args: string[] };
  rmSync(join(dir, 'seen.json'));
  assert.match(seen.agent, agent);
  assert.deepEqual(seen.args, ARGS);
}

const setting = (name: string): string => must(['npm', 'config', 'get', name], tools).trim();
const env = {
  ...ENV,
  PATH: [dirname(tool('.bin/bun')), ENV.PATH].join(delimiter),
  npm_config_registry: setting('registry'),
};

const MANAGERS: [name: string, command: string[], agent: RegExp, variables?: object][] = [
  ['npm', ['npm'], /^npm\//],
  ['pnpm', [tool('.bin/pnpm')], /^pnpm\//],
  ['Yarn 1', ['node', tool('yarn1/bin/yarn.js')], /^yarn\/1/, { YARN_REGISTRY: env.npm_config_registry }],
  [
    'Yarn 4',
    ['node', tool('yarn4/bin/yarn.js')],
    /^yarn\/4/,
    {
      YARN_NPM_REGISTRY_SERVER: env.npm_config_registry,
      YARN_ENABLE_IMMUTABLE_INSTALLS: '0',
      YARN_ENABLE_TELEMETRY: '0',
    },
  ],
  ['bun', [tool('.bin/bun')], /^bun\//],
];

for (const [name, command, agent, variables] of MANAGERS) {
  const dir = folder(name.replace(' ', ''), {
    ...FILES,
    'package.json': manifest(`file:${tarball}`),
    'yarn.lock': '',
  });
  const options = { env: { ...env, ...variables } };
  check(`${name} installs the tarball, and npm:SCRIPT runs under it`, () => {
    must([...command, 'install'], dir, options);
    must([...command, 'run', 'outer'], dir, options);
    expectRecorded(dir, agent);
  });
  check(`under ${name}, a TypeScript config runs a task with arguments, and then skips it`, () => {
    must([...command, 'run', 'tasks'], dir, options);
    expectRecorded(dir, agent);
    must([...command, 'run', 'tasks'], dir, options);
    assert.equal(existsSync(join(dir, 'seen.json')), false);
  });
  check(`under ${name}, what a script is observed to read counts`, () => {
    const project = `my ${name} project`;
    const spaced = folder(project, {
      ...FILES,
      'package.json': manifest(`file:${tarball}`),
      'yarn.lock': '',
    });
    must([...command, 'install'], spaced, options);
    assert.equal(existsSync(join(spaced, '.pnp.cjs')), name === 'Yarn 4');
    expectObserved(project, () => must([...command, 'run', 'observed'], spaced, options));
  });
}

check('npm:SCRIPT runs under npx', () => {
  must(['npx', '--no', '--', 'run-if', 'true', '--then', 'npm:record', '--', ...ARGS], folder('npm'));
  expectRecorded(folder('npm'), /^npm\//);
});

const MAIN_JOB = {
  'main.cjs': `const { and, evaluate, isset, os } = require('run-if');
    require('run-if/gulp');
    evaluate(and(isset('basedir'), os('unix'))).then(console.log);`,
  'run-if.config.ts': `import { changed, ci, nodeversion, or, task, type Task } from 'run-if';
    export const go: Task = task({ if: or(ci(), nodeversion('>=20')), unless: () => false, run: 'echo ran' });
    export const once = task({ if: changed('src/*.{ts,js}'), run: 'echo once' });`,
};

function expectMainJob(dir: string, node: string): void {
  const bin = [node, 'node_modules/.bin/run-if'];
  assert.equal(must([node, '--throw-deprecation', 'main.cjs'], dir), 'true\n');
  assert.equal(must([...bin, 'task', 'go', 'once', '--force'], dir), 'ran\nonce\n');
  assert.equal(must([...bin, 'task', 'once'], dir), '');
  const usesLibraries = "(ci() || true) && nodeversion('>=20') && available('src/*.{ts,js}')";
  assert.equal(must([...bin, usesLibraries, '--', 'echo', 'loaded'], dir), 'loaded\n');
  assert.equal(
    must([...bin, '--not', '--http', `https://localhost:${closedPort}`, '--', 'echo', 'closed'], dir),
    'closed\n',
  );
}

const DAMAGES: ((cache: Buffer) => Buffer)[] = [
  (cache) => cache.fill(0, cache.length >> 1),
  (cache) => cache.subarray(0, cache.length >> 1),
  (cache) => cache.subarray(0, 0),
];

function expectHarmlessCache(dir: string, node: string, temporary: string): void {
  const show = [node, '-p', "require('module').getCompileCacheDir() ?? 'no cache'"];
  const expectRun = (TMPDIR: string): void => {
    const output = must([node, 'node_modules/.bin/run-if', 'true', '--', ...show], dir, {
      env: { ...ENV, TMPDIR },
    });
    assert.equal(output, 'no cache\n');
  };
  expectRun(temporary);
  const files = readdirSync(temporary, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  assert.notEqual(files.length, 0, 'nothing was cached');
  for (const damage of DAMAGES) {
    for (const file of files) writeFileSync(file, damage(readFileSync(file)));
    expectRun(temporary);
  }
  const notAFolder = join(dir, 'package.json');
  expectRun(notAFolder);
}

const installed = folder('npm', MAIN_JOB);
for (const version of [20, 22, 24]) {
  const node = installNode(version);
  check(`the tarball works on Node ${version}`, () => {
    expectMainJob(installed, node);
  });
  const cases = featureCases('npm', (args) => {
    const options = { cwd: installed, env: { ...ENV, PATH: [dirname(node), ENV.PATH].join(delimiter) } };
    const { status, stdout, stderr } = spawnSync(node, args, { ...options, timeout: 120_000 });
    return { status, output: `${stdout}${stderr}` };
  });
  for (const [name, body] of Object.entries(cases)) check(`on Node ${version}: ${name}`, body);
}

for (const version of [22, 24]) {
  check(`on Node ${version}, commands do not inherit the compile cache, and damage to it is harmless`, () => {
    expectHarmlessCache(installed, installNode(version), folder(`temporary-${version}`));
  });
}

check('the last commit installs from a git URL', () => {
  const dir = folder('git', { ...FILES, ...MAIN_JOB, 'package.json': {} });
  must(['npm', 'install', `git+${pathToFileURL(ROOT).href}`], dir, {
    env: { ...ENV, npm_config_allow_git: 'all' },
  });
  expectMainJob(dir, process.execPath);
});

check('a production install is at most 24 packages and 9 MB', () => {
  const dir = folder('size', { 'package.json': {} });
  must(['npm', 'install', tarball], dir);
  const packages = must(['npm', 'ls', '--all', '--parseable'], dir).trim().split('\n').length - 1;
  const megabytes = (parseInt(must(['du', '-sk', 'node_modules'], dir)) * 1024) / 1e6;
  console.log(`        ${packages} packages, ${megabytes.toFixed(2)} MB on disk`);
  assert.ok(packages <= 24 && megabytes <= 9, 'the install is too large');
});
