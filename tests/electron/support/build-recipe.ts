/**
 * Builds a recipe's app from the code in its page, against dist/. Readers build with electron-vite.
 * This gives the same layout of out/ with esbuild, which needs no install and is much quicker.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { compile as compileSvelte } from 'svelte/compiler';
import { compileScript, parse as parseVue } from 'vue/compiler-sfc';
import { checkout, makeFolder, writeFiles } from '../../package/support/consumer';
import { fileNameAbove } from '../../package/support/file-name-above.cjs';
import { readPage } from '../../package/support/markdown';

/** Texts, keyed by their paths in the app. */
export type Files = Record<string, string>;

export const RECIPES_FOLDER = join(checkout, 'docs/recipes');

export function readRecipe(page: string): Files {
  const path = join(RECIPES_FOLDER, page);
  const files: Files = {};
  for (const { code, line } of readPage(path).codeBlocks) {
    const name = fileNameAbove(path, line);
    if (!name || name in files) throw new Error(`${page}:${line} needs a file name of its own`);
    files[name] = code;
  }
  return files;
}

/** Resolves to the path of main's bundle. */
export async function buildRecipe(files: Files): Promise<string> {
  const folder = makeFolder();
  writeFiles(folder, files);
  const html = readRecipe('README.md')['src/renderer/index.html']!;
  writeFiles(folder, { 'out/renderer/index.html': html.replace('index.tsx', 'index.js') });

  const bundle = (entries: RegExp, options: BuildOptions) =>
    build({
      absWorkingDir: folder,
      entryPoints: Object.keys(files).filter((name) => entries.test(name)),
      outbase: 'src',
      outdir: 'out',
      bundle: true,
      jsx: 'automatic',
      nodePaths: [join(checkout, 'node_modules')],
      plugins: [libraryFromCheckout, likeVite],
      logLevel: 'error',
      ...options,
    });
  await Promise.all([
    bundle(/^src\/(main|preload)\/(index|writer)\.ts$/, {
      platform: 'node',
      external: ['electron'],
    }),
    bundle(/^src\/renderer\/(index\.tsx|.+\.worker\.ts)$/, { format: 'esm', define: VUE_FLAGS }),
  ]);
  return join(folder, 'out/main/index.js');
}

/** Vue warns unless its bundler defines these. */
const VUE_FLAGS = {
  __VUE_OPTIONS_API__: 'true',
  __VUE_PROD_DEVTOOLS__: 'false',
  __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: 'false',
};

/** In the checkout, the package's own name resolves through its `exports`. */
const libraryFromCheckout: Plugin = {
  name: 'library-from-checkout',
  setup({ onResolve, resolve }) {
    onResolve({ filter: /^electron-redux-comm/ }, ({ path, kind, resolveDir }) =>
      resolveDir === checkout ? undefined : resolve(path, { kind, resolveDir: checkout }),
    );
  },
};

/** Compiles components with their frameworks' compilers, and points a worker's URL at its bundle. */
const likeVite: Plugin = {
  name: 'like-vite',
  setup({ onLoad }) {
    const transform = (filter: RegExp, change: (source: string, path: string) => string) =>
      onLoad({ filter }, ({ path }) => ({
        contents: change(readFileSync(path, 'utf8'), path),
        loader: 'ts',
      }));
    transform(/\.svelte$/, (source, filename) => compileSvelte(source, { filename }).js.code);
    transform(
      /\.vue$/,
      (source, id) =>
        compileScript(parseVue(source).descriptor, { id, inlineTemplate: true }).content,
    );
    transform(/\.ts$/, (source) => source.replace('.worker.ts', '.worker.js'));
  },
};
