/**
 * What a bundler gets in place of main's entries when it builds for a browser. Given the real ones,
 * it would fail on Node's modules, with errors that don't name the cause.
 */
import { CommError } from '../errors.js';

throw new CommError(
  'WRONG_PROCESS',
  "electron-redux-comm/main, /debugger and /persist belong in Electron's main process, but were bundled for a browser. In a page, import 'electron-redux-comm'. If this is main, bundle it for Node",
);
