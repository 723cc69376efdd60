// `npm run typecheck`: runs tsc on lib/, and on every other folder that has a tsconfig.json.
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative } from 'node:path';
import { buildLibrary } from './builds.mjs';
import { root } from './paths.mjs';
import { main, run } from './run.mjs';

// An example has dependencies of its own. Its test installs them, and runs tsc.
const SKIPPED = /^(node_modules|dist|examples|\..*)$/;

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

await main(async () => {
  // The demo imports the package by name, so it is checked against the types in dist/.
  await buildLibrary();

  let failed = false;
  for (const project of findProjects(root)) {
    console.log(`tsc ${relative(root, project)}`);
    if ((await run(process.execPath, [tsc, '--noEmit', '--project', project])) !== 0) failed = true;
  }
  return failed ? 1 : 0;
});

function findProjects(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return SKIPPED.test(entry.name) ? [] : findProjects(path);
    return entry.name === 'tsconfig.json' ? [path] : [];
  });
}
