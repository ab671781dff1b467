module.exports = (grunt) => {
  grunt.initConfig({
    bundle: { all: { src: 'src/*.txt', dest: 'dist/all.txt' } },
    shout: { all: { src: '<%= bundle.all.dest %>', dest: 'dist/loud.txt' } },
    condition: {
      channel: { test: "env.BRANCH == 'main'", value: 'stable', else: 'preview' },
    },
  });
  grunt.loadNpmTasks('run-if');

  const join = (paths) => paths.map((path) => grunt.file.read(path)).join('');
  grunt.registerMultiTask('bundle', function () {
    for (const { src, dest } of this.files) grunt.file.write(dest, join(src));
  });
  grunt.registerMultiTask('shout', function () {
    for (const { src, dest } of this.files) grunt.file.write(dest, join(src).toUpperCase());
  });
  grunt.registerTask('stamp', () =>
    grunt.file.write('dist/channel.txt', grunt.template.process('<%= channel %>')),
  );

  // Each question is asked just before its task, so shout sees what bundle has written.
  grunt.registerTask('default', ['changed:bundle', 'changed:shout', 'condition:channel', 'if:channel:stamp']);
};
