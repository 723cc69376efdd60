// Gives a pinned build the official one's command line: `electron [flags] <script or folder>`.
const { existsSync, statSync } = require('node:fs');
const { dirname, join, resolve } = require('node:path');
const { pathToFileURL } = require('node:url');
const { app } = require('electron');

// Playwright loads `electron` through this function, which Node 18 lacks.
process.getBuiltinModule ??= require;

function fail(error) {
  // Left uncaught, it would open a dialog, and on a virtual display nobody can dismiss that.
  console.error(error);
  process.exit(1);
}

/** The name decides where the app's data goes. */
function takeName(manifest) {
  const { name, productName = name } = existsSync(manifest) ? require(manifest) : {};
  if (productName) app.setName(productName);
}

const script = process.argv.slice(1).find((argument) => !argument.startsWith('-'));
try {
  if (!script) throw new Error('Usage: electron [flags] <script or folder>');
  const main = require.resolve(resolve(script));
  const isFolder = statSync(script).isDirectory();
  // Relative paths, as in `loadFile('index.html')`, start from here.
  app.setAppPath(isFolder ? resolve(script) : dirname(main));
  if (isFolder) takeName(join(resolve(script), 'package.json'));
  try {
    require(main);
  } catch (error) {
    if (error?.code !== 'ERR_REQUIRE_ESM') throw error;
    import(pathToFileURL(main)).catch(fail);
  }
} catch (error) {
  fail(error);
}
