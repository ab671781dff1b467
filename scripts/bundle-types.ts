import { execFile } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { promisify } from 'node:util';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import { describeTypes } from './bundle-signatures.js';

/** The `outDir` of tsconfig.build.json. */
const EMITTED = 'dist/emitted';

/** The published types: only what the entry points reach, in three files where tsc would write one for each module. */
export async function bundleTypes(): Promise<void> {
  await promisify(execFile)(process.execPath, [
    'node_modules/typescript/bin/tsc',
    '-p',
    'tsconfig.build.json',
  ]).catch((error: { stdout: string }) => {
    throw new Error(error.stdout);
  });
  await describeTypes(EMITTED);
  const bundle = await rollup({
    input: { index: `${EMITTED}/index.d.ts`, gulp: `${EMITTED}/gulp/index.d.ts` },
    plugins: [dts()],
    // Most types are private on purpose. test/package/types.long.test.ts checks those that users' own declarations need.
    onwarn: (warning, warn) => warning.message.includes('private shared type exports') || warn(warning),
  });
  await bundle.write({
    dir: 'dist',
    entryFileNames: '[name].d.ts',
    chunkFileNames: 'shared.d.ts',
    minifyInternalExports: false,
  });
  await rm(EMITTED, { recursive: true });
}
