// `npm test`: builds, gets Electron ready, and runs Jest with whatever arguments were given.
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { buildDemo, buildLibrary } from './builds.mjs';
import { prepareElectron } from './electron/index.mjs';
import { testsNeedingX11 } from './jest/x11.cjs';
import { main, run } from './run.mjs';

// A real window manager and real mouse input, for tests that move and focus windows.
const DESKTOP_TOOLS = ['xvfb', 'openbox', 'xdotool', 'x11-utils'];
// A real keyring, for the tests of secrets.
const KEYRING_TOOLS = ['dbus', 'gnome-keyring', 'libsecret-1-0'];
if (process.env.TEST_DESKTOP === 'wayland') DESKTOP_TOOLS.push('weston');

// An app is several processes, and needs the machine to itself. The other tests can use every core.
// The repeat on the oldest peers runs only if it is asked for, as `.ci/run` does.
const STAGES = [
  [
    '--ignoreProjects',
    'electron',
    'oldest-peers',
    `--maxWorkers=${Math.min(availableParallelism(), 8)}`,
  ],
  ['--selectProjects', 'electron', '--runInBand'],
];

const jest = createRequire(import.meta.url).resolve('jest/bin/jest');
const args = process.argv.slice(2);

await main(async () => {
  await buildLibrary();
  const env = runsProject('electron') ? await prepareElectronTests() : process.env;
  for (const stage of args.length > 0 ? [args] : STAGES) {
    const code = await run(process.execPath, [jest, ...stage], { env });
    if (code !== 0) return code;
  }
  return 0;
});

async function prepareElectronTests() {
  if (process.platform !== 'linux') {
    console.log(`These need X11, and run on Linux only: ${testsNeedingX11().join(', ')}`);
  }
  await buildDemo();
  const { env } = await prepareElectron({ tools: [...DESKTOP_TOOLS, ...KEYRING_TOOLS] });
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
