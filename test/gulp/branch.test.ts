import { once } from 'node:events';
import { PassThrough, Writable } from 'node:stream';
import { setImmediate as turn, setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import fc from 'fast-check';
import { branch, file, filter } from '../../src/gulp/index.js';
import { and, equals, evaluate, isset, not, or } from '../../src/index.js';
import { refusal } from '../helpers/files.js';
import { FAMILIES, namesThrough, through, vinyl } from '../helpers/streams.js';

const numbered = (count) => Array.from({ length: count }, (_, i) => `${i}.${i % 3 ? 'css' : 'less'}`);
const isLess = (name) => name.endsWith('.less');

test('a factory is called once when used, and never when not', async (t) => {
  let made = 0;
  const used = () => (made++, new PassThrough({ objectMode: true }));
  t.is(
    (
      await namesThrough(
        branch('**', used, () => t.fail()),
        numbered(50),
      )
    ).length,
    50,
  );
  t.is(made, 1);
});

for (const [family, plugin] of Object.entries(FAMILIES)) {
  test(`${family}: a slow one-to-one branch keeps the order, past the window and the grace time too`, async (t) => {
    const compile = () =>
      plugin(async (one) => (await sleep(one.stem === '0' ? 700 : 1), [vinyl(`${one.stem}.css`)]));
    for (const count of [3, 200]) {
      t.deepEqual(
        await namesThrough(branch('*.less', compile), numbered(count)),
        numbered(count).map((name) => name.replace('less', 'css')),
      );
    }
  });

  test(`${family}: ends once, after both branches, with any input`, async (t) => {
    for (const names of [[], ['a.css'], ['a.less', 'b.css']]) {
      const late = (name) =>
        plugin(
          () => [],
          async () => (await sleep(20), [vinyl(name)]),
        );
      const stream = branch('*.less', late('yes'), late('no'));
      let ends = 0;
      stream.on('end', () => ends++);
      t.deepEqual((await namesThrough(stream, names)).sort(), ['no', 'yes']);
      t.is(ends, 1);
    }
  });

  for (const count of [15, 16, 17, 5000]) {
    test(`${family}: ${count} files reach a slow sink once each, with bounded buffering`, async (t) => {
      let [read, mostInside] = [0, 0];
      function* source() {
        for (const name of numbered(count)) yield (read++, vinyl(name));
      }
      const out = await through(
        branch(
          '*.less',
          plugin((one) => [one]),
        ),
        source(),
        async (written) => {
          mostInside = Math.max(mostInside, read - written);
          await turn();
        },
      );
      t.deepEqual(
        out.map((one) => one.relative),
        numbered(count),
      );
      t.true(mostInside < 200, `${mostInside} files were buffered`);
    });
  }

  test(`${family}: a branch that drops, adds or merges files loses nothing and never deadlocks`, async (t) => {
    const names = numbered(1000);
    const others = names.filter((name) => !isLess(name));
    const [dropped, added, merged] = await Promise.all([
      namesThrough(
        branch(
          '*.less',
          plugin(() => []),
        ),
        names,
      ),
      namesThrough(
        branch(
          '*.less',
          plugin((one) => [one, vinyl(`${one.relative}.map`)]),
        ),
        names,
      ),
      namesThrough(
        branch(
          '*.less',
          plugin(
            () => [],
            () => [vinyl('all')],
          ),
        ),
        names,
      ),
    ]);
    t.deepEqual(dropped, others);
    t.deepEqual(
      added.toSorted(),
      names.flatMap((name) => (isLess(name) ? [name, `${name}.map`] : name)).sort(),
    );
    t.deepEqual(merged, [...others, 'all']);
  });

  test(`${family}: an error in a branch appears once, and the stream still ends`, async (t) => {
    const boom = new Error('boom');
    for (const failing of [
      plugin(() => Promise.reject(boom)),
      plugin(
        () => [],
        () => Promise.reject(boom),
      ),
    ]) {
      const stream = branch('*.less', failing);
      const [errors, out] = [[], []];
      stream.on('error', (error) => errors.push(error)).on('data', (one) => out.push(one.relative));
      for (const name of numbered(6)) stream.write(vinyl(name));
      await new Promise((resolve) => stream.end().on('end', resolve));
      t.deepEqual([errors, out], [[boom], ['1.css', '2.css', '4.css', '5.css']]);
    }
  });
}

test('any mix of branches gives each file once, and in order when one-to-one', async (t) => {
  const lane = fc.record({
    family: fc.constantFrom(...Object.keys(FAMILIES)),
    copies: fc.constantFrom(0, 1, 1, 2),
    slow: fc.boolean(),
  });
  const make = ({ family, copies, slow }) =>
    FAMILIES[family](
      async (one) => (slow && (await turn()), Array.from({ length: copies }, () => one.clone())),
    );
  const property = fc.asyncProperty(
    lane,
    lane,
    fc.array(fc.boolean(), { maxLength: 60, size: 'max' }),
    async (a, b, routes) => {
      const names = routes.map((route, i) => `${i}.${route ? 'a' : 'b'}`);
      const out = await namesThrough(branch('*.a', make(a), make(b)), names);
      const expected = names.flatMap((name) => Array((name.endsWith('a') ? a : b).copies).fill(name));
      t.deepEqual(out.toSorted(), expected.toSorted());
      if (a.copies === 1 && b.copies === 1) t.deepEqual(out, expected);
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 200 });
});

test('a dropped file does not hold others back in a stream that never ends', async (t) => {
  const stream = branch(
    '*.less',
    FAMILIES.node(() => []),
  );
  for (const name of numbered(2)) stream.write(vinyl(name));
  t.is((await once(stream, 'data'))[0].relative, '1.css');
});

test('a branch that only writes is waited for', async (t) => {
  const written = [];
  const sink = new Writable({
    objectMode: true,
    write: (one, _, done) => setTimeout(() => done(void written.push(one.relative)), 10),
  });
  t.deepEqual(await namesThrough(branch('*.less', sink), numbered(4)), ['1.css', '2.css']);
  t.deepEqual(written, ['0.less', '3.less']);
});

test('a stream that the test rules out for every file emits nothing', async (t) => {
  for (const never of [false, undefined, isset('never')]) {
    t.deepEqual(
      await namesThrough(
        branch(
          never,
          FAMILIES.node(
            () => [],
            () => [vinyl('banner')],
          ),
        ),
        ['a'],
      ),
      ['a'],
    );
  }
});

const NAMES = ['a.js', 'a.js.map', 'lib/b.js', 'lib/c.css'];
for (const [label, given, expected] of [
  ['a glob', 'lib/*', ['lib/b.js', 'lib/c.css']],
  ['a lone extension', '*.js', ['a.js', 'lib/b.js']],
  ['a negated glob', '!**/*.map', ['a.js', 'lib/b.js', 'lib/c.css']],
  ['a list of one negated glob', ['!**/*.map'], ['a.js', 'lib/b.js', 'lib/c.css']],
  ['a list', ['!lib/**', '**/*.js'], ['a.js']],
  ['a global RegExp', /js/g, ['a.js', 'a.js.map', 'lib/b.js']],
  ['an async function', async (one) => one.extname === '.css', ['lib/c.css']],
  ['a function that returns a condition', () => file('*.css'), ['lib/c.css']],
  [
    'a condition on the file',
    or(equals('${file.stem}${file.extname}', 'b.js'), not(file(['**/*.*s']))),
    ['a.js.map', 'lib/b.js'],
  ],
  ['a stat filter', { isDirectory: true }, []],
]) {
  test(`filter takes ${label}`, async (t) => t.deepEqual(await namesThrough(filter(given), NAMES), expected));
}

test('minimatch options are passed on', async (t) => {
  t.deepEqual(
    await namesThrough(
      branch(
        '**/*.JS',
        FAMILIES.node(() => []),
        null,
        { nocase: true, dot: true },
      ),
      ['.a.js', 'b'],
    ),
    ['b'],
  );
});

test('a part that does not depend on the file is evaluated once for each stream', async (t) => {
  const calls = { fixed: 0, perFile: 0 };
  const condition = and(
    (context) => ++calls.perFile && context.has('file.path'),
    file('*.less'),
    () => ++calls.fixed,
  );
  for (let run = 0; run < 2; run++) t.is((await namesThrough(filter(condition), numbered(30))).length, 10);
  t.deepEqual(calls, { fixed: 2, perFile: 60 });
});

test('failures are emitted under the plugin’s name, and only bad arguments throw', async (t) => {
  const rejecting = filter(and(() => Promise.reject(new Error('boom'))));
  t.is((await t.throwsAsync(namesThrough(rejecting, NAMES), { message: /boom/ })).plugin, 'run-if');
  await t.throwsAsync(
    namesThrough(
      branch(true, () => 'no stream'),
      NAMES,
    ),
    refusal('INVALID_OPTION', /^branch: expected a stream/),
  );
  await t.throwsAsync(
    namesThrough(branch(true, new PassThrough().end()), NAMES),
    refusal('USAGE', /already ended/),
  );
  await t.throwsAsync(evaluate(file('*.js')), refusal('USAGE', /only inside branch/));
  t.throws(() => branch(true), refusal('INVALID_OPTION'));
  t.throws(() => filter([]), refusal('INVALID_OPTION'));
});
