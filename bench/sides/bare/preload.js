import { contextBridge, ipcRenderer } from 'electron';

contextBridge.exposeInMainWorld('bare', {
  send: (text) => ipcRenderer.send('text', text),
  listen: (listener) => void ipcRenderer.on('text', (_, text) => listener(text)),
  increment: (value) => ipcRenderer.invoke('increment', value),
  echo: (value) => ipcRenderer.invoke('echo', value),
});
