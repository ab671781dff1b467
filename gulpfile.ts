import { spawn } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { parallel, series } from 'gulp';
import { bundleBin, bundleLibrary } from './scripts/bundle.js';
import { when } from './src/gulp/index.js';
import { changed } from './src/index.js';

export const clean = () => rm('dist', { recursive: true, force: true });

const types = () =>
  spawn(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
    stdio: 'inherit',
  });

const inputs = ['src', 'scripts/bundle.ts', 'package*.json', 'tsconfig*.json'];

export const build = when(changed(inputs, 'dist'), series(clean, parallel(bundleLibrary, bundleBin, types)));

export default build;
