import { fileURLToPath } from 'node:url';
import MiniCssExtractPlugin from 'mini-css-extract-plugin';
import webpack from 'webpack';

const WINDOWS = ['desk', 'reader', 'dashboard'];

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

const page = (name) => `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'self'; style-src 'self'" />
    <link rel="stylesheet" href="${name}.css" />
  </head>
  <body>
    <div id="root"></div>
    <script src="${name}.js"></script>
  </body>
</html>
`;

/** A plugin that writes each window's HTML page beside its bundle. */
function emitPages(compiler) {
  compiler.hooks.thisCompilation.tap('emitPages', (compilation) => {
    for (const name of WINDOWS) {
      compilation.emitAsset(`${name}.html`, new webpack.sources.RawSource(page(name)));
    }
  });
}

const typescript = {
  test: /\.tsx?$/,
  loader: 'esbuild-loader',
  options: { tsconfig: here('tsconfig.json') },
};

const css = { test: /\.css$/, use: [MiniCssExtractPlugin.loader, 'css-loader'] };

// The library's package.json, which is the demo's too, would mark bare imports as safe to drop.
const ownFiles = { include: here('.'), sideEffects: true };

const shared = {
  context: here('.'),
  mode: 'development',
  // The default uses eval, which the pages' Content Security Policy forbids.
  devtool: 'cheap-module-source-map',
  output: { path: here('dist') },
  resolve: { extensions: ['.ts', '.tsx', '.js'] },
  module: { rules: [typescript, css, ownFiles] },
};

export default [
  { ...shared, target: 'electron-main', entry: { main: './main/index.ts' } },
  { ...shared, target: 'node', entry: { exporter: './exporter/index.ts' } },
  {
    ...shared,
    // The windows are sandboxed, so they are built as ordinary web pages.
    target: 'web',
    entry: Object.fromEntries(WINDOWS.map((name) => [name, `./${name}/index.tsx`])),
    plugins: [new MiniCssExtractPlugin(), emitPages],
  },
];
