import { buffer } from 'node:stream/consumers';
import { changed, createContext } from '../../../src/index.js';
import { project } from '../../helpers/files.js';
import { runOne } from '../../helpers/guarded.js';
import { cleanEnv, runIf } from '../../helpers/processes.js';
import { serve } from '../../helpers/servers.js';

export const TOKEN = 'hunter2-of-the-team';
export const FILES = {
  'package.json': {},
  'src/a': 'one',
  'build.cjs': `require('fs').cpSync('src', 'dist', { recursive: true }); console.log('built');`,
};
export const LINE = ['--changed', 'src', '--output', 'dist', '--cache', '--', 'node', 'build.cjs'];
export const WRITE = { RUN_IF_CACHE_WRITE: '1' };
export const warningsIn = (text) => text.match(/(?<=warning: ).*/g) ?? [];

async function inThisProcess(p, env) {
  let stderr = '';
  const output = { write: (text) => (stderr += text) };
  const context = createContext({ baseDir: p.dir, output, env: { ...cleanEnv(), ...env } });
  const guard = changed('src', 'dist', { cache: true });
  const { status } = await runOne({ context }, guard, 'node build.cjs > built.log', { quiet: false });
  return { failed: status === 'failed', ran: status === 'ran', stderr };
}

async function withTheBin(p, env) {
  const { status, stdout, stderr } = await runIf(p, LINE, { env });
  return { failed: status !== 0, ran: stdout === 'built\n', stderr };
}

/** Makes a function that resolves to whether the work ran, and the warnings. It fails unless the outputs are right. */
const builder =
  (how) =>
  async (t, url, env = {}, p = project(t, FILES)) => {
    const { failed, ran, stderr } = await how(p, {
      RUN_IF_CACHE_URL: url,
      RUN_IF_CACHE_TOKEN: TOKEN,
      RUN_IF_CACHE_TEAM: 'a team',
      ...env,
    });
    t.deepEqual([failed, p.read('dist/a')], [false, p.read('src/a')], stderr);
    t.false(stderr.includes(TOKEN));
    t.notRegex(stderr, /\(node:\d+\) /);
    return { ran, warnings: warningsIn(stderr) };
  };
export const build = builder(inThisProcess);
/** For where it matters that the process is new, or that it can exit. */
export const buildWithBin = builder(withTheBin);

export const RAN = { ran: true, warnings: [] };
export const RESTORED = { ran: false, warnings: [] };

/** A server's handler, with what it holds and what it was asked. Work's outputs are stored before its lists. */
export function artifacts() {
  const bodies = new Map();
  const requests = [];
  async function handle(request, response) {
    const { method, url, headers } = request;
    requests.push({ method, url, authorization: headers.authorization });
    const key = /artifacts\/(\w+)/.exec(url)[1];
    if (method === 'PUT') bodies.set(key, await buffer(request));
    response.writeHead(bodies.has(key) ? 200 : 404).end(method === 'GET' ? bodies.get(key) : '');
  }
  return { bodies, requests, handle };
}

export async function startServer(t) {
  const server = artifacts();
  return { ...server, url: await serve(t, server.handle) };
}

export const redirectTo = (origin) => (request, response) =>
  request.resume().on('end', () => response.writeHead(307, { location: origin + request.url }).end());
