import { copyFile, mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';

/** Bundles a fixture app's scripts against dist/, beside its page.html, and returns their new folder. */
export async function bundleFixture(name: string, scripts: string[]): Promise<string> {
  const source = join(__dirname, '../fixtures', name);
  const folder = await mkdtemp(join(tmpdir(), `${name}-`));
  const bundle = (script: string) =>
    build({
      entryPoints: [join(source, script)],
      outdir: folder,
      bundle: true,
      platform: script.startsWith('page.') ? 'browser' : 'node',
      jsx: 'automatic',
      external: ['electron'],
      logLevel: 'error',
    });
  await Promise.all([
    ...scripts.map(bundle),
    copyFile(join(source, 'page.html'), join(folder, 'page.html')),
  ]);
  return folder;
}
