// The forms in the manual that need the TypeScript compiler.
import test from 'ava';
import fs from 'node:fs';
import { join } from 'node:path';
import { project, ROOT } from '../helpers/files.js';
import { runIf } from '../helpers/processes.js';
import { typeErrors } from '../helpers/typescript.js';
import { blocks } from './pages.js';

test('the TypeScript in the pages compiles', async (t) => {
  const p = project(t, {
    ...Object.fromEntries(blocks('ts').map((code, index) => [`block${index}.mts`, code])),
    'given.d.ts': `declare module 'gulp-*' { export default function plugin(): NodeJS.ReadWriteStream; }
      declare const compile: () => Promise<void>, e2e: typeof compile, openBrowser: typeof compile, runTests: typeof compile;`,
  }).install('@types');
  fs.copyFileSync(join(ROOT, 'examples/runner/run-if.config.ts'), p.path('example.mts'));
  t.true(blocks('ts').length > 10);
  t.is(await typeErrors(p, { types: ['node'], skipLibCheck: true }), '');
});

/** A project whose config is the block of the migration page that starts with this comment. */
function migrated(t, comment, files) {
  const config = blocks('ts', ['docs/migration.md']).find((code) => code.startsWith(`// Before: ${comment}`));
  return project(t, { 'run-if.config.ts': config, ...files }).install();
}

test("wireit's replacement reruns no task whose inputs came out the same", async (t) => {
  const p = migrated(t, '"build"', {
    'package.json': {},
    'schema/a': '1',
    'src/a.ts': '',
    'generate.js': "require('fs').cpSync('src', 'generated', { recursive: true });",
    'tsconfig.json': {
      compilerOptions: { outDir: 'dist', rootDir: 'src', lib: ['es5'], types: [] },
      include: ['src'],
    },
  });
  p.link('node_modules/.bin/tsc', join(ROOT, 'node_modules/typescript/bin/tsc'));
  t.regex((await runIf(p, ['task', 'build'])).stderr, /2 ran/);
  p.write('schema/a', '2');
  t.regex((await runIf(p, ['task', 'build'])).stderr, /1 ran, 1 skipped/);
});
