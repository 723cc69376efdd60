// The floor: strings over Electron's own IPC, with no library, no store and no guarantee.
import { ipcMain } from 'electron';
import { host, open, timeBurst, timeStarts } from '../../app/host.js';
import { chunkAt, lineAt } from '../../app/streams.js';

async function openPair(setUp) {
  const pair = [await open(setUp), await open({})];
  const [a, b] = pair.map(({ window }) => window.webContents);
  ipcMain.on('text', ({ sender }, text) => (sender === a ? b : a).send('text', text));
  return pair;
}

ipcMain.handle('increment', (_, value) => value + 1);
ipcMain.handle('echo', (_, value) => value);
ipcMain.handle('chunk', (_, index) => chunkAt(index));
ipcMain.on('lines', ({ sender }, count) => {
  for (let index = 0; index < count; index++) sender.send('line', lineAt(index));
});

host({
  start: () => timeStarts,
  async burst({ count }) {
    const [a, b] = await openPair({});
    return () => timeBurst(a, b, count);
  },
  async snapshot({ rows }) {
    const [, b] = await openPair({ rows });
    return () => b.fetchRows(rows);
  },
  async stream({ kind, count }) {
    const page = await open({});
    return () => page[kind](count);
  },
  async calls({ method, count }) {
    const page = await open({});
    return () => page[method](count);
  },
});
