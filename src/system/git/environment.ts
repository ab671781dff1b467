import type { Environment } from '../process/environment.js';

/** These say where git is installed, whom it trusts and how it reaches a remote, and not which repository is meant. */
const KEPT =
  /^GIT_(CONFIG_\w+|EXEC_PATH|CEILING_DIRECTORIES|DISCOVERY_ACROSS_FILESYSTEM|SSH\w*|SSL_\w+|ASKPASS|LFS_\w+)$/i;

/** The environment for git, without what a hook or an editor exports to describe its own command. */
export function gitEnvironment(env: Environment): Environment {
  const kept = Object.entries(env).filter(([name]) => !/^GIT_/i.test(name) || KEPT.test(name));
  return { ...Object.fromEntries(kept), GIT_OPTIONAL_LOCKS: '0', GIT_TERMINAL_PROMPT: '0', LANGUAGE: 'en' };
}
