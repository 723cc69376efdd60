// `npm run screenshot`: retakes docs/images/debugger.png, from the demo's real traffic.
import { mkdir } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { buildDemo, buildLibrary } from './builds.mjs';
import { prepareElectron } from './electron/index.mjs';
import { root } from './paths.mjs';
import { main } from './run.mjs';
import { STEPS } from './tour/steps.mjs';

const SCREENSHOT = join(root, 'docs/images/debugger.png');

await main(async () => {
  await buildLibrary();
  await buildDemo();
  const { launchApp } = await import('electron-redux-comm/testing/electron');
  const { executable, flags, env } = await prepareElectron();
  const args = [join(root, 'test-app/dist/main.js'), ...flags];
  const app = await launchApp({ executablePath: executable, args, env, timeoutMs: 60_000 });
  try {
    await takeScreenshot(app);
  } finally {
    await app.close();
  }
  console.log(`Screenshot: ${relative('.', SCREENSHOT)}`);
});

async function takeScreenshot(app) {
  const pages = {};
  for (const name of ['desk', 'reader', 'dashboard']) pages[name] = (await app.window(name)).page;
  const [page] = await Promise.all([
    app.electron.waitForEvent('window'),
    pages.desk.getByRole('button', { name: 'Open debugger' }).click(),
  ]);
  await page.emulateMedia({ colorScheme: 'light' });
  await page.getByLabel('Graph').getByRole('button', { name: 'reader' }).click();

  for (const { play } of STEPS) await play(pages);
  // The tour ends with the reader's reload, and the debugger hears of that a moment later.
  await selectRow(page, 'reader snapshot', /reader\s*snapshot/);
  await page.getByRole('img', { name: /^state from desk to reader: [\d.]+\/s/ }).waitFor();

  await selectRow(page, 'likes', /patch/);
  await page.getByLabel('Search').fill('');
  await page.getByRole('heading', { level: 1 }).click();
  await page.getByRole('grid').press('ArrowUp');
  await page.getByRole('grid').press('ArrowDown');

  await mkdir(dirname(SCREENSHOT), { recursive: true });
  await page.screenshot({ path: SCREENSHOT });
}

/** Selects a row by searching for it, since only the rows in view exist in the page. */
async function selectRow(page, words, hasText) {
  await page.getByLabel('Search').fill(words);
  await page.getByRole('row').filter({ hasText }).first().click();
}
