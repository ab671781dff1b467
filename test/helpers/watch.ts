import { project } from './files.js';
import { BIN, start, until } from './processes.js';

/** A project under a running watch. Work notes itself in the file `log`. */
export function watched(t, args, files, { nodeArgs = [] } = {}) {
  const p = project(t, { 'package.json': {}, log: '', ...files }).install();
  const running = start(process.execPath, [...nodeArgs, BIN, ...args], { cwd: p.dir, detached: true });
  let said = '';
  running.child.stderr.on('data', (text) => (said += text));
  t.teardown(() => {
    running.child.kill();
    return running.done;
  });
  const pauses = () => said.split(/watching (?:the config )?for changes/).length - 1;
  let taken = 0;
  const self = {
    ...p,
    ...running,
    said: () => said,
    /** Makes a change, waits until the watch is idle again, and resolves to what was logged meanwhile. */
    async after(change = undefined) {
      const before = change ? pauses() : 0;
      await change?.();
      await until(() => pauses() > before).catch(() => t.fail(said));
      const lines = p.read('log').split('\n').slice(taken, -1);
      taken += lines.length;
      return lines;
    },
    edit: (name, contents) => self.after(() => p.write(name, contents)),
  };
  return self;
}
