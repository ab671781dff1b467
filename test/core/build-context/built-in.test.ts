import test from 'ava';
import os from 'node:os';
import { deriveContext } from '../../../src/core/build-context/derive.js';
import { commandEnvironment } from '../../../src/core/build-context/inherit.js';
import { condition, createContext, equals } from '../../../src/index.js';
import { project } from '../../helpers/files.js';

const SEPARATORS = ['file.separator', 'path.separator', 'line.separator'];
const PLACES = ['user.home', 'user.name', 'user.dir', 'java.io.tmpdir'];

test("Java's properties describe the process, and the platform that conditions see", (t) => {
  const read = (names, options) => names.map((name) => createContext(options).get(name));
  t.deepEqual(read(PLACES, { baseDir: '/' }), [
    os.homedir(),
    os.userInfo().username,
    process.cwd(),
    os.tmpdir(),
  ]);
  t.deepEqual(read(SEPARATORS, { platform: 'linux' }), ['/', ':', '\n']);
  t.deepEqual(read(SEPARATORS, { platform: 'windows' }), ['\\', ';', '\r\n']);
});

for (const name of [...PLACES, ...SEPARATORS]) {
  test(`the first value that is set replaces ${name}`, async (t) => {
    const file = project(t, { 'a.properties': `${name}=mine` }).path('a.properties');
    const ways = [
      (context) => context.set(name, 'mine'),
      (context) => context.load(file),
      (context) => condition(name, equals('a', 'a'), { value: 'mine', context }),
    ];
    const given = createContext({ properties: { [name]: 'mine' } });
    const contexts = [given, createContext({ env: commandEnvironment(given) })];
    for (const way of ways) {
      const [plain, parent] = [createContext(), createContext()];
      const derived = deriveContext(parent, { baseDir: os.tmpdir() });
      t.is(derived.get(name), plain.get(name));
      await way(plain);
      await way(derived);
      contexts.push(plain, parent, derived);
    }
    for (const context of contexts) {
      t.false(context.set(name, 'later'));
      t.is(context.get(name), 'mine');
    }
  });
}
