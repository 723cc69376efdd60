/** What the preload knows of its process. Loading this anywhere else throws. */
import { CommError } from '../errors.js';

// A page has no `process` at all, unless it has Node, and then it can be its own preload.
if (typeof process === 'undefined' || process.type !== 'renderer') {
  const message =
    "'electron-redux-comm/preload' belongs in a window's preload script. In main, call installPreload(); in a page, import 'electron-redux-comm'";
  throw new CommError('WRONG_PROCESS', message);
}

export const isContextIsolated: boolean = process.contextIsolated;
