/** Gives the page a transport: two functions that carry strings. */
import { contextBridge, ipcRenderer } from 'electron';
import { writeEnvelope } from '../link/frames.js';
import { BRIDGE_KEY, type Transport } from '../link/transport.js';
import { ANY_PAGE, FRAME_CHANNEL, PROBE_CHANNEL, siteOf } from './channels.js';

if (!ipcRenderer) {
  const message =
    "'electron-redux-comm/preload' belongs in a window's preload script. In main, call installPreload()";
  throw Object.assign(new Error(message), { name: 'CommError', code: 'WRONG_PROCESS' });
}

const scope = globalThis as { [BRIDGE_KEY]?: Transport };

// An app may both import this and call installPreload(), and exposing a key twice throws.
if (!scope[BRIDGE_KEY]) {
  const bridge = createBridge();
  scope[BRIDGE_KEY] = bridge;
  if (process.contextIsolated) contextBridge.exposeInMainWorld(BRIDGE_KEY, bridge);
}

function createBridge(): Transport {
  // Around a navigation, Electron can credit a message to the next page, or hand it to that one.
  // The token, which the page never sees, says which page load a frame belongs to.
  const token = crypto.getRandomValues(new Uint32Array(3)).join('-') + siteOf(location);
  let receive: ((frame: string) => void) | undefined;

  ipcRenderer.on(FRAME_CHANNEL, (_event, addressee: string, frame: string) => {
    if (addressee === token || addressee === ANY_PAGE) receive?.(frame);
  });

  function probe(): void {
    ipcRenderer.invoke(PROBE_CHANNEL).catch(() => {
      const message = "main is not routing. Call startRouter() from 'electron-redux-comm/main'";
      receive?.(writeEnvelope({ kind: 'refused', error: { code: 'NO_ROUTER', message } }));
    });
  }

  return {
    send(frame) {
      if (typeof frame === 'string') ipcRenderer.send(FRAME_CHANNEL, token, frame);
    },
    listen(listener) {
      if (!receive) probe();
      receive = listener;
    },
  };
}
