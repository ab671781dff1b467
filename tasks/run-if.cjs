// Grunt loads only CommonJS task files.
module.exports = (grunt) => require('../dist/grunt.js').register(grunt);
