import { relative } from 'node:path';
import ava from 'ava';
import fc from 'fast-check';
import { relativeName } from '../../../src/system/files/paths.js';
import { onWindows } from '../../helpers/files.js';

const test = onWindows ? ava.skip : ava;

test("the way between two paths is the one that Node's relative gives", (t) => {
  const path = fc
    .array(fc.constantFrom('a', 'ab', 'b', '.a', '..a', '.', '..', ''), { maxLength: 4 })
    .map((parts) => `/${parts.join('/')}`);
  fc.assert(
    fc.property(path, path, (from, to) => t.is(relativeName(from, to), relative(from, to))),
    { seed: 1, numRuns: 2000 },
  );
});
