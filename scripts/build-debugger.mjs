// Builds debugger/ into two texts, a page and a preload, for scripts/build.mjs to embed.
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join, relative } from 'node:path';
import { cache, root } from './paths.mjs';

const LAST_BUILD = join(cache, 'debugger.json');

/** What decides the result, besides the sources that webpack reads. */
const SETTINGS = [
  'debugger/tsconfig.json',
  'debugger/webpack.config.mjs',
  'package-lock.json',
  'scripts/build-debugger.mjs',
  'tsconfig.json',
];

/** The packages whose code ends up in the page, and whose licences must go with it. */
const BUNDLED = ['immutable', 'json5', 'react', 'react-dom', 'scheduler'];

const read = (...path) => readFileSync(join(...path), 'utf8');
const sha256 = (text) => createHash('sha256').update(text).digest('base64');
const hashOf = (path) => (existsSync(join(root, path)) ? sha256(read(root, path)) : null);

/** Resolves to `{ page, preload }`. Webpack runs only if one of its inputs has changed. */
export async function buildDebugger() {
  const last = existsSync(LAST_BUILD) && JSON.parse(read(LAST_BUILD));
  if (last && last.inputs.every(([path, hash]) => hashOf(path) === hash)) return last;

  mkdirSync(cache, { recursive: true });
  // A folder of its own, because several builds may run at once.
  const folder = mkdtempSync(join(cache, 'debugger-'));
  try {
    const sources = await runWebpack(folder);
    const built = {
      inputs: [...SETTINGS.map((path) => [path, hashOf(path)]), ...sources],
      page: writePage(read(folder, 'page.js'), read(folder, 'page.css')),
      preload: read(folder, 'preload.js'),
    };
    writeFileSync(join(folder, 'built.json'), JSON.stringify(built));
    renameSync(join(folder, 'built.json'), LAST_BUILD);
    return built;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Resolves to the path and the hash of each source. */
async function runWebpack(path) {
  const { default: webpack } = await import('webpack');
  const { default: config } = await import('../debugger/webpack.config.mjs');
  const compiler = webpack({ ...config, output: { path } });

  // Each is hashed before it is read, so an edit during this build is noticed by the next.
  const sources = new Map();
  compiler.hooks.compilation.tap('hashSources', ({ hooks }) => {
    hooks.buildModule.tap('hashSources', ({ resource }) => {
      const source = resource && relative(root, resource);
      if (source && !source.includes('node_modules')) sources.set(source, hashOf(source));
    });
  });

  const stats = await new Promise((resolve, reject) => {
    compiler.run((error, result) => (error ? reject(error) : resolve(result)));
  });
  if (stats.hasErrors() || stats.hasWarnings()) throw new Error(stats.toString('errors-warnings'));
  return sources;
}

/** One file, whose policy allows its own script and style, and nothing else. */
function writePage(code, style) {
  // Either of these would change where HTML takes the script to end.
  const script = code.replace(/<(?=\/script|!--)/gi, '\\x3C');
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${sha256(script)}'`,
    `style-src 'sha256-${sha256(style)}'`,
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ];
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}" />
    <title>electron-redux-comm debugger</title>
    <style>${style}</style>
  </head>
  <body>
    <div id="root"></div>
    <script>${script}</script>
  </body>
</html>
<!--
${BUNDLED.map(licenceOf).join('\n')}-->
`;
}

function licenceOf(name) {
  const folder = join(root, 'node_modules', name);
  const file = existsSync(join(folder, 'LICENSE')) ? 'LICENSE' : 'LICENSE.md';
  return `This page contains ${name}:\n\n${read(folder, file)}`;
}
