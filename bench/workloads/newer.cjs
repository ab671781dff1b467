let passed = 0;
require('gulp')
  .src('src/**/*.ts', { read: false })
  .pipe(require('gulp-newer')('out.js'))
  .on('data', () => passed++)
  .on('end', () => console.log(passed));
