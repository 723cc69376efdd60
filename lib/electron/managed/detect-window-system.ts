import { systemOf, type System } from '../../windows/window-systems.js';
import { electron } from '../main-process.js';

export function thisSystem(): System {
  const { commandLine } = electron.app;
  return systemOf({
    platform: process.platform,
    electronMajor: parseInt(process.versions.electron),
    sessionType: process.env.XDG_SESSION_TYPE,
    ozone: commandLine.getSwitchValue('ozone-platform'),
    ozoneHint:
      commandLine.getSwitchValue('ozone-platform-hint') || process.env.ELECTRON_OZONE_PLATFORM_HINT,
  });
}
