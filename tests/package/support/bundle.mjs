// `node bundle.mjs <bundler> <output folder> <files>` bundles for production, with the settings
// that an Electron app usually has. main.js is bundled for the main process, preload.js as a
// preload, and any other file for a page.
import { resolve } from 'node:path';

const [bundler, folder, ...files] = process.argv.slice(2);

const BUNDLERS = {
  async esbuild(file) {
    const { build } = await import('esbuild');
    await build({
      entryPoints: [file],
      outdir: folder,
      bundle: true,
      platform: file === 'main.js' ? 'node' : 'browser',
      external: ['electron'],
    });
  },

  async webpack(file) {
    const { default: webpack } = await import('webpack');
    const config = {
      mode: 'production',
      target: { 'main.js': 'electron-main', 'preload.js': 'electron-preload' }[file] ?? 'web',
      entry: resolve(file),
      output: { path: folder, filename: file },
      externals: { electron: 'commonjs electron' },
      optimization: { minimize: false },
      performance: false,
    };
    const stats = await new Promise((resolve, reject) => {
      webpack(config, (error, result) => (error ? reject(error) : resolve(result)));
    });
    if (stats.hasErrors() || stats.hasWarnings())
      throw new Error(stats.toString('errors-warnings'));
  },

  async vite(file) {
    const { build } = await import('vite');
    const isPage = !['main.js', 'preload.js'].includes(file);
    await build({
      configFile: false,
      logLevel: 'warn',
      base: './',
      ssr: { noExternal: true },
      build: {
        outDir: folder,
        emptyOutDir: false,
        ssr: file === 'main.js',
        rolldownOptions: {
          input: file,
          external: isPage ? [] : ['electron'],
          output: file.endsWith('.js') ? { format: 'cjs', entryFileNames: file } : {},
        },
      },
    });
  },
};

for (const file of files) await BUNDLERS[bundler](file);
