// No file may import itself, however indirectly, and an import of a type counts. `eslint.config.mjs`
// holds the direction between folders.
module.exports = {
  forbidden: [{ name: 'no-circular', severity: 'error', from: {}, to: { circular: true } }],
  options: { includeOnly: '^(lib|debugger)/', tsPreCompilationDeps: true },
};
