// `npm test`: builds, gets Electron ready, and runs Jest with whatever arguments were given.
import { createRequire } from 'node:module';
import { buildDemo, buildLibrary } from './builds.mjs';
import { prepareElectron } from './electron/index.mjs';
import { main, run } from './run.mjs';

// A real window manager and real mouse input, for tests that move and focus windows.
const DESKTOP_TOOLS = ['openbox', 'xdotool'];

const jest = createRequire(import.meta.url).resolve('jest/bin/jest');
const args = process.argv.slice(2);

await main(async () => {
  await buildLibrary();
  const env = runsProject('electron') ? await prepareElectronTests() : process.env;
  return run(process.execPath, [jest, ...args], { env });
});

async function prepareElectronTests() {
  await buildDemo();
  const { env } = await prepareElectron({ tools: DESKTOP_TOOLS });
  return env;
}

function runsProject(name) {
  const selected = valuesOf('--selectProjects');
  const isSelected = selected.length === 0 || selected.includes(name);
  return isSelected && !valuesOf('--ignoreProjects').includes(name);
}

/** Reads a list option as Jest does: `--option a b`, `--option=a`, or either more than once. */
function valuesOf(option) {
  let current;
  return args
    .flatMap((argument) => argument.split('='))
    .filter((word) => {
      if (!word.startsWith('-')) return current === option;
      current = word;
      return false;
    });
}
