import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import test from 'ava';
import { project } from '../helpers/files.js';
import { gulpBin, node, start, until } from '../helpers/processes.js';

const PRELUDE = `const { src, dest, series, watch } = require('gulp');
  const { available, checksum } = require('run-if');
  const { branch, checksums, condition, filter, newer, waitfor, when } = require('run-if/gulp');
  const [concat, plumber, rename, terser] = ['concat', 'plumber', 'rename', 'terser']
    .map((name) => (...args) => require('gulp-' + name)(...args));
  const spy = () => filter((file) => !console.log('passed', file.basename));`;

for (const version of [process.env.TEST_GULP ?? 'gulp']) {
  function gulpProject(t, tasks, files = {}) {
    const p = project(t, { ...files, 'gulpfile.js': PRELUDE + tasks }).install(
      version,
      'gulp-concat',
      'gulp-plumber',
      'gulp-rename',
      'gulp-terser',
    );
    const gulp = (...args) => node(p, [gulpBin(version), ...args]);
    async function passed(...args) {
      const { status, stdout, stderr } = await gulp(...args);
      t.is(status, 0, stderr);
      return (stdout.match(/(?<=^passed ).*/gm) ?? []).sort();
    }
    function watch() {
      const watcher = start(process.execPath, [gulpBin(version)], { cwd: p.dir });
      t.teardown(() => (watcher.child.kill(), watcher.done));
      return watcher;
    }
    return { ...p, gulp, passed, watch };
  }
  const check = (title, body) => test.serial(`${version}: ${title}`, body);

  check(
    'real plugins and dest work inside branches, and the files are on disk when the task ends',
    async (t) => {
      const many = Object.fromEntries(Array.from({ length: 150 }, (_, i) => [`src/${i}.txt`, 'x']));
      const p = gulpProject(
        t,
        `const build = () => src('src/*')
        .pipe(branch('*.js', terser))
        .pipe(branch('*.css', concat('all.css'), branch(/js$/, rename({ suffix: '.min' }))))
        .pipe(branch('*.txt', dest('text'), dest('out')));
      exports.default = series(build, async () => console.log('passed', require('fs').readdirSync('text').length));`,
        { ...many, 'src/a.js': 'console.log( 1 + 1 );', 'src/a.css': 'a', 'src/b.css': 'b' },
      );
      t.deepEqual(await p.passed(), ['150']);
      t.deepEqual(
        [fs.readdirSync(p.path('out')), p.read('out/a.min.js'), p.read('out/all.css')],
        [['a.min.js', 'all.css'], 'console.log(2);', 'a\nb'],
      );
    },
  );

  check('an error in a branch or a condition fails the task, once', async (t) => {
    const p = gulpProject(
      t,
      `exports.plugin = () => src('src/*').pipe(branch('*.js', terser())).pipe(dest('out'));
      exports.test = () => src('src/*').pipe(filter(checksum('absent'))).pipe(dest('out'));
      exports.late = () => src('src/b.txt').pipe(newer('src', { compare: () => new Promise((_, no) => setTimeout(no, 100, 'too late')) })).pipe(dest('out'));
      exports.guarded = when(true, exports.test);`,
      { 'src/a.js': '((', 'src/b.txt': '' },
    );
    for (const [task, message] of [
      ['plugin', /Unexpected token/],
      ['test', /absent does not exist/],
      ['late', /too late/],
      ['guarded', /absent does not exist/],
    ]) {
      const { status, stdout, stderr } = await p.gulp(task);
      t.regex(stdout + stderr, message);
      t.deepEqual([status, (stdout + stderr).match(/errored after/g).length], [1, 1]);
    }
  });

  check('with gulp-plumber the watcher lives on, and a condition step follows the files', async (t) => {
    const p = gulpProject(
      t,
      `const build = () => src('src/*.js').pipe(plumber()).pipe(branch('*.js', terser)).pipe(dest('out'));
      const note = (text) => async () => require('fs').appendFileSync('log', text);
      const rebuild = series(build, condition('flag', available('flag')), when('flag', note('+'), note('-')));
      exports.default = () => watch('src/*.js', { delay: 10 }, rebuild).on('ready', () => console.log('ready'));`,
      { 'src/a.js': '', log: '' },
    );
    await p.watch().sees('ready');
    for (const [source, mark] of [
      ['((', '-'],
      ['f( 1 )', '+'],
      ['f( 2 )', '-'],
    ]) {
      if (mark === '+') p.write('flag');
      else p.remove('flag');
      await until(async () => {
        p.write('src/a.js', source);
        await new Promise((resolve) => setTimeout(resolve, 300));
        return p.read('log').endsWith(mark);
      });
    }
    await until(() => p.read('out/a.js') === 'f(2);');
    t.regex(p.read('log'), /^-+\++-+$/);
  });

  check('bytes, streams and null files pass unchanged, with their checksums', async (t) => {
    const bytes = Buffer.from(Array.from({ length: 256 * 1000 }, (_, i) => i % 256));
    const p = gulpProject(
      t,
      `const copy = (name, options, keep = true) => (exports[name] = () => src('src/**', { encoding: false, removeBOM: false, ...options })
        .pipe(newer(name, { compare: 'contents' })).pipe(branch('*.bin', spy))
        .pipe(checksums({ format: 'MD5SUM' })).pipe(filter(keep)).pipe(dest(name)));
      copy('buffer'); copy('stream', { buffer: false }); copy('none', { read: false }); copy('sums', { buffer: false }, '**/*.MD5');`,
      { 'src/sub/a.bin': bytes },
    );
    t.deepEqual(await p.passed('buffer', 'stream', 'none', 'sums'), Array(4).fill('a.bin'));
    for (const name of ['buffer', 'stream'])
      t.true(fs.readFileSync(p.path(`${name}/sub/a.bin`)).equals(bytes));
    if (process.platform === 'linux') {
      for (const name of ['buffer', 'stream', 'sums'])
        execFileSync('md5sum', ['-c', p.path(`${name}/sub/a.bin.MD5`)], { cwd: p.path('src/sub') });
    }
    t.false(p.exists('none/sub/a.bin.MD5'));
    p.write('stream/sub/a.bin', Buffer.alloc(bytes.length));
    t.deepEqual([await p.passed('buffer'), await p.passed('stream')], [[], ['a.bin']]);
  });

  check('newer passes a file once: when new, edited, or after an extra file is edited', async (t) => {
    const p = gulpProject(
      t,
      `exports.default = () => src('src/**/*').pipe(newer({ dest: 'out', ext: '.css', extra: 'parts' }))
      .pipe(spy()).pipe(branch('*.less', rename({ extname: '.css' }))).pipe(dest('out'));`,
      { 'src/a.less': '', 'src/sub/b.less': '', 'parts/x': '' },
    );
    t.deepEqual([await p.passed(), await p.passed()], [['a.less', 'b.less', 'sub'], []]);
    p.write('src/a.less', 'edited');
    t.deepEqual([await p.passed(), await p.passed()], [['a.less'], []]);
    p.write('parts/x', 'edited');
    t.deepEqual([await p.passed(), await p.passed()], [['a.less', 'b.less'], []]);
  });

  check('newer passes all files or none to one target', async (t) => {
    const p = gulpProject(
      t,
      "exports.default = () => src('src/*').pipe(newer('out/all.js')).pipe(spy()).pipe(concat('all.js')).pipe(dest('out'));",
      { 'src/a': '', 'src/b': '', 'src/c': '' },
    );
    t.deepEqual([await p.passed(), await p.passed()], [['a', 'b', 'c'], []]);
    p.write('src/b', 'edited');
    t.deepEqual([await p.passed(), await p.passed()], [['a', 'b', 'c'], []]);
  });

  check('--tasks evaluates nothing and shows useful names; a skip says why', async (t) => {
    const p = gulpProject(
      t,
      `const loud = () => console.log('evaluated');
      async function compile() {}
      exports.ready = waitfor(available('gulpfile.js'));
      exports.default = series(condition('native', () => loud() ?? available('nope')), when('native', compile), exports.ready);`,
    );
    const { stdout } = await p.gulp('--tasks');
    t.regex(stdout, /ready[^]*default[^]*condition:native[^]*compile/);
    t.notRegex(stdout, /evaluated/);
    t.regex(
      (await p.gulp()).stderr,
      /skipped compile: isset\('native'\) is false: native is not set, as available\('nope'\) is false: nope does not exist/,
    );
  });
}
