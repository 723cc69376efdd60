/** `electron-redux-comm/testing/electron`: launches a real Electron app for end-to-end tests. */
export {
  launchApp,
  type AppWindow,
  type LaunchedApp,
  type LaunchOptions,
} from '../testing/electron/launch-app.js';
export type { AppProcess } from '../testing/electron/app-process.js';
