import test from 'ava';
import fc from 'fast-check';
import { layOut, widthOf } from '../../../src/core/output/layout.js';
import { fitTree } from '../../../src/core/output/tree.js';
import { renderVerdict } from '../../../src/core/verdict.js';

const text = fc.string({ unit: fc.constantFrom(...'abcdefg/,(  漢😀'), maxLength: 120, size: 'max' });
const squeeze = (lines) => lines.replace(/\s/g, '');
const fits = (lines, width) => lines.split('\n').every((line) => widthOf(line) <= width);
const node = (condition, observed, children = []) => ({
  condition,
  observed,
  children,
  result: false,
  skipped: false,
});

test('rows fit any width and lose nothing', (t) => {
  const rows = fc.array(fc.tuple(text, text), { maxLength: 4 });
  const holds = (given, width) => {
    const shown = layOut(given, width).join('\n');
    return fits(shown, width) && squeeze(shown) === squeeze(given.flat().join(''));
  };
  t.notThrows(() => fc.assert(fc.property(rows, fc.integer({ min: 2, max: 120 }), holds), { seed: 1 }));
});

test('a tree fits, however deep, and keeps what was observed', (t) => {
  const holds = (condition, observed, depth, width) => {
    let verdict = node(condition, observed);
    for (let level = 0; level < depth; level++) verdict = node('not', '', [verdict]);
    const shown = fitTree(verdict, width, false);
    return fits(shown, width) && squeeze(shown).endsWith(squeeze(observed));
  };
  const property = fc.property(text, text, fc.nat(30), fc.integer({ min: 20, max: 120 }), holds);
  t.notThrows(() => fc.assert(property, { seed: 1 }));
});

test('a narrow tree leaves out options, and a log gets the tree as it is', (t) => {
  const verdict = node(
    "uptodate({targetFile: 'out.js', srcFiles: 'src/**/*.ts'})",
    'out.js is older than src/main.ts',
  );
  t.is(
    fitTree(verdict, 40, false),
    "✗ uptodate({targetFile: 'out.js', …})\n    out.js is older than src/main.ts",
  );
  t.is(fitTree(verdict, Infinity, false), renderVerdict(verdict));
  t.true(fitTree(verdict, 40, true).startsWith('\x1b[31m✗\x1b[0m uptodate'));
});
