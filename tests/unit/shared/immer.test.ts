import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const ENTRIES = join(__dirname, '../../../lib/entries');

/** What an entry loads, used or not: with no bundler, nothing is shaken out. */
async function importsOf(entry) {
  const { metafile } = await build({
    entryPoints: [join(ENTRIES, entry)],
    bundle: true,
    packages: 'external',
    platform: 'node',
    metafile: true,
    write: false,
    logLevel: 'silent',
  });
  return Object.values(metafile.inputs).flatMap(({ imports }) => imports.map(({ path }) => path));
}

test('immer is loaded only by the /shared and /table entries', async () => {
  const loading = [];
  for (const entry of readdirSync(ENTRIES)) {
    if ((await importsOf(entry)).includes('immer')) loading.push(entry);
  }
  expect(loading).toEqual(['shared.ts', 'table.ts']);
});
