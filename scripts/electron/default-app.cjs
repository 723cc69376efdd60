// Gives a pinned build the official one's command line: `electron [flags] <script or folder>`.
const { statSync } = require('node:fs');
const { dirname, resolve } = require('node:path');
const { pathToFileURL } = require('node:url');

// Playwright loads `electron` through this function, which Node 18 lacks.
process.getBuiltinModule ??= require;

function fail(error) {
  // Left uncaught, it would open a dialog, and on a virtual display nobody can dismiss that.
  console.error(error);
  process.exit(1);
}

const script = process.argv.slice(1).find((argument) => !argument.startsWith('-'));
try {
  if (!script) throw new Error('Usage: electron [flags] <script or folder>');
  const main = require.resolve(resolve(script));
  // Relative paths, as in `loadFile('index.html')`, start from here.
  require('electron').app.setAppPath(
    statSync(script).isDirectory() ? resolve(script) : dirname(main),
  );
  try {
    require(main);
  } catch (error) {
    if (error?.code !== 'ERR_REQUIRE_ESM') throw error;
    import(pathToFileURL(main)).catch(fail);
  }
} catch (error) {
  fail(error);
}
