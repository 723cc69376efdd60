/** Gives the debugger's page its transport. It is not the app's bridge: this page is no peer. */
import { contextBridge, ipcRenderer } from 'electron';
import { DEBUGGER_BRIDGE_KEY, DEBUGGER_CHANNEL } from '../lib/debugger/protocol';
import type { Transport } from '../lib/link/transports/transport';

contextBridge.exposeInMainWorld(DEBUGGER_BRIDGE_KEY, {
  send: (request) => ipcRenderer.send(DEBUGGER_CHANNEL, String(request)),
  listen(receive) {
    ipcRenderer.on(DEBUGGER_CHANNEL, (_event, frame: string) => receive(frame));
  },
} satisfies Transport);
