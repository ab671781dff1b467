import test from 'ava';
import { project } from '../helpers/files.js';
import { grunt } from '../helpers/processes.js';

for (const [options, outcome] of [
  ['clean: true', 'running'],
  ['cache: true', 'restored'],
  ['clean: true, cache: true', 'restored'],
]) {
  test(`the output of a mapping goes with its source: ${options}`, async (t) => {
    const p = project(t, {
      'src/a': '',
      'Gruntfile.js': `module.exports = (grunt) => {
      grunt.initConfig({
        changed: { options: { ${options} } },
        copy: { all: { expand: true, cwd: 'src', src: '*', dest: 'dist' } },
      });
      ['run-if', 'grunt-contrib-copy'].forEach((name) => grunt.loadNpmTasks(name));
    };`,
    }).install('grunt', 'grunt-contrib-copy');
    await grunt(p, ['changed:copy']);
    p.write('src/b');
    await grunt(p, ['changed:copy']);
    t.true(p.exists('dist/b'));
    p.remove('src/b');
    t.regex((await grunt(p, ['changed:copy'])).stdout, new RegExp(`${outcome} copy:all`));
    t.deepEqual([p.exists('dist/a'), p.exists('dist/b')], [true, false]);
  });
}
