import { fileURLToPath } from 'node:url';
import { EsbuildPlugin } from 'esbuild-loader';
import MiniCssExtractPlugin from 'mini-css-extract-plugin';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Makes page.js, page.css and preload.js, which scripts/build-debugger.mjs puts into the package. */
export default {
  context: here('.'),
  mode: 'production',
  // The page and its preload are sandboxed, so both are built as ordinary web code.
  target: ['web', 'es2022'],
  entry: { page: './index.tsx', preload: './preload.ts' },
  externals: { electron: 'commonjs electron' },
  resolve: { extensions: ['.ts', '.tsx', '.js'], extensionAlias: { '.js': ['.ts', '.js'] } },
  module: {
    rules: [
      { test: /\.tsx?$/, loader: 'esbuild-loader', options: { tsconfig: here('tsconfig.json') } },
      // Without `sideEffects`, the library's package.json would mark these imports as safe to drop.
      { test: /\.css$/, use: [MiniCssExtractPlugin.loader, 'css-loader'], sideEffects: true },
    ],
  },
  plugins: [new MiniCssExtractPlugin()],
  optimization: {
    // Electron 25, the oldest that is supported, has Chromium 114.
    minimizer: [new EsbuildPlugin({ target: 'chrome114', css: true, legalComments: 'none' })],
  },
  performance: false,
};
