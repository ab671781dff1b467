// Has AVA load each test file from where ava.config.js has compiled it. AVA waits for a promise among the exports.
const { join, relative } = require('node:path');
const { pathToFileURL } = require('node:url');

module.exports = (compiled) => {
  require.extensions['.ts'] = (module, file) => {
    delete require.extensions['.ts'];
    const path = join(compiled, relative('.', file)).replace(/\.ts$/, '.js');
    module.exports = import(pathToFileURL(path));
  };
};
