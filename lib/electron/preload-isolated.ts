/** `electron-redux-comm/preload/isolated`: a bridge for the app's preload, and none for its page. */
// This import is first because, outside a preload, importing Electron may fail with a less clear
// error.
import { isContextIsolated } from './assert-preload-process.js';
import { CommError } from '../errors.js';
import { BRIDGE_KEY } from '../link/transports/transport.js';
import { createPageToken, createPreloadBridge, scope } from './bridge.js';
import { ISOLATED_PREFIX } from './ipc-channels.js';

if (!isContextIsolated) {
  const message =
    "'electron-redux-comm/preload/isolated' needs contextIsolation. Without it, the page could use the preload's bridge";
  throw new CommError('NOT_ALLOWED', message);
}

// If installPreload() has given the page a bridge of its own, the two share that page's token.
const token = scope[BRIDGE_KEY]?.pageToken ?? createPageToken();
scope[BRIDGE_KEY] = createPreloadBridge(ISOLATED_PREFIX, token);
