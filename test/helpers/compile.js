// Each test file has a process of its own. Compiling once, before them all, spares each a TypeScript loader.
import { cpSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { buildSync } from 'esbuild';

const OPTIONS = { format: 'esm', sourcemap: true, sourcesContent: false, outbase: '.' };

/**
 * Node takes longer to load hundreds of modules than most test files take to run. So the source becomes one file,
 * which starts a module when it is first asked for, and each module's own file only hands its exports on.
 */
function compileSource(outdir) {
  const entryPoints = ['src/**/*.ts'];
  const { metafile } = buildSync({ ...OPTIONS, entryPoints, outdir, sourcemap: false, metafile: true });
  const modules = Object.entries(metafile.outputs);
  const loaders = modules.map(([, { entryPoint }]) => `'${entryPoint}': () => require('./${entryPoint}')`);
  const outfile = `${outdir}/source.cjs`;
  buildSync({
    ...OPTIONS,
    stdin: { contents: `module.exports = { ${loaders.join()} };`, resolveDir: '.' },
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'cjs',
    banner: { js: `'use strict'; const ownUrl = require('node:url').pathToFileURL(__filename).href;` },
    define: { 'import.meta.url': 'ownUrl' },
  });
  for (const [file, { entryPoint, exports }] of modules) {
    const path = posix.relative(posix.dirname(file), outfile);
    const lines = [
      ...(readFileSync(file, 'utf8').match(/^export \* .*/gm) ?? []),
      `const own = process.getBuiltinModule('module').createRequire(import.meta.url)('${path}')['${entryPoint}']();`,
      ...exports.map((name, index) => `const $${index} = own.${name}; export { $${index} as ${name} };`),
    ];
    writeFileSync(file, lines.join('\n'));
  }
}

export function compile(outdir) {
  compileSource(outdir);
  buildSync({ ...OPTIONS, entryPoints: ['test/**/*.ts'], outdir });
  // With these, `run-if` there is the built package, as it is here.
  cpSync('package.json', `${outdir}/package.json`);
  rmSync(`${outdir}/dist`, { force: true });
  symlinkSync(resolve('dist'), `${outdir}/dist`, 'junction');
}
