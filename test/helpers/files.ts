import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import { createContext, evaluate, explain } from '../../src/index.js';

/** AVA runs every test from the project's folder. */
export const ROOT = process.cwd() + sep;
export const fixturePath = (name) => join(ROOT, 'test/fixtures', name);
export const onWindows = process.platform === 'win32';

/** A scratch folder, with a context that starts there and keeps its output. */
export function project(t, files = {}, contextOptions = {}) {
  const dir = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'run-if-test-')));
  t.teardown(() => fs.rmSync(dir, { recursive: true, force: true, maxRetries: 3 }));
  const path = (name) => join(dir, name);
  const written = [];
  const output = { write: (text) => written.push(text) };
  const context = createContext({ baseDir: dir, output, ...contextOptions });
  const self = {
    dir,
    path,
    context,
    printed: () => written.join(''),
    read: (name) => fs.readFileSync(path(name), 'utf8'),
    exists: (name) => fs.existsSync(path(name)),
    remove: (name) => fs.rmSync(path(name), { recursive: true, force: true }),
    /** Sets a file's time, in seconds. */
    touch: (name, seconds = Date.now() / 1000) => fs.utimesSync(path(name), seconds, seconds),
    write(name, contents = '', seconds = undefined) {
      fs.mkdirSync(dirname(path(name)), { recursive: true });
      const isData = typeof contents === 'string' || Buffer.isBuffer(contents);
      fs.writeFileSync(path(name), isData ? contents : JSON.stringify(contents));
      if (seconds !== undefined) self.touch(name, seconds);
    },
    link(name, target) {
      fs.mkdirSync(dirname(path(name)), { recursive: true });
      fs.symlinkSync(
        target,
        path(name),
        onWindows && fs.statSync(join(dirname(path(name)), target), { throwIfNoEntry: false })?.isDirectory()
          ? 'junction'
          : undefined,
      );
    },
    /** Makes this checkout, and packages from its node_modules, importable from the folder. */
    install(...packages) {
      self.link('node_modules/run-if', ROOT);
      for (const name of packages)
        self.link(`node_modules/${name.replace(/^gulp4$/, 'gulp')}`, join(ROOT, 'node_modules', name));
      return self;
    },
    evaluate: (test) => evaluate(test, { context }),
    explain: (test) => explain(test, { context }),
    observe: async (test) => (await explain(test, { context })).observed,
  };
  for (const [name, contents] of Object.entries(files)) self.write(name, contents);
  return self;
}

/** What `t.throws` and `t.throwsAsync` should find for one of our errors. */
export const refusal = (code, message = /./) => ({ name: 'ConditionError', code, message });
