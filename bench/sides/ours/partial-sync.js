// Main's part of the rows about windows that each hold one row of a large table.
import { open } from '../../app/host.js';
import { createTableReducer } from '../../app/partial-table.js';
import { createStore } from './store.js';

const openRow = (shape, index) => open({ shape, id: `row-${index}` }, { page: 'one-row' });

function serveTable(shape, rows) {
  createStore({
    reducers: { table: createTableReducer(shape, rows) },
    sync: { slices: ['table'] },
  });
}

async function openWindows({ shape, rows, windows }) {
  serveTable(shape, rows);
  const pages = [];
  for (let index = 0; index < windows; index++) pages.push(await openRow(shape, index));
  return pages;
}

export const partialSyncWorks = {
  /** An edit lasts until its window has main's result. Its bytes are all that main sends any window. */
  async partialEdit({ count, ...setUp }) {
    const pages = await openWindows(setUp);
    let sent = 0;
    for (const { webContents } of pages.map(({ window }) => window)) {
      const send = webContents.send.bind(webContents);
      webContents.send = (channel, token, frame, ...rest) => {
        sent += frame.length;
        send(channel, token, frame, ...rest);
      };
    }
    return async () => {
      sent = 0;
      const { ms } = await pages[0].edit(count);
      return { ms, bytes: sent / count };
    };
  },

  async partialHeap(setUp) {
    const [page] = await openWindows(setUp);
    return async () => {
      await page.edit(5);
      return { bytes: await page.heap() };
    };
  },

  partialFirstState({ rows, count = 3 }) {
    serveTable('object', rows);
    return async () => {
      let ms = 0;
      for (let index = 0; index < count; index++) {
        const page = await openRow('object', index);
        ms += await page.firstState();
        page.window.destroy();
      }
      return { ms: ms / count };
    };
  },
};
