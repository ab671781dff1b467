import { build, type BuildOptions } from 'esbuild';

const shared: BuildOptions = {
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  packages: 'external',
  logLevel: 'warning',
};

/** The library, as ES modules that load what they need when they need it. */
export const bundleLibrary = (): Promise<unknown> =>
  build({
    ...shared,
    entryPoints: { index: 'src/index.ts', gulp: 'src/gulp/index.ts', grunt: 'src/grunt/index.ts' },
    format: 'esm',
    splitting: true,
    chunkNames: 'chunks/[name]-[hash]',
    outdir: 'dist',
  });

/** The bin, as CommonJS, which starts faster. */
export const bundleBin = (): Promise<unknown> =>
  build({
    ...shared,
    entryPoints: ['src/cli/bin.ts'],
    format: 'cjs',
    define: { 'import.meta.url': '__filename' },
    outfile: 'dist/bin/run-if.cjs',
  });
