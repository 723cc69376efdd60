// `npm start`: opens the demo or, with no display, plays a tour through it.
import { join } from 'node:path';
import { buildDemo, buildLibrary } from './builds.mjs';
import { prepareElectron } from './electron/index.mjs';
import { root } from './paths.mjs';
import { main, run } from './run.mjs';
import { playTour } from './tour/index.mjs';

const demo = join(root, 'test-app/dist/main.js');

await main(async () => {
  console.log('Building the library and the demo...');
  await buildLibrary();
  await buildDemo();

  const electron = await prepareElectron();
  if (electron.headless) return playTour(electron, demo);
  const args = [...electron.flags, demo, ...process.argv.slice(2)];
  return run(electron.executable, args, { env: electron.env });
});
