// Installs the package as users do, under each package manager and Node version. It needs the registry.
import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { check, ENV, folder, must, pack } from './scratch.js';

const tarball = pack();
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
};

const manifest = (source: string): object => ({
  name: 'scratch',
  version: '1.0.0',
  license: 'MIT',
  devDependencies: { 'run-if': source },
  scripts: {
    record: 'node record.cjs',
    outer: `run-if "and(isset('env.PATH'), os({family: 'unix'}), available({module: 'run-if'}))" --then npm:record -- ${ARGS.map((arg) => `'${arg.replace("'", `'"'"'`)}'`).join(' ')}`,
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
  check(`${name} installs the tarball, and npm:SCRIPT runs under it`, () => {
    const dir = folder(name.replace(' ', ''), {
      ...FILES,
      'package.json': manifest(`file:${tarball}`),
      'yarn.lock': '',
    });
    const options = { env: { ...env, ...variables } };
    must([...command, 'install'], dir, options);
    must([...command, 'run', 'outer'], dir, options);
    expectRecorded(dir, agent);
  });
}

check('npm:SCRIPT runs under npx', () => {
  must(['npx', '--no', '--', 'run-if', 'true', '--then', 'npm:record', '--', ...ARGS], folder('npm'));
  expectRecorded(folder('npm'), /^npm\//);
});
