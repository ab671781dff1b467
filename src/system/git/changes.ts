import { posix } from 'node:path';
import { ConditionError } from '../condition-error.js';
import { capture, type Captured } from '../process/background.js';
import { CommandError } from '../process/command.js';
import type { Environment } from '../process/environment.js';

interface Place {
  cwd: string;
  env: Environment;
  signal?: AbortSignal;
}

/** Without the setting, which a user may have turned off, a file that was only touched would count as changed. */
async function git(args: string[], place: Place): Promise<Captured> {
  try {
    return await capture({ argv: ['git', '-c', 'diff.autoRefreshIndex=true', ...args] }, place);
  } catch (cause) {
    throw cause instanceof CommandError
      ? new ConditionError('GIT', 'git is not installed, or not on PATH', { cause })
      : cause;
  }
}

async function output(args: string[], place: Place): Promise<string> {
  const { status, stdout, stderr } = await git(args, place);
  if (status !== 0) throw new ConditionError('GIT', `git ${args[0]} failed: ${stderr.trim().split('\n')[0]}`);
  return stdout;
}

/** The last commit that `since` and HEAD share, so that what happened on `since` in the meantime does not count. */
async function startingPoint(since: string, isShallow: boolean, place: Place): Promise<string> {
  const refuse = (problem: string): never => {
    const advice = isShallow
      ? '. This is a shallow clone: run git fetch --unshallow, or set fetch-depth: 0'
      : '';
    throw new ConditionError('GIT', problem + advice, { option: 'since' });
  };
  const resolved = await git(
    ['rev-parse', '--verify', '--quiet', '--end-of-options', `${since}^{commit}`],
    place,
  );
  // Before the first commit there is no HEAD, and every file is new.
  if (resolved.status !== 0 && since === 'HEAD')
    return (await output(['hash-object', '-t', 'tree', '--stdin'], place)).trim();
  if (resolved.status !== 0) refuse(`'${since}' is not a branch, tag or commit in this repository`);
  const base = await git(['merge-base', resolved.stdout.trim(), 'HEAD'], place);
  if (base.status !== 0) refuse(`'${since}' has no commit in common with HEAD`);
  return base.stdout.trim();
}

/** Every path in the repository that differs from `since`, committed or not, as a path from `cwd`. A rename gives both names. */
export async function changedPaths(since: string, place: Place): Promise<string[]> {
  const [shallow, prefix = ''] = (
    await output(['rev-parse', '--is-shallow-repository', '--show-prefix'], place)
  ).split('\n');
  const base = await startingPoint(since, shallow === 'true', place);
  const lists = await Promise.all([
    output(['diff', '--name-only', '-z', '--no-renames', '--no-relative', base, '--'], place),
    output(['ls-files', '--others', '--exclude-standard', '--full-name', '-z', '--', ':/'], place),
  ]);
  const paths = new Set(lists.join('').split('\0').filter(Boolean));
  return [...paths].map((path) => posix.relative(`/${prefix}`, `/${path}`));
}
