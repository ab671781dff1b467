import { spawn } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { parallel, series } from 'gulp';
import { bundleBin, bundleLibrary } from './scripts/bundle.js';
import { unless } from './src/gulp/index.js';
import { and, uptodate } from './src/index.js';

const sources = ['src', 'scripts/bundle.ts', 'gulpfile.ts', 'package*.json', 'tsconfig*.json'];

export const clean = () => rm('dist', { recursive: true, force: true });

const types = () =>
  spawn(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
    stdio: 'inherit',
  });

const compile = series(clean, parallel(bundleLibrary, bundleBin, types));

const outputs = ['dist/index.js', 'dist/bin/run-if.cjs', 'dist/types/index.d.ts'];

export const build = unless(
  and(...outputs.map((targetFile) => uptodate({ srcFiles: sources, targetFile }))),
  compile,
);

export default build;
