import type { Translate } from './translation.js';

const startTest = async (): Promise<Translate> => (await import('./start-test.js')).startTest;
const runScriptOs = async (): Promise<Translate> => (await import('./run-script-os.js')).runScriptOs;

export interface Tool {
  load(): Promise<Translate>;
  /** Set if it exits with 1 whatever has gone wrong. */
  failsWithOne?: true;
  /** Set if its arguments are another command's, so that ours have to come first. */
  forwards?: true;
}

/** The tools whose command lines run-if takes after their name. */
export const TOOLS = new Map<string, Tool>([
  ['wait-on', { load: async () => (await import('./wait-on.js')).waitOn, failsWithOne: true }],
  ['start-server-and-test', { load: startTest, failsWithOne: true }],
  ['start-test', { load: startTest, failsWithOne: true }],
  ['server-test', { load: startTest, failsWithOne: true }],
  ['if-env', { load: async () => (await import('./environment.js')).ifEnv }],
  ['is-ci', { load: async () => (await import('./environment.js')).isCi }],
  ['run-script-os', { load: runScriptOs, forwards: true }],
  ['run-os', { load: runScriptOs, forwards: true }],
]);
