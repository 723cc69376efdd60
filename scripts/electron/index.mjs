import { displayFlags } from './choices.cjs';
import { hasDisplay, startVirtualDisplay } from './display.mjs';
import { findElectron } from './find.mjs';
import { ensurePackages } from './packages.mjs';
import { sandboxFlags } from './sandbox.mjs';

const ELECTRON_LIBRARIES = ['libgtk-3-0', 'libnss3', 'libasound2', 'libgbm1'];

/**
 * Makes this machine ready to run Electron: its libraries, its binary and a display.
 * A virtual display lasts until this process exits.
 *
 * @param {{ tools?: string[] }} options `tools` are Debian packages that the work needs on Linux.
 * @returns What to launch Electron with, and whether its windows go to a virtual display.
 */
export async function prepareElectron({ tools = [] } = {}) {
  const headless = !hasDisplay();
  await ensurePackages({
    required: [...new Set([...ELECTRON_LIBRARIES, ...tools, ...(headless ? ['xvfb'] : [])])],
    // A machine with no desktop may have no font either.
    wanted: headless ? ['fonts-inter'] : [],
  });

  const executable = await findElectron();
  const flags = [...sandboxFlags(executable), ...displayFlags(process.env)];
  const env = { ...process.env, ELECTRON_PATH: executable, ELECTRON_FLAGS: flags.join(' ') };
  // Terminals inside Electron-based editors can set this, and it turns Electron into plain Node.
  delete env.ELECTRON_RUN_AS_NODE;
  if (headless) env.DISPLAY = await startVirtualDisplay();
  return { executable, flags, env, headless };
}
