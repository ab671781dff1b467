import fs from 'node:fs';
import { delimiter, join } from 'node:path';
import { ROOT } from './files.js';
import { BIN, start } from './processes.js';

const SECTIONS = fs.readFileSync(join(ROOT, 'docs/recipes.md'), 'utf8').split(/^## /m);

/** The code of one recipe: the blocks whose paragraph starts with a file's name, and the command beside them. */
export function recipe(title) {
  const text = SECTIONS.find((section) => section.startsWith(`${title}\n`));
  const named = text.matchAll(/^`([^`]+)`[^\n]*:\n\n```\w+\n(.*?)^```/gms);
  return {
    files: Object.fromEntries([...named].map(([, name, code]) => [name, code])),
    command: /^```sh\n(run-if .*)/m.exec(text)?.[1],
  };
}

export function writeExecutable(p, name, code) {
  p.write(name, code);
  fs.chmodSync(p.path(name), 0o755);
}

/** Installs run-if, and a shell script in place of each tool. A call is noted before its script runs. */
export function installTools(p, scripts) {
  p.install().link('node_modules/.bin/run-if', BIN);
  for (const [name, script] of Object.entries(scripts))
    writeExecutable(
      p,
      `node_modules/.bin/${name}`,
      `#!/bin/sh\necho ${name} "$@" >> '${p.path('calls.log')}'\n${script}\n`,
    );
}

/** The calls of tools since this was last asked. */
export function takeCalls(p) {
  const calls = p.exists('calls.log') ? p.read('calls.log').trimEnd().split('\n') : [];
  p.remove('calls.log');
  return calls;
}

/** Starts a shell line with the project's tools on PATH, as npm starts a script. */
export const startLine = (p, line, env = {}) =>
  start('sh', ['-c', line], {
    cwd: p.dir,
    env: {
      PATH: p.path('node_modules/.bin') + delimiter + process.env.PATH,
      npm_config_offline: 'true',
      npm_config_audit: 'false',
      ...env,
    },
  });

/** Runs a line that has to succeed, and resolves to the calls of tools that it made. */
export async function callsOf(p, line, env = {}) {
  const { status, stderr } = await startLine(p, line, env).done;
  if (status !== 0) throw new Error(`${line} exited with ${status}: ${stderr}`);
  return takeCalls(p);
}
