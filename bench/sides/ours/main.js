import { ipcMain } from 'electron';
import { startRecording } from 'electron-redux-comm/debugger';
import { startRouter } from 'electron-redux-comm/main';
import { serve } from 'electron-redux-comm/rpc';
import { createSharedStore } from 'electron-redux-comm/shared';
import { once } from 'node:events';
import {
  heapInUse,
  host,
  open,
  timeBurst,
  timeColdVolley,
  timeFirstLines,
  timeStarts,
} from '../../app/host.js';
import { makeRows } from '../../app/state.js';
import { liveQueryWorks } from './live-queries.js';
import { partialSyncWorks } from './partial-sync.js';
import { savedStateWorks } from './saving.js';
import { createStore } from './store.js';
import { streamWorks } from './streams.js';

const ACKNOWLEDGEMENT = /\{"kind":"ack".*\n\n/g;

startRouter();

async function openPair(forA = {}, forB = forA) {
  const pair = [await open({ role: 'a', ...forA }), await open({ role: 'b', ...forB })];
  await Promise.all(pair.map((page) => page.ready()));
  return pair;
}

/** Runs `work`, and adds to its result the characters that a window sent for each of `count` steps. */
async function withBytes({ window }, count, work) {
  let total = 0;
  const listener = ({ sender }, _token, frame) => {
    // An acknowledgement belongs to the answer that ends each step, not to the patch.
    if (sender === window.webContents) total += frame.replace(ACKNOWLEDGEMENT, '').length;
  };
  ipcMain.on('electron-redux-comm', listener);
  const result = await work();
  ipcMain.off('electron-redux-comm', listener);
  return { ...result, bytes: total / count };
}

/** The heaps after `work` has run once, as a warm-up, and after it has run `times` more. */
function measureHeaps(publisher, times, work) {
  const heaps = async () => [heapInUse(), await publisher.heap()];
  return async () => {
    await work();
    const [mainBefore, publisherBefore] = await heaps();
    for (let time = 0; time < times; time++) await work();
    const [mainAfter, publisherAfter] = await heaps();
    return { mainBefore, mainAfter, publisherBefore, publisherAfter };
  };
}

host({
  ...savedStateWorks,
  ...partialSyncWorks,
  ...liveQueryWorks,
  ...streamWorks,

  async burst({ count, enhancerLast, sync, isRecorded }) {
    if (isRecorded) startRecording();
    if (sync) createStore({ sync });
    const [a, b] = await openPair({ enhancerLast, sync });
    return () => timeBurst(a, b, count);
  },

  async roundTrip({ count }) {
    const [a] = await openPair();
    return () => a.volley(count);
  },

  coldRoundTrip({ count }) {
    return () => timeColdVolley(openPair, count);
  },

  async counter({ rows, count }) {
    const [a, b] = await openPair({ table: { shape: 'object', rows } });
    await Promise.all([a.followCounter(), b.followCounter()]);
    return () => a.countInTurn(count);
  },

  async edit({ rule = 'true', count, followers = 1, ...table }) {
    const [a, b] = await openPair({ table }, {});
    if (followers === 0) return () => a.editInTurn(count, true);
    await b.followRows(rule);
    for (let index = 1; index < followers; index++) {
      await (await open({ role: `follower-${index}` })).followRows(rule);
    }
    return async () => {
      const result = await withBytes(a, count, () => a.editInTurn(count));
      if ((await a.hashOwn(rule)) !== (await b.hashMirror()))
        throw new Error('The mirror is wrong.');
      return result;
    };
  },

  async snapshot({ shape, rows }) {
    const [, b] = await openPair({ table: { shape, rows } }, {});
    return () => b.fetchRows(rows);
  },

  start: () => timeStarts,

  async hooks({ rows, step }) {
    const [a, b] = await openPair({ table: { shape: 'object', rows, edit: 'all' } }, {});
    return async () => {
      const mount = await b.mountHooks(rows);
      const start = performance.now();
      await Promise.all([b.rendered(), a.editAll()]);
      const edit = { ms: performance.now() - start };
      await b.unmountHooks();
      return { mount, edit }[step];
    };
  },

  firstLine({ rows }) {
    const all = makeRows(rows);
    createStore({ reducers: { rows: () => all }, sync: { slices: ['rows'] } });
    return () => timeFirstLines(rows);
  },

  async dispatch({ count, isPlain }) {
    const [a] = await openPair({ isAlone: true });
    return () => a.dispatchAlone(count, isPlain);
  },

  async sharedBurst({ count }) {
    createSharedStore({ count: 0 });
    const [a, b] = await openPair();
    await Promise.all([a.share(), b.share()]);
    return () => timeBurst(a, b, count);
  },

  async calls({ method, count }) {
    serve({ increment: (value) => value + 1, echo: (value) => value });
    const page = await open({ role: 'a' });
    return () => page[method](count);
  },

  async heapAfterActions({ count }) {
    const [a, b] = await openPair();
    return measureHeaps(a, 10, () => timeBurst(a, b, count / 10));
  },

  async heapAfterReloads({ count }) {
    const [a, b] = await openPair({ table: { shape: 'Map', rows: 1000, edit: 'set' } }, {});
    return measureHeaps(a, 5, async () => {
      for (let reload = 0; reload < count / 5; reload++) {
        b.window.webContents.reload();
        await once(b.window.webContents, 'did-finish-load');
        await b.followRows('filterKeys');
        await a.editInTurn(1);
      }
    });
  },
});
