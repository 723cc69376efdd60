import { contextBridge, ipcRenderer } from 'electron';

contextBridge.exposeInMainWorld('bare', {
  send: (text) => ipcRenderer.send('text', text),
  listen: (listener) => void ipcRenderer.on('text', (_, text) => listener(text)),
  increment: (value) => ipcRenderer.invoke('increment', value),
  echo: (value) => ipcRenderer.invoke('echo', value),
  chunk: (index) => ipcRenderer.invoke('chunk', index),
  askForLines: (count) => ipcRenderer.send('lines', count),
  onLine: (listener) => void ipcRenderer.on('line', (_, line) => listener(line)),
});
