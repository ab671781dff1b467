module.exports = {
  forbidden: [
    { name: 'no-circular', severity: 'error', from: {}, to: { circular: true } },
    // An import that is not followed could hide a circle.
    { name: 'not-resolved', severity: 'error', from: {}, to: { path: '^\\.', couldNotResolve: true } },
  ],
  options: { doNotFollow: 'node_modules', tsPreCompilationDeps: true },
};
