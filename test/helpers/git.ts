import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { plan, settle } from '../../src/core/settle.js';
import { relativeName } from '../../src/system/files/paths.js';
import { project } from './files.js';
import { cleanEnv } from './processes.js';

const SETTINGS = [
  'user.name=test',
  'user.email=test@example.test',
  'commit.gpgsign=false',
  'core.autocrlf=false',
  'protocol.file.allow=always',
].flatMap((one) => ['-c', one]);

export const git = (p, ...args) =>
  execFileSync('git', [...SETTINGS, ...args], { cwd: p.dir, env: cleanEnv(), stdio: 'pipe' });

/** A project with its files committed on main. */
export function repository(t, files) {
  const p = project(t, files);
  git(p, 'init', '-b', 'main');
  git(p, 'add', '.');
  git(p, 'commit', '-m', 'start');
  return p;
}

/** Commits everything, and returns the commit. */
export function commit(p) {
  git(p, 'add', '--all');
  git(p, 'commit', '--allow-empty', '-m', 'change');
  return String(git(p, 'rev-parse', 'HEAD')).trim();
}

/** A clone of a repository, made with these options. */
export function cloneOf(t, origin, ...options) {
  const p = project(t);
  git(p, 'clone', ...options, pathToFileURL(origin.dir).href, '.');
  return p;
}

/** Something to evaluate conditions with in a folder of `p`, with these variables and none of a CI service's. */
export const seenFrom = (t, p, folder = '.', env = {}) =>
  project(t, {}, { baseDir: p.path(folder), env: { PATH: process.env.PATH, ...env } });

/** The files that a condition offers for `{changed}`, as paths from the base directory. Undefined if it is false. */
export async function listedBy({ context }, condition) {
  const { result, files } = await settle(plan(condition), { context });
  return result ? files().map((path) => relativeName(context.baseDir, path)) : undefined;
}
