/** Throws when it is loaded anywhere but in a preload script. */
import { CommError } from '../errors.js';

// A page has no `process` unless it has Node integration. With that, it can act as its own preload.
if (typeof process === 'undefined' || process.type !== 'renderer') {
  const message =
    "'electron-redux-comm/preload' belongs in a window's preload script, and so does its '/isolated'. In main, call installPreload(); in a page, import 'electron-redux-comm'";
  throw new CommError('WRONG_PROCESS', message);
}

export const isContextIsolated: boolean = process.contextIsolated;
