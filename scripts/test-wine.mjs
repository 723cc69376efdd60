// `npm run test:wine`: the tests of saved state, on Node for Windows under Wine, with real locks.
// Wine is evidence about Node on Windows. It is not a run of Windows.
import { build } from 'esbuild';
import { closeSync, existsSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { buildLibrary } from './builds.mjs';
import { ensurePackages } from './electron/packages.mjs';
import { cache, root } from './paths.mjs';
import { main, run, runQuietly, ScriptError } from './run.mjs';

const NODE_VERSION = '20.20.0';

const TESTS = [
  ...readdirSync(join(root, 'tests/network'))
    .filter((name) => name.startsWith('saved-'))
    .map((name) => `tests/network/${name}`),
  'tests/package/saving.test.ts',
];

const env = { ...process.env, WINEPREFIX: join(cache, 'wine'), WINEDEBUG: '-all' };

/** Wine has the whole Linux file system as drive Z. */
const toWindowsPath = (path) => `Z:${path.replaceAll('/', '\\')}`;

await main(async () => {
  await ensurePackages({ required: ['wine', 'wine64'], wanted: [] });
  const node = process.env.WINDOWS_NODE ?? (await getWindowsNode());
  await buildLibrary();
  await runQuietly('wine', ['winecfg', '-v', 'win10'], { env });

  const asked = process.argv[2] ?? '';
  let failures = 0;
  for (const test of TESTS.filter((each) => each.includes(asked))) {
    console.log(`Windows Node under Wine: ${test}`);
    if ((await runInWine(node, await bundle(test))) !== 0) failures++;
  }
  return failures > 0 ? 1 : 0;
});

async function getWindowsNode() {
  const folder = join(cache, `windows-node-${NODE_VERSION}`);
  const node = join(folder, 'node.exe');
  if (existsSync(node)) return node;
  const source = ['--override-channels', '--channel', 'conda-forge', '--platform', 'win-64'];
  const args = [
    'create',
    '--yes',
    '--prefix',
    folder,
    ...source,
    '--no-deps',
    `nodejs=${NODE_VERSION}`,
  ];
  await runQuietly('micromamba', args).catch((error) => {
    const advice = 'Install micromamba, or set WINDOWS_NODE to a node.exe of version 20.';
    throw new ScriptError(`Node for Windows could not be installed. ${advice}\n${error.message}`);
  });
  return node;
}

/** Jest's compiler and resolver are native code that Wine cannot load, so a test is compiled here. */
async function bundle(test) {
  const outfile = join(cache, 'wine-tests', basename(test).replace('.ts', '.cjs'));
  await build({
    entryPoints: [join(root, test)],
    outfile,
    bundle: true,
    platform: 'node',
    packages: 'external',
    alias: { '@jest/globals': join(root, 'scripts/wine/globals.cjs') },
    define: { __dirname: JSON.stringify(toWindowsPath(dirname(join(root, test)))) },
    logLevel: 'error',
  });
  return outfile;
}

async function runInWine(node, test) {
  // Node under Wine cannot write to a Unix pipe.
  const logFile = `${test}.log`;
  const log = openSync(logFile, 'w');
  const args = [node, ...[join(root, 'scripts/wine/run-test.cjs'), test].map(toWindowsPath)];
  const cwd = join(env.WINEPREFIX, 'drive_c');
  const code = await run('wine', args, { cwd, env, stdio: ['ignore', log, log] });
  closeSync(log);
  console.log(readFileSync(logFile, 'utf8'));
  return code;
}
