import { join } from 'node:path';
import { ROOT } from './files.js';
import { node } from './processes.js';

/** Type-checks a project strictly, and resolves to the compiler's complaints. */
export async function typeErrors(p, compilerOptions = {}) {
  p.write('tsconfig.json', {
    compilerOptions: { strict: true, noEmit: true, module: 'nodenext', target: 'es2022', ...compilerOptions },
  });
  const { stdout, stderr } = await node(p, [join(ROOT, 'node_modules/typescript/bin/tsc')]);
  return stdout + stderr;
}
