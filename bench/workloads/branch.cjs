const { PassThrough, Readable, Transform } = require('node:stream');
const Vinyl = require('vinyl');

const PLUGINS = {
  'run-if': () => require('../../dist/gulp.js').branch,
  'gulp-if': () => require('gulp-if'),
  none: () => () => new PassThrough({ objectMode: true }),
};

const contents = Buffer.from('x');
let [made, branched, arrived] = [0, 0, 0];

const source = new Readable({
  objectMode: true,
  read() {
    const path = `/src/module-${made % 100}/file-${made}.${made % 2 ? 'js' : 'css'}`;
    this.push(made++ < 100_000 ? new Vinyl({ base: '/src', path, contents }) : null);
  },
});
const plugin = new Transform({ objectMode: true, transform: (file, _, done) => done(void branched++, file) });

source
  .pipe(PLUGINS[process.argv[2]]()('**/*.js', plugin))
  .on('data', () => arrived++)
  .on('end', () => console.log(arrived, branched));
