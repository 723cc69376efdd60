// Builds the package into dist/: ESM and CJS file for file, their types, and the preload.
// The debugger's page is embedded in them.
import { build } from 'esbuild';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { buildDebugger } from './build-debugger.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
/** Each is bundled into one file, because a sandboxed preload cannot load another. */
const PRELOADS = ['preload', 'preload-isolated'];
const sourceOfPreload = (name) => join(root, 'lib/electron', `${name}.ts`);

/** The text of each file of the package, by its path in dist/. */
const files = new Map();

const common = { absWorkingDir: root, target: 'es2022', write: false, logLevel: 'warning' };

async function buildPreload(name) {
  const { outputFiles } = await build({
    ...common,
    entryPoints: [sourceOfPreload(name)],
    bundle: true,
    format: 'cjs',
    external: ['electron'],
  });
  files.set(`${name}.cjs`, outputFiles[0].text);
  files.set(`${name}.d.cts`, 'export {};\n');
  return outputFiles[0].text;
}

async function buildModules(sources, format, define) {
  const { outputFiles } = await build({
    ...common,
    entryPoints: sources,
    outdir: join(dist, format),
    outbase: join(root, 'lib'),
    // With this platform, Node can find a CJS module's exports when ESM imports it.
    platform: 'node',
    format,
    // Jest cannot run an import() in a CJS module.
    supported: { 'dynamic-import': format === 'esm' },
    define,
  });
  for (const { path, text } of outputFiles) files.set(relative(dist, path), text);
  const type = format === 'esm' ? 'module' : 'commonjs';
  files.set(join(format, 'package.json'), `${JSON.stringify({ type, sideEffects: false })}\n`);
}

/**
 * Routes the imports of main-only modules through the `imports` of package.json, so that a page's
 * bundle gets their stand-ins: see lib/link/main-only-code.ts. Such an import is looked up in the
 * nearest package.json, and dist/esm has its own, so each goes through a small file outside of it.
 */
function switchMainOnlyModules() {
  const { imports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  // `/testing` needs the real modules under any condition.
  const importers = [...files.keys()].filter((path) => /^esm[\\/](?!testing)/.test(path));
  for (const [name, { default: real }] of Object.entries(imports)) {
    const between = `${name.slice(1)}.mjs`;
    files.set(between, `export * from '${name}';\n`);
    for (const path of importers) {
      const [from, to] = [join(root, real), join(dist, between)].map((file) =>
        specifierOf(file, path),
      );
      files.set(path, files.get(path).replace(from, to));
    }
  }
}

/** The quoted path by which the module at `importer`, in dist/, imports a file. */
function specifierOf(file, importer) {
  const path = relative(dirname(join(dist, importer)), file).replaceAll('\\', '/');
  return JSON.stringify(path.startsWith('.') ? path : `./${path}`);
}

function buildTypes(config) {
  const outDir = join(dist, 'types');
  const options = {
    ...config.options,
    noEmit: false,
    declaration: true,
    emitDeclarationOnly: true,
  };
  const program = ts.createProgram(config.fileNames, { ...options, noCheck: true, outDir });
  program.emit(undefined, (path, text) => {
    const name = relative(outDir, path);
    files.set(join('cjs', name), text);
    // With one copy of each type, what an app adds to `Windows` holds under `import` and `require`.
    if (dirname(name) === 'entries') {
      const entry = basename(name, '.d.ts');
      files.set(join('esm', name), `export * from '../../cjs/entries/${entry}.js';\n`);
    }
  });
}

/** Touches only what has changed, so that an app that is running from dist/ is not disturbed. */
function writeDist() {
  for (const [name, text] of files) {
    const path = join(dist, name);
    if (existsSync(path) && readFileSync(path, 'utf8') === text) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  for (const entry of readdirSync(dist, { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath ?? entry.path, entry.name);
    if (entry.isFile() && !files.has(relative(dist, path))) rmSync(path);
  }
}

const { config: json } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
const config = ts.parseJsonConfigFileContent(json, ts.sys, root);
const onlyInPreloads = [...PRELOADS, 'bridge'].map(sourceOfPreload);
config.fileNames = config.fileNames.filter((path) =>
  onlyInPreloads.every((source) => relative(source, path) !== ''),
);
const [preloadSource] = await Promise.all(PRELOADS.map(buildPreload));

const { page, preload } = await buildDebugger();
// Each text lands only in the module that names it.
const define = {
  PRELOAD_SOURCE: JSON.stringify(preloadSource),
  DEBUGGER_PAGE: JSON.stringify(page),
  DEBUGGER_PRELOAD: JSON.stringify(preload),
};
await Promise.all(['esm', 'cjs'].map((format) => buildModules(config.fileNames, format, define)));
switchMainOnlyModules();
buildTypes(config);
writeDist();
