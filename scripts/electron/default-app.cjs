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

/** Finds the app, and the modules that `-r` loads before it. Playwright passes its loader so. */
function parseArguments(args) {
  const preloads = [];
  for (let index = 0; index < args.length; index++) {
    if (args[index] === '-r' || args[index] === '--require') preloads.push(args[++index]);
    else if (!args[index].startsWith('-')) return { preloads, script: args[index] };
  }
  return { preloads };
}

const { preloads, script } = parseArguments(process.argv.slice(1));
try {
  if (!script) throw new Error('Usage: electron [flags] <script or folder>');
  for (const name of preloads) require(require.resolve(name, { paths: [process.cwd()] }));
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
