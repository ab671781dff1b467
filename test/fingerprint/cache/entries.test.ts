import test from 'ava';
import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { packTar, unpackTar } from 'modern-tar';
import { unpackEntry } from '../../../src/fingerprint/cache/entry.js';
import { AFRESH, buildIn, filesIn } from '../../helpers/cached-build.js';
import { fixturePath, onWindows, project } from '../../helpers/files.js';

const posix = onWindows ? test.skip : test;
const STORE = 'node_modules/.cache/run-if/entries';
const FILES = { 'package.json': {}, 'src/a': 'one', 'build.sh': AFRESH };
const entriesOf = (p) => fs.readdirSync(p.path(STORE)).map((name) => p.path(`${STORE}/${name}`));
const sha256 = (text, encoding) => createHash('sha256').update(text).digest(encoding);

async function manifestOf(file) {
  const [{ data }] = await unpackTar(gunzipSync(fs.readFileSync(file)));
  return JSON.parse(Buffer.from(data).toString());
}

/** A project that has been built, with the file of its outputs' entry and that of its lists. */
async function built(t, files = {}, options = {}) {
  const p = project(t, { ...FILES, ...files });
  await buildIn(p.dir, options);
  const [one, other] = entriesOf(p);
  const isFirst = (await manifestOf(one)).items.length > 0;
  return { p, entry: isFirst ? one : other, lists: isFirst ? other : one };
}

/** An entry with a right checksum, whatever its manifest says. */
async function sealed(manifest, files = {}) {
  const json = JSON.stringify(manifest);
  const members = {
    'manifest.json': json,
    'seal.json': JSON.stringify({ checksum: sha256(json, 'hex') }),
    ...files,
  };
  const tar = Object.entries(members).map(([name, body]) => ({ header: { name, size: body.length }, body }));
  return gzipSync(await packTar(tar));
}

async function assertRuns(t, p, warning, options = {}) {
  p.remove('dist');
  const { status, printed } = await buildIn(p.dir, options);
  t.regex(printed, warning);
  t.deepEqual([status, p.read('dist/a') === p.read('src/a')], ['ran', true]);
}

for (const [kind, text] of [
  ['small', 'one'],
  ['large', randomBytes(600_000).toString('hex')],
]) {
  posix(`a damaged, truncated or foreign ${kind} entry gives a run, and is replaced`, async (t) => {
    const { p, entry, lists } = await built(t, { 'src/a': text });
    const good = fs.readFileSync(entry);
    const tar = gunzipSync(good);
    const edited = (at) => gzipSync(Buffer.from(tar).fill('!', at, at + 1), { level: 1 });
    for (const bytes of [
      '',
      good.subarray(0, good.length >> 1),
      good.subarray(0, -4),
      gzipSync(tar.subarray(0, -1600)),
      edited(3),
      edited(520),
      edited(tar.lastIndexOf(text)),
      fs.readFileSync(lists),
      await sealed(await manifestOf(entry), { 'files/0': text, 'files/1': 'more' }),
    ]) {
      fs.writeFileSync(entry, bytes);
      await assertRuns(t, p, /an entry of the cache cannot be used/);
    }
    p.remove('dist');
    t.deepEqual(await buildIn(p.dir), { status: 'restored', printed: '' });
  });
}

posix('an ill-typed manifest gives a run', async (t) => {
  const { p, entry, lists } = await built(t);
  const good = await manifestOf(entry);
  const item = (fields) => ({ items: [{ ...good.items[0], ...fields }] });
  for (const fields of [
    { items: [null] },
    { duration: 'x' },
    { unobserved: 1 },
    item({ type: 'pipe' }),
    item({ hash: '' }),
    item({ mode: 'x' }),
    item({ path: 1 }),
  ]) {
    fs.writeFileSync(entry, await sealed({ ...good, ...fields }, { 'files/0': 'one' }));
    await assertRuns(t, p, /its manifest is malformed/);
  }
  fs.writeFileSync(lists, await sealed({ ...(await manifestOf(lists)), lists: [{ probes: [{}] }] }));
  await assertRuns(t, p, /its manifest is malformed/);
});

posix('no name leads outside the outputs, through a link or into .git', async (t) => {
  const options = { outputs: ['dist', '**/config'] };
  const { p, entry } = await built(t, { 'other/kept': 'kept' }, options);
  const good = await manifestOf(entry);
  const file = (path) => ({ ...good.items[0], path });
  const link = { type: 'link', path: 'dist/link', target: '../other' };
  const names = ['other/x', 'dist/../other/x', p.path('other/x'), '.git/config', 'dist/.GIT/config', '.'];
  for (const items of [...names.map((name) => [file(name)]), [file('dist/link/x'), link]]) {
    fs.writeFileSync(entry, await sealed({ ...good, items }, { 'files/0': 'one' }));
    await assertRuns(t, p, /cannot restore .*: it holds/, options);
  }
  p.remove('dist');
  p.link('dist', 'other');
  t.regex((await buildIn(p.dir, options)).printed, /dist is a link, and nothing is written through one/);
  t.deepEqual([filesIn(p.path('other')), p.exists('.git')], [{ kept: 'kept' }, false]);
});

posix('a file becomes a folder, and a file again', async (t) => {
  const p = project(t, FILES);
  const statuses = [];
  for (const name of ['x', 'x/y/z', 'x', 'x/y/z']) {
    p.remove('src');
    p.write(`src/${name}`, name);
    statuses.push((await buildIn(p.dir)).status);
    t.deepEqual(filesIn(p.path('dist')), { [name]: name });
  }
  t.deepEqual(statuses, ['ran', 'ran', 'restored', 'restored']);
});

posix("entries hold no variable's value, log or absolute path", async (t) => {
  const script = `${AFRESH}; test "$TOKEN"; node -e "fs.readFileSync(path.resolve('da' + 'ta')); fs.writeFileSync(path.resolve('no' + 'te'), ''); console.log('printed')"`;
  const { p } = await built(t, { 'build.sh': script, data: '' }, { env: { TOKEN: 'hunter2' } });
  const all = entriesOf(p)
    .map((file) => gunzipSync(fs.readFileSync(file)))
    .join('');
  t.true(all.includes('"path":"data"'));
  for (const text of ['hunter2', 'printed', p.dir, '"/']) t.false(all.includes(text), text);
  p.write('build.sh', `${AFRESH}; ln -s "$PWD/src/a" dist/link`);
  await assertRuns(t, p, /not stored in the cache: dist\/link is a link to an absolute path/);
});

posix("the least recently used entries go first, and other people's files stay", async (t) => {
  const p = project(t, FILES);
  p.write(`${STORE}/mine.tgz`, 'mine', 1);
  p.write(`${STORE}/1_a.tmp/0`);
  p.touch(`${STORE}/1_a.tmp`, 1);
  const contents = Array.from({ length: 4 }, (_, index) => randomBytes(index === 3 ? 30_000 : 10_000));
  const statuses = [];
  for (const index of [0, 1, 0, 2, 3, 0, 2, 1]) {
    p.write('src/a', contents[index]);
    statuses.push((await buildIn(p.dir, { env: { RUN_IF_CACHE_SIZE: '25KB' } })).status);
  }
  t.deepEqual(statuses, ['ran', 'ran', 'restored', 'ran', 'ran', 'restored', 'restored', 'ran']);
  t.deepEqual([p.exists(`${STORE}/mine.tgz`), p.exists(`${STORE}/1_a.tmp`)], [true, false]);
});

posix('a bad RUN_IF_CACHE_SIZE is named, and nothing is stored', async (t) => {
  const p = project(t, FILES);
  await assertRuns(t, p, /RUN_IF_CACHE_SIZE must be a size such as 500MB, not 'lots'/, {
    env: { RUN_IF_CACHE_SIZE: 'lots' },
  });
  t.deepEqual(entriesOf(p), []);
});

posix('two writers and an eviction may meet on one key', async (t) => {
  const store = project(t);
  const text = randomBytes(600_000).toString('hex');
  // The last one has room for its own entries only, so each of its builds evicts.
  async function work(size, sourceOf) {
    const p = project(t, FILES);
    for (let round = 0; round < 5; round++) {
      p.write('src/a', sourceOf(round));
      p.remove('dist');
      const { printed } = await buildIn(p.dir, {
        env: { RUN_IF_CACHE_DIR: store.dir, RUN_IF_CACHE_SIZE: size },
      });
      t.deepEqual([printed, p.read('dist/a') === sourceOf(round)], ['', true]);
    }
  }
  await Promise.all([work('1GB', () => text), work('1GB', () => text), work('2KB', String)]);
});

test('an entry of version 1 opens', async (t) => {
  const p = project(t);
  const key = '1'.repeat(64);
  const open = (secret) =>
    unpackEntry(fixturePath(`cache-v1/${key}.tgz`), key, secret, (name) => p.path(`${name}`));
  const manifest = await open('secret');
  t.deepEqual(manifest.items, [
    { type: 'folder', path: 'dist/empty' },
    { type: 'link', path: 'dist/link', target: 'run' },
    { type: 'file', path: 'dist/run', mode: 0o755, size: 3, hash: sha256('one', 'base64url').slice(0, 24) },
  ]);
  t.deepEqual([manifest.lists[0].probes[0].path, filesIn(p.dir)], ['data', { 2: 'one' }]);
  await t.throwsAsync(open('another'), { message: /not signed/ });
});
