import { execFileSync } from 'node:child_process';
import { project } from './files.js';
import { cleanEnv } from './processes.js';

const SETTINGS = [
  'user.name=test',
  'user.email=test@example.test',
  'commit.gpgsign=false',
  'core.autocrlf=false',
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
