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
  const rows = page.getByRole('row');
  // The tour ends with the reader's reload, so its snapshot says that the timeline is complete.
  await rows
    .filter({ hasText: /reader\s*snapshot/ })
    .first()
    .waitFor();
  await rows
    .filter({ hasText: /forwarded\s*ARTICLE_SAVED/ })
    .first()
    .click();

  await mkdir(dirname(SCREENSHOT), { recursive: true });
  await page.screenshot({ path: SCREENSHOT });
}
