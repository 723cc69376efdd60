// Gives the pinned build the official one's command line: `electron [flags] <script or folder>`.
const { statSync } = require('node:fs');
const { dirname, resolve } = require('node:path');

// Playwright loads `electron` through this function, which Node 18 lacks.
process.getBuiltinModule ??= require;

const script = process.argv.slice(1).find((argument) => !argument.startsWith('-'));
try {
  if (!script) throw new Error('Usage: electron [flags] <script or folder>');
  const main = require.resolve(resolve(script));
  // Relative paths, as in `loadFile('index.html')`, start from here.
  require('electron').app.setAppPath(
    statSync(script).isDirectory() ? resolve(script) : dirname(main),
  );
  require(main);
} catch (error) {
  // Left uncaught, it would open a dialog, and on a virtual display nobody can dismiss that.
  console.error(error);
  process.exit(1);
}
