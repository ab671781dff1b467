import test from 'ava';
import {
  and,
  available,
  checksum,
  ci,
  ConditionError,
  defineCondition,
  equals,
  evaluate,
  http,
  isset,
  not,
  socket,
  uptodate,
} from '../../src/index.js';
import { project, refusal } from '../helpers/files.js';

const seen = [];
const probe = defineCondition({
  name: 'probe',
  help: 'always',
  options: {
    file: { type: 'path', required: true },
    tries: { type: 'integer', default: 3, range: [1, 9], aliases: ['retries'] },
    pause: { type: 'duration' },
    mode: { type: 'string', values: ['fast', 'slow'] },
  },
  short: ['file'],
  test(options) {
    seen.push(options);
    return true;
  },
});

test('a custom test gets checked, expanded options with defaults', async (t) => {
  const p = project(t, {}, { properties: { n: '1m30s' } });
  const condition = probe('a\\b', { pause: '${n}', MODE: 'Slow' });
  t.deepEqual(seen, []);
  t.true(await p.evaluate(condition));
  t.deepEqual(seen, [{ file: p.path('a/b'), tries: 3, pause: 90_000, mode: 'slow' }]);
  t.is(String(condition), "probe('a\\\\b', {pause: '${n}', mode: 'Slow'})");
});

for (const [build, code, message] of [
  [() => probe(), 'MISSING_OPTION', /^probe: option 'file' is required/],
  [() => probe('a', { trys: 1 }), 'UNKNOWN_OPTION', /Did you mean 'tries'/],
  [() => probe('a', { tries: 10 }), 'INVALID_OPTION', /from 1 to 9, not 10/],
  [() => probe('a', { tries: 1, retries: 2 }), 'INVALID_OPTION', /given twice/],
  [() => probe('a', { mode: 'fsat' }), 'INVALID_OPTION', /Did you mean 'fast'/],
  [() => probe('a', { pause: 'soon' }), 'INVALID_OPTION', /duration/],
  [() => probe('a', 'b'), 'INVALID_OPTION', /2 values, but takes \(file\)/],
  [() => probe(isset('x')), 'INVALID_OPTION', /not a condition/],
  [() => equals('a', null), 'INVALID_OPTION', /'arg2' must be a string, not null/],
  [() => and('release'), 'INVALID_OPTION', /isset\('release'\)/],
  [() => and(Promise.resolve(true)), 'INVALID_OPTION', /in a function/],
  [() => http('localhost:3000'), 'INVALID_OPTION', /Did you mean 'http:\/\/localhost:3000'/],
  [() => socket('gopher2://localhost'), 'INVALID_OPTION', /needs a port/],
  [
    () => uptodate({ srcFiles: { dir: '.', include: 'x' }, targetFile: 'y' }),
    'UNKNOWN_OPTION',
    /'srcFiles'.*Did you mean 'includes'/,
  ],
  [() => defineCondition({ name: 'a b', test: () => true }), 'INVALID_OPTION', /must be a word/],
  [
    () => defineCondition({ name: 'a', options: { x: { type: 'strng' } }, test: () => true }),
    'INVALID_OPTION',
    /Did you mean 'string'/,
  ],
]) {
  test(`refuses ${String(build).slice(4)}`, (t) => void t.throws(build, refusal(code, message)));
}

test('a template is checked when it has been expanded', async (t) => {
  await t.throwsAsync(
    project(t).evaluate(probe('a', { tries: '${nope}' })),
    refusal('INVALID_OPTION', /'\$\{nope\}'/),
  );
});

test('booleans and functions are conditions', async (t) => {
  const p = project(t, {}, { properties: { x: '1' } });
  t.true(
    await p.evaluate(
      and(
        true,
        (context) => context.has('x'),
        async () => true,
      ),
    ),
  );
  t.false(await p.evaluate(async () => isset('y')));
  t.false(await p.evaluate(() => ({ result: false, observed: 'no' })));
  t.false(await p.evaluate(() => undefined));
});

test('a forgotten call is never silently true', async (t) => {
  t.false(await project(t, {}, { env: {} }).evaluate(ci));
  await t.throwsAsync(evaluate(available), refusal('MISSING_OPTION'));
});

test('a function that returns itself ends', async (t) => {
  const forever = () => forever;
  await t.throwsAsync(evaluate(forever), refusal('LIMIT'));
});

test('not never turns an error into true', async (t) => {
  const p = project(t);
  const error = await t.throwsAsync(
    p.evaluate(not(checksum('absent'))),
    refusal('NOT_FOUND', /^checksum: absent does not exist/),
  );
  t.true(error instanceof ConditionError);
  const cause = new Error('boom');
  t.is(
    (await t.throwsAsync(p.evaluate(not(() => Promise.reject(cause))), refusal('TEST_FAILED', /boom/))).cause,
    cause,
  );
});

test('a custom test that forgets to answer is an error', async (t) => {
  await t.throwsAsync(
    evaluate(defineCondition({ name: 'mute', help: '', test() {} })()),
    refusal('TEST_FAILED', /must return/),
  );
});

test('a signal ends an evaluation that hangs', async (t) => {
  const controller = new AbortController();
  const reason = new Error('enough');
  const hang = () => new Promise(() => controller.abort(reason));
  await t.throwsAsync(evaluate(hang, { signal: controller.signal }), { is: reason });
});
