/**
 * Gives the debugger's page its transport to main. This is separate from the app's bridge, because
 * the page is not a peer and never joins the router.
 */
import { contextBridge, ipcRenderer } from 'electron';
import { DEBUGGER_BRIDGE_KEY, DEBUGGER_CHANNEL } from '../lib/debugger/protocol';
import type { Transport } from '../lib/link/transports/transport';

contextBridge.exposeInMainWorld(DEBUGGER_BRIDGE_KEY, {
  send: (request) => ipcRenderer.send(DEBUGGER_CHANNEL, String(request)),
  listen(receive) {
    ipcRenderer.on(DEBUGGER_CHANNEL, (_event, frame: string) => receive(frame));
  },
} satisfies Transport);
