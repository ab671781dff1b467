import fs from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { project, ROOT } from '../helpers/files.js';
import { node } from '../helpers/processes.js';

function copyOfBin(t) {
  const p = project(t);
  fs.cpSync(join(ROOT, 'dist/bin'), p.path('dist/bin'), { recursive: true });
  const cacheDir = 'node_modules/.cache/run-if-code';
  const skip = async (env = {}) =>
    (await node(p, ['dist/bin/run-if.cjs', 'false', '--', 'x'], { env })).stderr;
  return {
    p,
    skip,
    cached: () =>
      fs
        .readdirSync(p.path(cacheDir), { recursive: true })
        .filter((name) => name.endsWith('.cjs'))
        .map((name) => `${cacheDir}/${name}`),
  };
}

const SKIPPED = 'run-if: skipped x: the condition is false\n';

test('compiled code is cached once, and a cut-off cache is replaced', async (t) => {
  const { p, skip, cached } = copyOfBin(t);
  const inodes = () => cached().map((name) => fs.statSync(p.path(name)).ino);
  await skip();
  const first = inodes();
  t.deepEqual([await skip(), inodes()], [SKIPPED, first]);
  for (const name of cached()) fs.truncateSync(p.path(name), fs.statSync(p.path(name)).size - 100);
  const cut = cached().map((name) => fs.statSync(p.path(name)).size);
  t.is(await skip(), SKIPPED);
  t.true(cached().every((name, index) => fs.statSync(p.path(name)).size > cut[index]));
});

test('a patch of the same length is not hidden by the cache', async (t) => {
  const { p, skip } = copyOfBin(t);
  await skip();
  for (const name of fs.readdirSync(p.path('dist/bin/chunks')))
    p.write(`dist/bin/chunks/${name}`, p.read(`dist/bin/chunks/${name}`).replace('`skipped $', '`SKIPPED $'));
  t.regex(await skip(), /SKIPPED x/);
});

test('it runs where no cache is wanted, or can be written', async (t) => {
  const { p, skip } = copyOfBin(t);
  t.deepEqual([await skip({ NODE_DISABLE_COMPILE_CACHE: '1' }), p.exists('node_modules')], [SKIPPED, false]);
  p.write('node_modules', 'not a folder');
  t.is(await skip(), SKIPPED);
});
