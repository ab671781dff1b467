import { readFileSync, statfsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { compile } from './test/helpers/compile.js';

const COMPILED = 'node_modules/.cache/tests';
compile(COMPILED);

/** Making and deleting scratch projects on a disk takes much of the time. A container's /dev/shm is often unfit. */
function scratchInMemory() {
  if (process.platform !== 'linux' || process.env.TMPDIR) return {};
  const mount = readFileSync('/proc/mounts', 'utf8')
    .match(/^\S+ \/dev\/shm .*/gm)
    ?.at(-1);
  if (!mount?.includes(' tmpfs rw') || mount.includes('noexec')) return {};
  const { bavail, bsize } = statfsSync('/dev/shm');
  return bavail * bsize > 2 ** 30 ? { TMPDIR: '/dev/shm' } : {};
}

// Tests reach loopback only, and reading these certificates nearly doubles the start of every Node.
export const VARIABLES = { NODE_EXTRA_CA_CERTS: '' };

export default {
  files: ['test/**/*.test.ts', '!test/**/*.long.test.ts'],
  // Many tests wait for a timer or a child.
  concurrency: 2 * availableParallelism(),
  extensions: { ts: 'commonjs' },
  require: [['./test/helpers/load-compiled.cjs', COMPILED]],
  // A test file ends before V8's optimiser has paid for itself.
  nodeArguments: ['--no-opt'],
  // Tests send signals and change user, which worker threads cannot do.
  workerThreads: false,
  environmentVariables: { ...VARIABLES, ...scratchInMemory() },
  timeout: '3m',
};
