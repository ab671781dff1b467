import test from 'ava';
import { createAccessLog } from '../../../src/core/build-context/access-log.js';
import { available, condition, context, createContext, equals, isset } from '../../../src/index.js';
import { project, refusal } from '../../helpers/files.js';

test('built-in properties', (t) => {
  const outer = project(t, {
    'package.json': '\ufeff{"version":"1.2.3","private":true,"dependencies":{"lodash.merge":"^4"}}',
    'sub/x': '',
  });
  const own = createContext({
    baseDir: outer.path('sub'),
    env: { A: '1' },
    platform: { name: 'darwin', arch: 'aarch64', version: '24' },
  });
  const names = [
    'basedir',
    'os.name',
    'os.arch',
    'os.version',
    'env.A',
    'pkg.version',
    'pkg.private',
    'pkg.dependencies.lodash.merge',
  ];
  t.deepEqual(names.map(own.get), [outer.path('sub'), 'darwin', 'arm64', '24', '1', '1.2.3', 'true', '^4']);
  for (const name of ['env.a', 'env.toString', 'pkg.constructor', 'pkg.version.length', 'os.family'])
    t.false(own.has(name), name);
});

test('the first value wins', (t) => {
  const p = project(
    t,
    { 'a.properties': 'a=file\nb=file\nc=${a}' },
    { properties: { a: 1, 'os.name': 'mine' } },
  );
  t.deepEqual(
    [p.context.set('a', 2), p.context.set('b', ''), p.context.set('basedir', 'x')],
    [false, true, false],
  );
  t.false(p.context.set('c', undefined));
  p.context.load('a.properties');
  t.deepEqual(['a', 'b', 'c', 'os.name'].map(p.context.get), ['1', '', '${a}', 'mine']);
  t.throws(() => p.context.load('nope.env'), refusal('NOT_FOUND'));
  t.throws(() => createContext({ basdir: '.' }), refusal('UNKNOWN_OPTION', /Did you mean 'baseDir'/));
});

test('a second copy of the package shares the context and understands our conditions', async (t) => {
  const other = await import('run-if');
  t.not(other.isset, isset);
  t.is(other.context, context);
  await other.condition('shared', other.and(equals('a', 'a')));
  t.is(context.get('shared'), 'true');
});

test('a step runs when called or awaited, and never when built', async (t) => {
  const { context } = project(t);
  let runs = 0;
  const step = condition('x', () => ++runs > 0, { context });
  await new Promise(setImmediate);
  t.deepEqual([runs, step.name], [0, 'condition:x']);
  t.true(await step);
  t.true(await step());
  t.is(await new Promise(step), undefined);
  t.is(runs, 3);
});

test('a step sets value or else, expanded', async (t) => {
  const { context } = project(t, {}, { properties: { v: 'V' } });
  await condition('a', true, { value: '${v}1', context });
  await condition('b', false, { else: 0, context });
  await condition('c', false, { context });
  t.deepEqual(['a', 'b', 'c'].map(context.get), ['V1', '0', undefined]);
  t.throws(() => condition(isset('x')), refusal('INVALID_OPTION', /must name a property/));
  t.throws(
    () => condition('x', true, { vaule: 1 }),
    refusal('UNKNOWN_OPTION', /^condition: .*Did you mean 'value'/),
  );
});

test('the same step replaces or clears its own value, and nobody else’s', async (t) => {
  const p = project(t, { f: '' }, { properties: { given: 'by hand' } });
  const { context } = p;
  const run = (name) => condition(name, available('f'), { context });
  await run('x');
  await condition('x', true, { value: 'other step', context });
  t.is(context.get('x'), 'true');
  p.remove('f');
  await run('x');
  await run('given');
  t.deepEqual(['x', 'given'].map(context.get), [undefined, 'by hand']);
  context.set('x', 'mine');
  p.write('f');
  await run('x');
  t.is(context.get('x'), 'mine');
});

test('each context logs its own reads, and adds nothing to what a promise carries', (t) => {
  const inWork = (own, work) => own.store.access.during(createAccessLog(), work);
  const carried = () => Object.getOwnPropertySymbols(Promise.resolve()).length;
  const first = inWork(createContext(), carried);
  const [outer, inner, log] = [createContext(), createContext(), createAccessLog()];
  outer.store.access.during(log, () => inWork(inner, () => [outer.get('mine'), inner.get('theirs')]));
  t.deepEqual([...log.reads.keys()], ['mine']);
  t.is(inWork(createContext(), carried), first);
});
