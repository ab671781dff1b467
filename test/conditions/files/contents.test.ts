import test from 'ava';
import fc from 'fast-check';
import { filesmatch, resourcecontains } from '../../../src/index.js';
import { project } from '../../helpers/files.js';

for (const size of [2 ** 20 + 1, 20 * 2 ** 20, 20 * 2 ** 20 + 1]) {
  test(`filesmatch finds one different byte among ${size}`, async (t) => {
    const p = project(t, { a: Buffer.alloc(size), b: Buffer.alloc(size) });
    t.true(await p.evaluate(filesmatch('a', 'b')));
    for (const at of [0, size >> 2, size - 1]) {
      p.write('b', Buffer.alloc(size).fill(1, at, at + 1));
      t.false(await p.evaluate(filesmatch('a', 'b')));
    }
  });
}

test('textFile agrees with splitting into lines, across the edge of a buffer', async (t) => {
  const p = project(t);
  const text = fc.string({ unit: fc.constantFrom('\r', '\n', '\r\n', 'a'), maxLength: 5 });
  const lines = (whole) => whole.replace(/\r\n?/g, '\n').replace(/(?<=[^\n])$/, '\n');
  const property = fc.asyncProperty(
    text,
    text,
    fc.constantFrom(0, 2 ** 18 - 2, 2 ** 18 - 1),
    async (a, b, padding) => {
      p.write('a', 'x'.repeat(padding) + a);
      for (const other of [b, a.replace(/\r\n?|\n/g, '\r\n')]) {
        p.write('b', 'x'.repeat(padding) + other);
        t.is(
          await p.evaluate(filesmatch('a', 'b', { textFile: true })),
          lines(p.read('a')) === lines(p.read('b')),
        );
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test('resourcecontains finds text across buffers and in UTF-16', async (t) => {
  const p = project(t, {
    split: `${'x'.repeat(2 ** 15 - 3)}prêt!`,
    wide: Buffer.from('\ufeffPRÊT', 'utf16le'),
  });
  p.context.addReference('log', 'wide');
  t.true(await p.evaluate(resourcecontains('split', 'prêt!')));
  t.false(await p.evaluate(resourcecontains('wide', 'prêt')));
  t.true(await p.evaluate(resourcecontains({ refid: 'log', substring: 'prêt', caseSensitive: false })));
});
