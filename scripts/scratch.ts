import { spawnSync, type SpawnSyncOptions } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** A folder outside the checkout that lasts until this script ends. */
export const SCRATCH = realpathSync(mkdtempSync(join(tmpdir(), 'run-if-check-')));
process.on('exit', () => rmSync(SCRATCH, { recursive: true, force: true }));

/** The environment without what `npm run` has added, which would tell the tools under test that npm started them. */
export const ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(execpath|command|lifecycle|package|config_(user_agent|local_prefix))/.test(name),
  ),
);

/** Runs a program, and returns its output. Throws if it fails. */
export function must([program = '', ...args]: string[], cwd: string, options: SpawnSyncOptions = {}): string {
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    cwd,
    env: ENV,
    timeout: 300_000,
    ...options,
  });
  if (status !== 0)
    throw error ?? new Error(`${program} ${args.join(' ')} exited with ${status}\n${stdout}${stderr}`);
  return String(stdout);
}

export function folder(name: string, files: Record<string, string | object> = {}): string {
  const dir = join(SCRATCH, name);
  mkdirSync(dir, { recursive: true });
  for (const [file, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, file)), { recursive: true });
    writeFileSync(join(dir, file), typeof contents === 'string' ? contents : JSON.stringify(contents));
  }
  return dir;
}

/** Packs the checkout, and returns the tarball's path. */
export const pack = (): string =>
  join(SCRATCH, must(['npm', 'pack', '--silent', ROOT], SCRATCH).trim().split('\n').at(-1) ?? '');

/** Installs conda-forge's build of a major version of Node, for this machine or for Windows. Returns the program's path. */
export function installNode(version: number, { forWindows = false } = {}): string {
  if (spawnSync('micromamba', ['--version']).error)
    throw new Error('this check needs micromamba on PATH, to install Node');
  const dir = join(SCRATCH, `node-${version}`);
  const program = join(dir, forWindows ? 'node.exe' : 'bin/node');
  const from = [
    '--override-channels',
    '-c',
    'conda-forge',
    ...(forWindows ? ['--platform', 'win-64', '--no-deps'] : []),
  ];
  if (!existsSync(program))
    must(['micromamba', 'create', '-y', '-p', dir, ...from, `nodejs=${version}`], SCRATCH);
  return program;
}

const tally = { passed: 0, failed: 0 };
process.on('exit', () => {
  console.log(`${tally.passed} passed, ${tally.failed} failed`);
  if (tally.passed === 0) process.exitCode = 1;
});

/** Words on the command line, as in `npm run check:windows -- watch lock`, pick the checks with one in their name. */
const wanted = process.argv.slice(2);

export function check(name: string, body: () => void): void {
  if (wanted.length > 0 && !wanted.some((word) => name.includes(word))) return;
  try {
    body();
    tally.passed++;
    console.log(`ok      ${name}`);
  } catch (error) {
    tally.failed++;
    process.exitCode = 1;
    console.log(`FAILED  ${name}\n${String(error).replace(/^/gm, '        ')}`);
  }
}

/** A loopback port that was open a moment ago, and is closed now. */
export async function freePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
