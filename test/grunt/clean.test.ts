import test from 'ava';
import { project } from '../helpers/files.js';
import { grunt } from '../helpers/processes.js';

for (const [options, outcome, kept] of [
  ['clean: true', 'running', []],
  ['clean: true, cache: true', 'restored', ['dist/edited']],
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
    if (outcome === 'restored') await grunt(p, ['changed:copy']);
    for (const name of ['src/b', 'src/edited']) p.write(name);
    await grunt(p, ['changed:copy']);
    t.true(p.exists('dist/b'));
    for (const name of ['src/b', 'src/edited']) p.remove(name);
    p.write('dist/edited', 'by hand');
    t.regex((await grunt(p, ['changed:copy'])).stdout, new RegExp(`${outcome} copy:all`));
    t.deepEqual(['dist/a', 'dist/b', 'dist/edited'].filter(p.exists), ['dist/a', ...kept]);
  });
}
