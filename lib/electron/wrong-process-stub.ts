/**
 * A bundler that builds for a browser gets this file in place of the main-only entries. With the
 * real entries, the build would fail on Node's modules, with errors that do not name the cause.
 */
import { CommError } from '../errors.js';

throw new CommError(
  'WRONG_PROCESS',
  "electron-redux-comm/main, /debugger and /persist belong in Electron's main process, but were bundled for a browser. In a page, import 'electron-redux-comm'. If this is main, bundle it for Node",
);
