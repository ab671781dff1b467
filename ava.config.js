export default {
  files: ['test/**/*.test.ts'],
  extensions: { ts: 'module' },
  nodeArguments: ['--import=tsx'],
  // Tests send signals and change user, which worker threads cannot do.
  workerThreads: false,
  timeout: '3m',
};
