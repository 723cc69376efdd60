/** The library's preload script. It gives the page, and the app's own preload, a bridge to main. */
// This import is first because, outside a preload, importing Electron may fail with a less clear
// error.
import { isContextIsolated } from './assert-preload-process.js';
import { contextBridge } from 'electron';
import { BRIDGE_KEY } from '../link/transports/transport.js';
import { createBridge, createPageToken, createPreloadBridge, scope } from './bridge.js';
import { PRELOAD_PREFIX } from './ipc-channels.js';

// An app may both import this and call installPreload(), and exposing a key twice throws.
if (!scope[BRIDGE_KEY]) {
  const token = createPageToken();
  if (isContextIsolated) contextBridge.exposeInMainWorld(BRIDGE_KEY, createBridge(token));
  scope[BRIDGE_KEY] = isContextIsolated
    ? createPreloadBridge(PRELOAD_PREFIX, token)
    : createBridge(token);
}
