import test from 'ava';
import fc from 'fast-check';
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { checksum, writeChecksums } from '../../../src/index.js';
import { project, refusal } from '../../helpers/files.js';

const digest = (algorithm, data = 'new', encoding = 'hex') =>
  createHash(algorithm).update(data).digest(encoding);
const withCoreutils = process.platform === 'linux' ? test : test.skip;
const [good, bad] = [digest('sha256'), digest('sha256', 'old')];

test('every line for a file has to match', async (t) => {
  const p = project(t, { z: 'new' });
  const answers = (lines) => {
    for (const name of ['SUMS', 'z.sha256']) p.write(name, lines.join('\n'));
    const algorithm = 'sha256';
    const forms = [{ list: 'SUMS' }, { file: 'z', list: 'SUMS', algorithm }, { file: 'z', algorithm }];
    return Promise.all(forms.map((options) => p.evaluate(checksum(options))));
  };
  for (const [other, expected] of [
    [`${bad}  z`, false],
    [`${bad} *./z`, false],
    [`${bad}  dir/../z`, false],
    [`MD5 (z) = ${digest('md5', 'old')}`, false],
    [`MD5 (z) = ${digest('md5')}`, true],
    [`SHA3-256 (z) = ${digest('sha3-256')}`, true],
    [`${good}  ./z`, true],
  ]) {
    t.deepEqual(await answers([other, `${good}  z`]), [expected, expected, expected], other);
    t.deepEqual(await answers([`${good}  z`, other]), [expected, expected, expected], other);
  }
});

test('SRI values are alternatives, and a namesake in another folder is another file', async (t) => {
  const sri = ['old', 'new'].map((data) => `sha256-${digest('sha256', data, 'base64')}`).join(' ');
  const p = project(t, { z: 'new', 'z.sri': sri, 'z.sha256': `${bad}  old/z\n${good}  z\n` });
  t.true(await p.evaluate(checksum('z', { expected: sri })));
  t.true(await p.evaluate(checksum('z', { algorithm: 'sha256', fileExt: '.sri' })));
  t.true(await p.evaluate(checksum('z', { algorithm: 'sha256' })));
});

const FOLDER = `C:\\Users\\${'a long name '.repeat(6)}x`;
const wrapped = (key, value) =>
  `${key.padEnd(9)} : ${value.match(/.{1,67}/g).join(`\r\n${' '.repeat(12)}`)}\r\n`;
const record = (hex, name) =>
  `\r\n${wrapped('Algorithm', 'SHA512')}${wrapped('Hash', hex)}${wrapped('Path', `${FOLDER}\\${name}`)}`;
const row = (hex, name) => `SHA512          ${hex}       ${FOLDER}\\${name}   \r\n`;

for (const [layout, head, entry] of [
  ['list', '', record],
  ['table', '\r\nAlgorithm       Hash    Path\r\n---------       ----    ----\r\n', row],
]) {
  test(`reads Get-FileHash's ${layout}`, async (t) => {
    const entries = [entry(digest('sha512').toUpperCase(), 'a b'), entry(digest('sha512', '2'), 'sub\\c')];
    const text = Buffer.from(`\ufeff${head}${entries.join('')}\r\n`, 'utf16le');
    const p = project(t, { 'a b': 'new', 'sub/c': '2', SUMS: text, 'a b.SHA-512': text });
    t.is(await p.observe(checksum({ list: 'SUMS' })), '2 files match their digests');
    t.true(await p.evaluate(checksum('a b', { algorithm: 'SHA-512' })));
    p.write('a b', '2');
    t.false(await p.evaluate(checksum({ list: 'SUMS' })));
    t.false(await p.evaluate(checksum('a b', { algorithm: 'SHA-512' })));
    t.is(p.printed(), '');
  });
}

withCoreutils('reads b2sum --tag, and names a size that Node lacks', async (t) => {
  const p = project(t, { z: 'new' });
  p.write('SUMS', execFileSync('b2sum', ['--tag', 'z'], { cwd: p.dir }));
  p.write('SHORT', execFileSync('b2sum', ['--tag', '-l', '256', 'z'], { cwd: p.dir }));
  t.true(await p.evaluate(checksum({ list: 'SUMS' })));
  await t.throwsAsync(p.evaluate(checksum({ list: 'SHORT' })), refusal('INVALID_OPTION', /BLAKE2b-256/));
  p.write('z', 'old');
  t.false(await p.evaluate(checksum({ list: 'SUMS' })));
});

test('a malformed line gets one warning, and a comment or a signature none', async (t) => {
  const p = project(t, {
    z: 'new',
    SIGNED: `-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\n# sums\n${good}  z\n-----BEGIN PGP SIGNATURE-----\n\niQEz\n-----END PGP SIGNATURE-----\n`,
    SUMS: `${good}  z\n${bad}\nx${bad.slice(1)}  y\n`,
  });
  t.true(await p.evaluate(checksum({ list: 'SIGNED' })));
  t.is(p.printed(), '');
  for (let round = 0; round < 2; round++) t.true(await p.evaluate(checksum({ list: 'SUMS' })));
  t.regex(p.printed(), /^[^\n]*warning: SUMS:2 is malformed.*1 more line\n$/);
});

test('what writeChecksums writes verifies, in every layout', async (t) => {
  const p = project(t, { 'src/a b': '1', 'src/c': '2' });
  const patterns = ['{0}  {1}', '{1}: {0}', '{2} is {0}.'].map((pattern) => ({ pattern }));
  for (const layout of [{}, { format: 'SVF' }, { format: 'MD5SUM' }, ...patterns]) {
    for (const place of [{ list: 'SUMS' }, { toDir: 'sums' }]) {
      const options = { fileset: 'src/*', algorithm: 'SHA3-256', ...layout, ...place };
      await writeChecksums({ ...options, context: p.context });
      t.true(await p.evaluate(checksum(options)), JSON.stringify(options));
    }
  }
  t.is(p.printed(), '');
});

test('any list gives an answer or a ConditionError that names the cause', async (t) => {
  const p = project(t, { z: 'new', 'dir/y': '' });
  const pieces = fc.constantFrom(
    ...[
      good,
      `${good}  `,
      `\n${bad} *`,
      'SHA256 (',
      `) = ${good}`,
      'BLAKE2b (',
      'X (',
      'SHA256  ',
      'sha256-',
    ],
    ...['\nHash : ', '\nPath : ', '\nAlgorithm : ', '\n     ', 'C:\\', 'z', 'dir', '..', 'n'.repeat(300)],
    ...' \n\r\\/*#\0\u2028é',
  );
  const lists = fc.sample(fc.array(pieces, { maxLength: 8 }), { seed: 16, numRuns: 200 });
  const hard = [
    `${good}${' '.repeat(8000)}`,
    `X (${') ='.repeat(2700)}`,
    `Hash : a${'\n     a'.repeat(1e5)}`,
  ];
  for (const text of [...lists.map((list) => list.join('')), ...hard]) {
    p.write('SUMS', text);
    for (const pattern of [undefined, '{0} {1} {2} {3} {4}!']) {
      const answer = await p.evaluate(checksum({ list: 'SUMS', pattern })).catch((error) => error);
      const isRefusal = answer.name === 'ConditionError' && answer.code !== 'TEST_FAILED';
      t.true(typeof answer === 'boolean' || isRefusal, `${JSON.stringify(text.slice(0, 300))}: ${answer}`);
    }
  }
});
