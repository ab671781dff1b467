import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import test from 'ava';
import { onWindows, project, ROOT } from '../helpers/files.js';
import { gulp, node, npm } from '../helpers/processes.js';
import { installTarball } from '../helpers/tarball.js';

const FAMILY = onWindows ? 'windows' : 'unix';
const QUESTION = `and(isset('x'), os({family: '${FAMILY}'}))`;
const NAMES = '{ and, condition, context, evaluate, isset, os }';
const PRELUDE = `if (process.env.X) context.set('x');
  const mark = (name) => execFileSync(process.execPath, ['mark.cjs', name]);`;
const IMPORTS = `import ${NAMES} from 'run-if'; import { execFileSync } from 'node:child_process'; ${PRELUDE}`;

const FILES = {
  'package.json': { scripts: { go: `run-if --properties given.env "${QUESTION}" -- node mark.cjs npm` } },
  'mark.cjs': "require('fs').writeFileSync(`${process.argv[2]}.ran`, '')",
  'script.mjs': `${IMPORTS} if (await evaluate(${QUESTION})) mark('import');`,
  'script.cjs': `const ${NAMES} = require('run-if'); const { execFileSync } = require('node:child_process'); ${PRELUDE}
    require('run-if/gulp'); evaluate(${QUESTION}).then((yes) => yes && mark('require'));`,
  'gulpfile.mjs': `${IMPORTS} import { series } from 'gulp'; import { when } from 'run-if/gulp';
    export const member = series(condition('a', ${QUESTION}), when('a', async () => mark('member')));
    export async function awaited() { await condition('b', ${QUESTION}); if (context.has('b')) mark('awaited'); }`,
};

// Packing and installing take seconds, so each test gets a copy of one install.
const original = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'run-if-test-')));
test.before(() => installTarball(original));
test.after.always(() => fs.rmSync(original, { recursive: true, force: true }));

function installed(t, files) {
  const p = project(t, files);
  fs.cpSync(join(original, 'node_modules'), p.path('node_modules'), {
    recursive: true,
    verbatimSymlinks: true,
  });
  return p;
}

test('the packed tarball decides a real command from gulp, npm run, import and require', async (t) => {
  const p = installed(t, FILES);
  t.false(p.exists('node_modules/gulp') || p.exists('node_modules/grunt'));
  p.link('node_modules/gulp', join(ROOT, 'node_modules/gulp'));
  for (const isSet of [false, true]) {
    p.write('given.env', isSet ? 'x=1' : '');
    const options = { env: isSet ? { X: '1' } : {} };
    const runs = [
      gulp(p, ['member', 'awaited'], options),
      npm(p.dir, ['run', 'go']),
      node(p, ['script.mjs'], options),
      node(p, ['script.cjs'], options),
    ];
    for (const { status, stderr } of await Promise.all(runs)) {
      t.is(status, 0, stderr);
      t.notRegex(stderr, /Warning/);
    }
    for (const name of ['member', 'awaited', 'npm', 'import', 'require'])
      t.is(p.exists(`${name}.ran`), isSet, name);
  }
});

test('the bin and the library use the installed ci-info and semver, and write nothing into the package', async (t) => {
  const p = installed(t, {
    'package.json': {},
    'ask.mjs': `import { and, ci, evaluate, nodeversion } from 'run-if';
      console.log(await evaluate(and(ci(), nodeversion('<1'))));`,
  });
  const listing = () => fs.readdirSync(p.path('node_modules/run-if'), { recursive: true }).sort();
  const before = listing();
  const ask = async () => {
    const options = { env: { NEW_VENDOR: '1' } };
    const bin = ['node_modules/run-if/dist/bin/run-if.cjs', "ci() && nodeversion('<1')"];
    const runs = await Promise.all([node(p, bin, options), node(p, ['ask.mjs'], options)]);
    return [runs[0].status, runs[1].stdout];
  };
  t.deepEqual(await ask(), [1, 'false\n']);
  p.write('node_modules/ci-info/vendors.json', JSON.stringify([{ name: 'New', env: 'NEW_VENDOR' }]));
  p.write('node_modules/semver/functions/satisfies.js', 'module.exports = () => true;');
  t.deepEqual(await ask(), [0, 'true\n']);
  t.deepEqual(listing(), before);
});
