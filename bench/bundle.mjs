import { build } from 'esbuild';
import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { cache, root } from '../scripts/paths.mjs';

const production = {
  bundle: true,
  target: 'es2022',
  define: { 'process.env.NODE_ENV': '"production"' },
  logLevel: 'error',
};

/** bench/ is a package of its own, so the library's name must be resolved from a checkout's top. */
const libraryIn = (checkout) => ({
  name: 'own-package',
  setup({ onResolve, resolve }) {
    // An older checkout may lack /table. The rows that use it are not run there.
    onResolve({ filter: /^electron-redux-comm/ }, ({ path, kind, pluginData }) =>
      pluginData
        ? undefined
        : resolve(path, {
            kind,
            resolveDir: path.endsWith('/table') ? root : checkout,
            pluginData: 'from the top',
          }),
    );
    // Two copies of a peer in one bundle would not be a fair comparison.
    onResolve({ filter: /^(immutable|immer|redux|redux-saga|react|react-redux)($|\/)/ }, (args) =>
      checkout === root || !args.importer.startsWith(checkout)
        ? undefined
        : resolve(args.path, { kind: args.kind, resolveDir: root }),
    );
  },
});

/** Bundles a side as an app would for release, and returns its main script. */
export async function bundleSide(side, checkout = root) {
  const outdir = join(cache, 'bench', checkout === root ? side : `${side}-baseline`);
  const has = (name) => existsSync(join(root, 'bench/sides', side, `${name}.js`));
  const bundle = (name, options) =>
    has(name) &&
    build({
      ...production,
      entryPoints: [join(root, 'bench/sides', side, `${name}.js`)],
      outdir,
      external: ['electron'],
      plugins: [libraryIn(checkout)],
      // electron-redux says that it has no side effects, which would drop its preload.
      ignoreAnnotations: true,
      ...options,
    });
  async function bundlePage(name, options) {
    if (!(await bundle(name, options))) return;
    const html = `<!doctype html><script src="${name}.js"></script>`;
    await writeFile(join(outdir, `${name}.html`), html);
  }
  await Promise.all([
    bundle('main', { platform: 'node' }),
    bundle('preload', { external: ['electron', 'node:*'] }),
    bundlePage('page'),
    // An older checkout may lack partial sync.
    checkout === root && bundlePage('one-row'),
    checkout === root && bundlePage('list'),
    bundlePage('start', { minify: true, ignoreAnnotations: false }),
  ]);
  return join(outdir, 'main.js');
}

/**
 * Bundles a whole `page`, or an `entry`'s exports without the peers. Returns its `bytes`, minified and
 * gzipped, and the `files` that have code in it.
 */
export async function bundleForSize({ entry, page }, checkout = root) {
  const { outputFiles, metafile } = await build({
    ...production,
    stdin: { contents: page ?? `export * from '${entry}';`, resolveDir: checkout },
    format: 'esm',
    minify: true,
    write: false,
    metafile: true,
    external: page ? [] : ['electron', 'immutable', 'redux', 'redux-saga'],
  });
  const [{ inputs }] = Object.values(metafile.outputs);
  return {
    bytes: gzipSync(outputFiles[0].contents, { level: 9 }).length,
    files: Object.keys(inputs).filter((file) => inputs[file].bytesInOutput > 0),
  };
}
