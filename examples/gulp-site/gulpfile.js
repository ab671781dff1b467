import { dest, parallel, series, src } from 'gulp';
import concat from 'gulp-concat';
import terser from 'gulp-terser';
import { and, changed, env, isset } from 'run-if';
import { branch, checksums, condition, file, newer, when } from 'run-if/gulp';

// NODE_ENV decides what comes out, which no timestamp can show.
const pages = when(
  changed({ inputs: ['src', '!src/css'], outputs: ['dist/*.html', 'dist/js/*.js'], env: 'NODE_ENV' }),
  function pages() {
    return src(['src/**/*.{html,js}'])
      .pipe(branch(and(isset('release'), file('*.js')), terser))
      .pipe(dest('dist'));
  },
);

const styles = () =>
  src('src/css/*.css').pipe(newer('dist/site.css')).pipe(concat('site.css')).pipe(dest('dist'));

const sign = () =>
  src('dist/**/*.{js,css}')
    .pipe(checksums({ algorithm: 'SHA-256', format: 'MD5SUM' }))
    .pipe(dest('dist'));

export default series(
  condition('release', env('NODE_ENV', 'production')),
  parallel(pages, styles),
  when('release', sign),
);
