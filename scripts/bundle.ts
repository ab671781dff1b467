import { chmod, mkdir, readFile, writeFile } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import { build, transform, type BuildOptions, type Plugin } from 'esbuild';
import manifest from '../package.json' with { type: 'json' };

/** So little of these is used that they are bundled, which keeps an install under 7 MB. */
const BUNDLED = ['ci-info', 'semver'];

export async function writeNotices(): Promise<void> {
  const notices = await Promise.all(
    BUNDLED.map(
      async (name) => `Bundled from ${name}:\n\n${await readFile(`node_modules/${name}/LICENSE`, 'utf8')}`,
    ),
  );
  await mkdir('dist', { recursive: true });
  await writeFile('dist/NOTICES.txt', notices.join('\n\n'));
}

const shared: BuildOptions = {
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  external: Object.keys(manifest.dependencies),
  logLevel: 'warning',
};

/**
 * esbuild makes a chunk for each set of entry points that share a module, which would shatter what every run needs
 * into dozens. If each lazy entry point imports all of that, it stays in one piece.
 */
const keepWhole = (core: string): Plugin => ({
  name: 'keep-core-whole',
  setup(plugin) {
    plugin.onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) =>
      kind === 'dynamic-import'
        ? { path: relative('.', join(resolveDir, path)).replaceAll(sep, '/'), namespace: 'lazy' }
        : undefined,
    );
    plugin.onLoad({ filter: /^/, namespace: 'lazy' }, ({ path }) => ({
      contents: `import '${core}'; export * from './${path}';`,
      resolveDir: '.',
    }));
  },
});

/** The library, as ES modules that load what they need when they need it. */
export async function bundleLibrary(): Promise<void> {
  const { outputFiles } = await build({
    ...shared,
    entryPoints: { index: 'src/index.ts', gulp: 'src/gulp/index.ts', grunt: 'src/grunt/index.ts' },
    format: 'esm',
    splitting: true,
    plugins: [keepWhole('./src/index.js')],
    chunkNames: 'chunks/[name]-[hash]',
    outdir: 'dist',
    write: false,
  });
  await mkdir('dist/chunks', { recursive: true });
  for (const { path, text } of outputFiles) {
    // Importing a built-in module reads all its exports, and so loads the parts that Node itself puts off.
    const lean = text.replace(
      /^import (\{[^}]*\}) from ("node:.*");$/gm,
      (_, names: string, id: string) =>
        `const ${names.replaceAll(' as ', ': ')} = process.getBuiltinModule(${id});`,
    );
    await writeFile(
      path,
      (
        await transform(lean, {
          target: shared.target,
          minifyWhitespace: true,
          minifySyntax: true,
          lineLimit: 160,
        })
      ).code,
    );
  }
}

/**
 * Rewrites the import and export statements of a chunk, whose layout esbuild keeps regular. Its own conversion
 * puts a getter behind every name, which costs time at the start and in every hot loop.
 */
function toCommonJs(chunk: string): string {
  const code = chunk
    .replace(
      /^import (\{[^}]*\}|\w+) from (".*");$/gm,
      (_, names: string, id: string) => `const ${names.replaceAll(' as ', ': ')} = require(${id});`,
    )
    .replace(/^import (".*");$/gm, 'require($1);')
    .replace(
      /^export (\{[^}]*\});$/m,
      (_, names: string) => `module.exports = ${names.replace(/([\w$]+) as (\w+)/g, '$2: $1')};`,
    )
    .replace(/(?<![.\w$])import\(/g, 'lazyImport(')
    .replaceAll('import.meta.url', '__filename');
  if (/^(import|export)\b/m.test(code))
    throw new Error('a chunk has an import or export of a form that is not handled');
  return `'use strict';${code}`;
}

/** The bin: src/cli/bin.ts and the chunks that it loads. They are CommonJS, which starts faster but which esbuild cannot split. */
export async function bundleBin(): Promise<void> {
  await build({
    ...shared,
    entryPoints: ['src/cli/bin.ts'],
    format: 'cjs',
    minifyWhitespace: true,
    outfile: 'dist/bin/run-if.cjs',
  });
  await chmod('dist/bin/run-if.cjs', 0o755);
  const { outputFiles } = await build({
    ...shared,
    entryPoints: ['src/cli/start.ts'],
    format: 'esm',
    splitting: true,
    plugins: [keepWhole('./src/cli/main.js')],
    outdir: 'dist/bin/chunks',
    outExtension: { '.js': '.cjs' },
    write: false,
  });
  await mkdir('dist/bin/chunks', { recursive: true });
  for (const { path, text } of outputFiles) {
    const { code } = await transform(toCommonJs(text), {
      format: 'cjs',
      target: shared.target,
      minify: true,
      lineLimit: 400,
    });
    if (/[^\0-\x7f]/.test(code))
      throw new Error(`${path} is not ASCII; write escapes in regular expressions`);
    await writeFile(path, code);
  }
}
