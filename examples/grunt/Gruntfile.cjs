const { uptodate } = require('run-if');

module.exports = (grunt) => {
  grunt.initConfig({
    bundle: { all: { src: 'src/*.txt', dest: 'dist/all.txt' } },
    condition: {
      fresh: { test: uptodate({ srcFiles: '<%= bundle.all.src %>', targetFile: '<%= bundle.all.dest %>' }) },
      channel: { test: "env.BRANCH == 'main'", value: 'stable', else: 'preview' },
    },
  });
  grunt.loadNpmTasks('run-if');

  grunt.registerMultiTask('bundle', function () {
    for (const { src, dest } of this.files)
      grunt.file.write(dest, src.map((path) => grunt.file.read(path)).join(''));
  });
  grunt.registerTask('stamp', () =>
    grunt.file.write('dist/channel.txt', grunt.template.process('<%= channel %>')),
  );
  grunt.registerTask('default', ['condition', 'unless:fresh:bundle:all', 'if:channel:stamp']);
};
