export {
  launchApp,
  type AppWindow,
  type LaunchedApp,
  type LaunchOptions,
} from '../testing/electron/launch-app.js';
export type { AppProcess, StateOptions, WaitOptions } from '../testing/electron/process.js';
