import test from 'ava';
import { join } from 'node:path';
import { ROOT } from './files.js';
import { BIN, exec, node, runIf } from './processes.js';

export const peerBin = (tool) => join(ROOT, 'bench/node_modules/.bin', tool);

/** Runs, in sh, the line that `--explain` prints. */
export async function pasted(p, [tool, ...args], options = {}) {
  const { stderr } = await runIf(p, [tool, '--explain', '--dry-run', ...args], options);
  const [, words] = /the same as: run-if (.*)/.exec(stderr);
  return exec('sh', ['-c', `"$0" "$1" ${words}`, process.execPath, BIN], { cwd: p.dir, ...options });
}

const peer = (p, [tool, ...args], options = {}) => node(p, [peerBin(tool), ...args], options);

/** A test of an old command line. With COMPAT_PEERS set, the real tool from bench/ has to pass it too. */
export function compat(title, body, run = runIf) {
  test(title, (t) => body(t, run));
  if (process.env.COMPAT_PEERS) test(`${title} (the real tool)`, (t) => body(t, peer));
}
