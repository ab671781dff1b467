import test from 'ava';
import fc from 'fast-check';
import fs from 'node:fs';
import { readProperties } from '../../../src/system/properties/read.js';
import { saveProperty } from '../../../src/system/properties/save.js';
import { project, refusal } from '../../helpers/files.js';

const EXPECTED = {
  name: 'café',
  url: 'http://a/b?c=d#e',
  lines: 'one\ntwo',
  long: 'a b',
  empty: '',
  'a.version': '1.10',
};
const SAMPLES = {
  'a.properties':
    '# é\n! note\nname = caf\\u00e9\n\nurl:http://a/b?c=d#e\n  lines one\\ntwo\nlong=a \\\n    b\nempty\nexport a.version=1.10\n',
  '.env.local':
    '# é\nexport name=café # note\n\nurl = \'http://a/b?c=d#e\'\nlines="one\ntwo"\nlong=a \\\nb\nempty=\na.version=0\na.version=1.10  ',
  'a.json':
    '{\n"name": "café", "url": "http://a/b?c=d#e",\n"lines": "one\\ntwo", "long": "a b", "empty": "", "none": null, "a": {"version": 1.10}}\n',
};
const ENCODINGS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a BOM': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16 without a BOM': (text) => Buffer.from(text, 'utf16le'),
  'Latin-1': (text) => Buffer.from(text, 'latin1'),
};

const read = (p, name) => Object.fromEntries(readProperties(p.path(name)));

for (const [name, sample] of Object.entries(SAMPLES)) {
  for (const [encoding, encode] of Object.entries(ENCODINGS)) {
    test(`${name} in ${encoding} reads the same with any line ending, and survives a save`, async (t) => {
      const envValues = encoding === 'Latin-1' ? ['a\n=', 'e'] : ['日本\n=', 'é'];
      const [lines, added] = name.includes('env') ? envValues : ['日本\r\n=', 'é'];
      for (const ending of ['\n', '\r\n', '\r']) {
        const p = project(t, { [name]: encode(sample.replaceAll('\n', ending)) });
        t.deepEqual(read(p, name), EXPECTED);
        await saveProperty(p.path(name), 'lines', lines);
        await saveProperty(p.path(name), 'added', added);
        await saveProperty(p.path(name), 'a.version', undefined);
        const expected = { ...EXPECTED, lines, added };
        delete expected['a.version'];
        t.deepEqual(read(p, name), expected);
      }
    });
  }

  if (name.includes('env')) continue; // It refuses some values: see dotenv.test.ts.
  test(`any value survives ${name}, and adds no other key`, async (t) => {
    const p = project(t);
    const value = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.string({ unit: fc.constantFrom(...' \n\r\f\\\'"`#=$un\0\u2028\ufeff') }),
    );
    const key = value.filter((text) => text !== 'other');
    const property = fc.asyncProperty(key, value, async (k, v) => {
      p.remove(name);
      await saveProperty(p.path(name), k, v);
      await saveProperty(p.path(name), 'other', '1');
      t.deepEqual(
        readProperties(p.path(name)),
        new Map([
          [k, v],
          ['other', '1'],
        ]),
      );
    });
    await fc.assert(property, { seed: 4, numRuns: 200 });
  });
}

test('a save keeps the other bytes, a link and the mode', async (t) => {
  const p = project(t, { real: Buffer.from('# caf\xe9\r\na=1\r\nb = 2\\', 'latin1') });
  fs.chmodSync(p.path('real'), 0o600);
  const { mode } = fs.statSync(p.path('real'));
  p.link('link.properties', 'real');
  await saveProperty(p.path('link.properties'), 'a', '9');
  await saveProperty(p.path('link.properties'), 'c', '3');
  t.is(fs.readFileSync(p.path('real'), 'latin1'), '# caf\xe9\r\na=9\r\nb = 2\\\r\n\r\nc=3\r\n');
  t.is(fs.statSync(p.path('real')).mode, mode);
  t.deepEqual(fs.readdirSync(p.dir), ['link.properties', 'real']);
});

test('a lock left by a killed process is taken over', async (t) => {
  const p = project(t, { 'a.properties.run-if-lock/x': '' });
  p.touch('a.properties.run-if-lock', 1000);
  await saveProperty(p.path('a.properties'), 'a', '1');
  t.is(p.read('a.properties'), 'a=1\n');
});

test('Windows paths and Windows-1252 text are read as meant', (t) => {
  const p = project(t, { '.env': Buffer.from('DIR=C:\\new\\\nPRICE=\x805\n', 'latin1') });
  t.deepEqual(read(p, '.env'), { DIR: 'C:\\new\\', PRICE: '€5' });
});

for (const [name, contents, code, message] of [
  ['a.properties', 'a=1\ndir=C:\\users', 'SYNTAX', /a\.properties:2: \\u needs/],
  ['.env', 'A=1\n\nsecret words', 'SYNTAX', /\.env:3: expected NAME=VALUE$/],
  ['b.env', 'A="open\nB=2', 'SYNTAX', /:1: the " is never closed/],
  ['a.json', '{\n"a": 1,\n"b": oops\n}', 'SYNTAX', /a\.json:3: /],
  ['b.json', '{\n"a": 1,\n}\n', 'SYNTAX', /b\.json:3: /],
  ['c.json', '[1]', 'SYNTAX', /expected an object/],
  ['b.properties', 'a=1\nb=a long line with a \0 in it', 'UNREADABLE', /:2: this is not/],
  [
    'cp1251.env',
    Buffer.from('# \xd2\xf3\xeb\xe5\nA=\xd2\xf3\xeb\xe5', 'latin1'),
    'UNREADABLE',
    /:2: .*another code page/,
  ],
  [
    'mixed.env',
    Buffer.from('A=caf\xc3\xa9\nB=caf\xe9', 'latin1'),
    'UNREADABLE',
    /:1: .*save the file as UTF-8/,
  ],
  ['deep.json', `{"a":${'['.repeat(1e5)}${']'.repeat(1e5)}}`, 'LIMIT', /200 levels/],
  ['c.properties', Buffer.alloc(16 * 2 ** 20 + 1, 'a'), 'LIMIT', /16 MiB/],
]) {
  test(`a broken ${name} is named with its line, and a save leaves it alone`, async (t) => {
    const p = project(t, { [name]: contents });
    t.throws(() => p.context.load(name), refusal(code, message));
    t.is(p.context.store.properties.size, 0);
    await t.throwsAsync(saveProperty(p.path(name), 'x', '1'), refusal(code));
    t.true(p.read(name) === String(contents));
  });
}
