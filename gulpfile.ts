import { rm } from 'node:fs/promises';
import { parallel, series } from 'gulp';
import { bundleTypes } from './scripts/bundle-types.js';
import { bundleBin, bundleLibrary } from './scripts/bundle.js';
import { when } from './src/gulp/index.js';
import { changed } from './src/index.js';

export const clean = () => rm('dist', { recursive: true, force: true });

const inputs = ['src', 'scripts/bundle*.ts', 'package*.json', 'tsconfig*.json'];

export const build = when(
  changed(inputs, 'dist'),
  series(clean, parallel(bundleLibrary, bundleBin, bundleTypes)),
);

export default build;
