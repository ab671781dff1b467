import test from 'ava';
import fc from 'fast-check';
import { parseExpression } from '../../../src/conditions/expression/parse.js';
import * as api from '../../../src/index.js';
import { project, refusal } from '../../helpers/files.js';

const OPTIONS = {
  env: { BRANCH: 'main', OFF: 'false', V: '1.10' },
  properties: { a: 'x', b: 'x', empty: '' },
};
const run = async (t, source) =>
  project(t, { 'src/lib': '', 'package.json': { scripts: { 'a:b': 'c' } } }, OPTIONS).evaluate(
    parseExpression(source),
  );

for (const [source, expected] of Object.entries({
  "env.BRANCH == 'main' && available('src')": true,
  'true || false && false': true,
  '(true || false) && false': false,
  '!false && !!true': true,
  '!env.BRANCH == "dev"': true,
  "nope == ''": false,
  "nope == '${nope}'": false,
  "nope != 'undefined'": true,
  'env.NO == env.NOR': false,
  "empty === ''": true,
  'a == b': true,
  'env.V == 1.10': true,
  'env.BRANCH && a': true,
  'env.OFF || empty || nope': false,
  "pkg.scripts.a:b == 'c'": true,
  "contains(env.BRANCH, 'ai')": true,
  "matches(env.NO, '.')": false,
  'isfalse(nope)': true,
  "matches('a/1', /^A\\/\\d$/i) && matches('1', '\\d')": true,
  "available('src\\lib')": true,
  "and(isset('a'), b == 'x', equals({'arg1': 1, ARG2: '1',}),)": true,
})) {
  test(`${source} is ${expected}`, async (t) => t.is(await run(t, source), expected));
}

for (const [source, code, message] of [
  ["isset('a') & true", 'SYNTAX', /Did you mean &&\?\n {2}isset\('a'\) & true\n {13}\^$/],
  ["a = 'x'", 'SYNTAX', /Did you mean ==/],
  ['true and false', 'SYNTAX', /Did you mean &&/],
  ["isset('a'", 'SYNTAX', /expected \), but the expression ends/],
  ["issset('a')", 'UNKNOWN_NAME', /Did you mean 'isset'/],
  ["os({famly: 'unix'})", 'UNKNOWN_OPTION', /Did you mean 'family'/],
  ['!ci', 'SYNTAX', /parentheses/],
  ["'main'", 'SYNTAX', /expected a condition/],
  ...[
    'isset(env.CI)',
    'os({family: unix})',
    'env.BRANCH == main',
    'available(dist/a.js)',
    'available(package.json)',
    'http(http://localhost)',
  ].map((eaten) => [eaten, 'SYNTAX', /a shell has removed them/]),
  ['process.exit(7)', 'UNKNOWN_NAME', /unknown condition/],
  ["constructor('x')", 'UNKNOWN_NAME', /unknown condition/],
  ['isset({__proto__: {property: 1}})', 'UNKNOWN_OPTION', /__proto__/],
]) {
  test(`refuses ${source}`, (t) => t.throwsAsync(run(t, source), refusal(code, message)));
}

test('has limits on size and depth, and works up to them', async (t) => {
  for (const [open, close] of [
    ['(', ')'],
    ['not(', ')'],
    ['!', ''],
  ]) {
    t.true(await run(t, `${open.repeat(200)}true${close.repeat(200)}`));
    t.throws(
      () => parseExpression(`${open.repeat(201)}true${close.repeat(201)}`),
      refusal('LIMIT', /200 levels/),
    );
  }
  t.throws(() => parseExpression(`os(${'[{a:'.repeat(15_000)}`), refusal('LIMIT'));
  t.true(await run(t, Array(10_000).fill('true').join('&&')));
  t.true(await run(t, `equals('${'\\n'.repeat(16_000)}', '${'\\n'.repeat(16_000)}')`));
  t.throws(() => parseExpression(`isset('${'é'.repeat(2 ** 15)}')`), refusal('LIMIT', /64 KiB/));
});

test("a condition's text parses back to the same condition", (t) => {
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ unit: fc.constantFrom(...'\\\'"${}/\nun,)') }),
  );
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      fc.tuple(text, text, fc.boolean()).map(([a, b, trim]) => api.equals(a, b, { trim })),
      fc.tuple(text, fc.integer()).map(([string, length]) => api.length({ string, length })),
      fc
        .dictionary(fc.stringMatching(/^[a-z][a-z-]{0,5}$/), fc.string(), { noNullPrototype: true })
        .map((headers) => api.http('http://a/', { headers, status: [200, '3xx'] })),
      text.map((name) => api.isset(name)),
      tie('tree').map((child) => api.not(child)),
      fc
        .tuple(
          fc.constantFrom('and', 'or', 'xor'),
          fc.array(fc.oneof(fc.boolean(), tie('tree')), { maxLength: 3 }),
        )
        .map(([name, children]) => api[name](...children)),
    ),
  }));
  fc.assert(
    fc.property(tree, (condition) => void t.deepEqual(parseExpression(String(condition)), condition)),
    { seed: 2, numRuns: 500 },
  );
});

test('any text gives a result or a ConditionError', async (t) => {
  const p = project(t, {}, OPTIONS);
  const tokens = [
    'and(',
    'not(',
    'equals(',
    'matches(',
    'os(',
    'length(',
    'isset(',
    '(',
    ')',
    ')',
    '{',
    '}',
    '[',
    ']',
    ',',
    ':',
    '!',
    '&&',
    '||',
    '==',
    "'a'",
    "'${",
    "'",
    '/(/',
    '/a/',
    'a',
    'env.V',
    'true',
    '1',
    '\\',
    ' ',
  ];
  const source = fc.oneof(fc.string({ unit: 'binary' }), {
    weight: 5,
    arbitrary: fc.string({ unit: fc.constantFrom(...tokens), maxLength: 7 }),
  });
  const outcomes = new Set();
  const property = fc.asyncProperty(source, async (text) => {
    outcomes.add(
      await (async () => p.evaluate(parseExpression(text)))().catch((error) =>
        error.code === 'TEST_FAILED' ? error : error.name,
      ),
    );
  });
  await fc.assert(property, { seed: 3, numRuns: 5000 });
  t.deepEqual([...outcomes].sort(), ['ConditionError', false, true]);
});
