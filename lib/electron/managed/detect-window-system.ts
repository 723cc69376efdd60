/** Reads the platform and Electron's command line, to find out which window system quirks apply. */
import { windowSystemOf, type WindowSystem } from '../../windows/window-systems.js';
import { electron } from '../main-process.js';

export function detectWindowSystem(): WindowSystem {
  const { commandLine } = electron.app;
  return windowSystemOf({
    platform: process.platform,
    electronMajor: parseInt(process.versions.electron),
    sessionType: process.env.XDG_SESSION_TYPE,
    ozone: commandLine.getSwitchValue('ozone-platform'),
    ozoneHint:
      commandLine.getSwitchValue('ozone-platform-hint') || process.env.ELECTRON_OZONE_PLATFORM_HINT,
  });
}
