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

/** bench/ is a package of its own, so the library's name must be resolved from the top folder. */
const ownPackage = {
  name: 'own-package',
  setup({ onResolve, resolve }) {
    onResolve({ filter: /^electron-redux-comm/ }, ({ path, kind, pluginData }) =>
      pluginData
        ? undefined
        : resolve(path, { kind, resolveDir: root, pluginData: 'from the top' }),
    );
  },
};

/** Bundles a side as an app would for release, and returns its main script. */
export async function bundleSide(side) {
  const outdir = join(cache, 'bench', side);
  const has = (name) => existsSync(join(root, 'bench/sides', side, `${name}.js`));
  const bundle = (name, options) =>
    has(name) &&
    build({
      ...production,
      entryPoints: [join(root, 'bench/sides', side, `${name}.js`)],
      outdir,
      external: ['electron'],
      plugins: [ownPackage],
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
    bundlePage('start', { minify: true, ignoreAnnotations: false }),
  ]);
  return join(outdir, 'main.js');
}

/** The bytes, minified and gzipped, of a whole `page`, or of an `entry`'s exports without the peers. */
export async function sizeOf({ entry, page }) {
  const { outputFiles } = await build({
    ...production,
    stdin: { contents: page ?? `export * from '${entry}';`, resolveDir: root },
    format: 'esm',
    minify: true,
    write: false,
    external: page ? [] : ['electron', 'immutable', 'redux', 'redux-saga'],
  });
  return gzipSync(outputFiles[0].contents, { level: 9 }).length;
}
