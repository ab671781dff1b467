import { relative } from 'node:path';
import test from 'ava';
import { sourcesOnDisk } from '../../../src/system/files/project/own-modules.js';
import { project } from '../../helpers/files.js';

const NAMES = ['a.mjs', 'b.ts', 'c.json', 'd.log', 'e/index.js', 'e/other.js'];

for (const [code, expected] of [
  ['await import(`./tasks/${name}.mjs`)', ['a.mjs']],
  ['import(`./tasks/${name}.js`)', ['b.ts']],
  ['import(new URL(`./tasks/${name}.json`, import.meta.url))', ['c.json']],
  ['import(`./tasks/${group}/${name}.js`)', ['e/index.js', 'e/other.js']],
  ["require('./tasks/' + name)", ['a.mjs', 'b.ts', 'e/index.js']],
  ['import(`./absent/${name}`)', []],
]) {
  test(`a computed name stands for the modules that fit it: ${code}`, (t) => {
    const p = project(t, {
      'main.js': code,
      ...Object.fromEntries(NAMES.map((name) => [`tasks/${name}`, ''])),
    });
    const [, ...found] = sourcesOnDisk([p.path('main.js')]).keys();
    t.deepEqual(
      found.map((path) => relative(p.path('tasks'), path).replace('\\', '/')),
      expected,
    );
  });
}
