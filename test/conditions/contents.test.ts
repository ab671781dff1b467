import test from 'ava';
import fc from 'fast-check';
import { filesmatch, resourcecontains } from '../../src/index.js';
import { project } from '../helpers/files.js';

test('filesmatch finds a difference in the last byte of a large file', async (t) => {
  const same = Buffer.alloc(2 ** 20 + 1);
  const p = project(t, { a: same, b: same, c: Buffer.concat([same.subarray(1), Buffer.of(1)]) });
  t.true(await p.evaluate(filesmatch('a', 'b')));
  t.false(await p.evaluate(filesmatch('a', 'c')));
});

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
