import test from 'ava';
import { islastmodified, uptodate } from '../../../src/index.js';
import { project, refusal } from '../../helpers/files.js';

const BASE = 1_700_000_000;

for (const sources of [{ srcFile: 'src/a' }, { srcFiles: 'src' }]) {
  test(`what a copy loses is tolerated, and an edit is not: ${Object.keys(sources)}`, async (t) => {
    const p = project(t);
    p.write('out', '', BASE + 0.836999);
    p.write('src/a', '', BASE + 0.83719);
    t.true(await p.evaluate(uptodate({ ...sources, targetFile: 'out' })));
    p.touch('src/a', BASE + 0.88719);
    t.false(await p.evaluate(uptodate({ ...sources, targetFile: 'out' })));
    t.true(await p.evaluate(uptodate({ ...sources, targetFile: 'out', granularity: '1s' })));
  });
}

const glob = (from, to) => ({ type: 'glob', from, to });

for (const [name, mapper, targets] of [
  ['chained list', [{ type: 'flatten' }, glob('*.ts', 'out/*.js')], ['out/a.js']],
  ['chained', { type: 'chained', mappers: [{ type: 'flatten' }, glob('*', 'out/*')] }, ['out/a.ts']],
  [
    'composite',
    { type: 'composite', mappers: [glob('src/*.ts', 'out/*.js'), glob('src/*.ts', 'out\\*.d.ts')] },
    ['out/x/a.js', 'out/x/a.d.ts'],
  ],
  ['RegExp', { type: 'regexp', from: /(\w+)\.ts$/g, to: 'out/\\1.js' }, ['out/a.js']],
  ['function', (source) => [`${source}.1`, `${source}.2`], ['src/x/a.ts.1', 'src/x/a.ts.2']],
  ['reference', { refid: 'm' }, ['out/x/a.js']],
]) {
  test(`a mapper needs each of its targets: ${name}`, async (t) => {
    const p = project(t, {}, { properties: { out: 'out' } });
    p.context.addReference('m', glob('src/*.ts', '${out}/*.js'));
    p.write('src/x/a.ts', '', BASE);
    for (const target of targets) {
      t.is(
        await p.observe(uptodate({ srcFiles: 'src/**/*.ts', mapper })),
        `${target}, the target of src/x/a.ts, does not exist`,
      );
      p.write(target, '', BASE);
    }
    t.true(await p.evaluate(uptodate({ srcFiles: 'src/**/*.ts', mapper })));
    p.touch('src/x/a.ts', BASE + 1);
    t.false(await p.evaluate(uptodate({ srcFile: 'src/x/a.ts', mapper })));
  });
}

test('names on disk are neither expanded nor read as patterns', async (t) => {
  const p = project(t, { 'src/${x}.ts': '', 'src/$&.ts': '', 'src/[id].ts': '' }, { properties: { x: 'y' } });
  for (const name of ['${x}', '$&', '[id]']) p.write(`out/${name}.js`);
  t.is(
    await p.observe(uptodate({ srcFiles: 'src', mapper: glob('src/*.ts', 'out/*.js') })),
    'the targets are as new as 3 sources',
  );
});

test('a verdict that rests on nothing says so', async (t) => {
  const p = project(t, { 'src/a.ts': '', out: '' });
  t.is(await p.observe(uptodate({ srcFiles: 'scr', targetFile: 'out' })), 'no source file matches');
  t.is(
    await p.observe(uptodate({ srcFiles: 'src', mapper: glob('*.css', '*') })),
    'the mapper matches none of 1 source',
  );
});

test('references that form a cycle are refused', async (t) => {
  const p = project(t);
  p.context.addReference('a', [{ refid: 'a' }]);
  await t.throwsAsync(
    p.evaluate(uptodate({ srcFiles: { refid: 'a' }, targetFile: 'x' })),
    refusal('CYCLE', /a → a/),
  );
});

test('islastmodified reads ISO dates and Java patterns', async (t) => {
  const p = project(t);
  p.write('a', '', Date.UTC(2024, 2, 5, 14, 7, 9, 120) / 1000);
  t.true(await p.evaluate(islastmodified('a', { dateTime: '2024-03-05T14:07:09.120Z' })));
  t.true(
    await p.evaluate(
      islastmodified('a', {
        dateTime: '5 Mar 24 at 3:07:09.120 pm +0100',
        pattern: "d MMM yy 'at' h:mm:ss.SSS a Z",
      }),
    ),
  );
  t.true(await p.evaluate(islastmodified('a', { dateTime: 'now', mode: 'before' })));
  await t.throwsAsync(
    p.evaluate(islastmodified('a', { dateTime: '31/12/2024 1:00 PM' })),
    refusal('INVALID_OPTION', /not a date/),
  );
});

test('a mapper that matches no source gets a warning', async (t) => {
  const p = project(t, { 'src/a.ts': '' });
  t.true(await p.evaluate(uptodate({ srcFiles: 'src', mapper: { type: 'glob', from: 'lib/*', to: '*' } })));
  t.regex(p.printed(), /warning: the mapper matches none of 1 source/);
});
