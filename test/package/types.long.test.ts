import test from 'ava';
import fs from 'node:fs';
import { join } from 'node:path';
import { project, ROOT } from '../helpers/files.js';
import { typeErrors } from '../helpers/typescript.js';

const CONSUMER = `import * as r from 'run-if';
import { branch, checksums, file, filter, newer, unless, when } from 'run-if/gulp';

const yes: boolean = await r.evaluate(r.and(r.isset('x'), r.os({ family: 'unix' }), true, (context) => context.has('y'), r.ci));
const set: boolean = await r.condition('p', r.equals('a', 'b', { trim: 'yes' }), { else: 0 });
const answer: number = await r.withService({ start: 'x', ready: r.socket(1), maxWait: '1s' }, async () => 1);
r.os('\${family}');
r.env('A', 'b');
r.http('http://a', { readTimeout: 1, status: [200, '3xx'], auth: { username: 'a', password: 'b' } });
r.available({ classname: 'x' });
r.uptodate({ srcFiles: [{ dir: 'a', select: (one) => one.size > 0 }, 'b/**'], mapper: [{ type: 'flatten' }, (name) => name + '.js'] });
r.task({ depends: ['a', r.task({})], if: 'p', run: ['x', r.waitfor(true), (context, { signal }) => [context.baseDir, signal.aborted]] });
when('p', (done) => done(), unless(r.ci, async () => {}));
branch((one) => one.extname === '.js', () => filter(file('*.js')), newer('a', { compare: 'contents' }));
checksums({ format: 'MD5SUM' });

const own = r.defineCondition({
  name: 'own', help: '', short: ['n'],
  options: { n: { type: 'integer', required: true }, mode: { type: 'string', values: ['a', 'b'], default: 'a' } },
  test: ({ n, mode }) => n.toFixed() === mode.trim(),
});
own(1, { mode: 'b' });

${[
  "r.os({ family: 'freebsd' })",
  "r.os('widnows')",
  "r.os({ famly: 'unix' })",
  "r.http('http://a', { staus: 200 })",
  "r.equals('a')",
  'r.isset()',
  'r.not()',
  "r.and('release')",
  "r.ci('x')",
  "r.uptodate({ srcFiles: { dir: 'a', include: 'b' }, targetFile: 'c' })",
  "r.waitfor(true, { maxWaitUnit: 'fortnight' })",
  "r.task({ depend: 'a' })",
  'r.context.store',
  "own(1, { mode: 'c' })",
  "newer('a', { compare: 'hash' })",
]
  .map((call) => `// @ts-expect-error\n${call};`)
  .join('\n')}
declare const given: Parameters<typeof r.changed>;
r.changed(...given);
const short: Parameters<typeof r.changed> = ['src', 'dist'];
const builders: r.Builder[] = [r.changed, r.ci, r.http];
const ofUrl: r.Builder<[string]> = r.http;
r.or(...['a', 'b'].map((name) => r.available(name)));
export const again = [r.changed, r.http, r.os, r.uptodate, file] as const;
export const wrapped = (...args: Parameters<typeof r.http>) => r.not(r.http(...args));
export const why = (error: unknown) =>
  error instanceof r.RunError ? error.results[0]?.status : error instanceof r.TimeoutError && error.verdict.observed;
export type Failure = r.RunError | r.TimeoutError;
export { answer, own, set, yes };
export const nameable = [r.waitfor(true), r.task({}), r.createContext(), r.explain(true), r.run([]), when('p', () => {}), filter(true)] as const;
export const withFiles = r.defineCondition({ name: 'f', help: '', test: () => true,
  options: { a: { type: 'files' }, b: { type: 'paths' }, c: { type: 'duration' }, d: { type: 'mapper' } } });`;

test("a strict consumer needs neither skipLibCheck nor gulp's or Node's types, and its mistakes do not compile", async (t) => {
  const p = project(t, { 'main.mts': CONSUMER, 'other.cts': "import r = require('run-if'); r.isset('x');" });
  // A copy, so that the checkout's own node_modules cannot be reached.
  for (const name of ['package.json', 'dist'])
    fs.cpSync(join(ROOT, name), p.path(`node_modules/run-if/${name}`), { recursive: true });
  t.is(await typeErrors(p, { declaration: true }), '');
});

test('the entry points export only what the manual describes', async (t) => {
  const manual = fs
    .readdirSync(join(ROOT, 'docs'))
    .map((name) => fs.readFileSync(join(ROOT, 'docs', name), 'utf8'))
    .join('');
  for (const name of [...Object.keys(await import('run-if')), ...Object.keys(await import('run-if/gulp'))])
    t.regex(manual, new RegExp(`\`${name}[\`(]`));
});
