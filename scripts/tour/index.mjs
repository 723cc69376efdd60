import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { _electron } from 'playwright-core';
import { cache } from '../paths.mjs';
import { captureScreen, meterTraffic } from './observe.mjs';
import { STEPS } from './steps.mjs';

const SCREENSHOT = join(cache, 'tour.png');

/** Clicks through the demo's real windows, tells what crossed, and saves a screenshot. */
export async function playTour({ executable, flags, env }, demo) {
  console.log('There is no display, so here is a tour of the demo, on a virtual one.');
  // A profile of its own keeps the tour's edits out of the user's demo, and the reverse.
  const profile = await mkdtemp(join(tmpdir(), 'newsroom-tour-'));
  let app;
  try {
    const args = [...flags, `--user-data-dir=${profile}`, demo];
    // Playwright would otherwise hold every page to the light scheme.
    app = await _electron.launch({ executablePath: executable, args, env, colorScheme: null });
    await playSteps(app);
    await mkdir(dirname(SCREENSHOT), { recursive: true });
    await writeFile(SCREENSHOT, await captureScreen(app));
    console.log(`\nScreenshot: ${relative('.', SCREENSHOT)}`);
  } finally {
    await app?.close();
    await rm(profile, { recursive: true, force: true });
  }
}

async function playSteps(app) {
  const [desk, reader, dashboard] = await findPages(app, ['desk', 'reader', 'dashboard']);
  const readMeter = await meterTraffic(app);

  for (const [index, { title, play, metered = true }] of STEPS.entries()) {
    console.log(`\n${index + 1}. ${title}`);
    for (const line of await play({ desk, reader, dashboard })) console.log(`   ${line}`);
    const bytes = await readMeter();
    if (metered) console.log(`   (the windows sent ${bytes.toLocaleString('en')} bytes)`);
  }
}

async function findPages(app, names) {
  while (app.windows().length < names.length) await app.waitForEvent('window');
  await Promise.all(app.windows().map((page) => page.getByRole('main').waitFor()));
  return names.map((name) => app.windows().find((page) => page.url().endsWith(`/${name}.html`)));
}
