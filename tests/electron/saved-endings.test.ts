/** `persist` when an app ends abruptly or while it is busy. */
import { expect, test } from '@jest/globals';
import { useScriptedApp, type ScriptKit } from './support/scripted-app';

const app = useScriptedApp();
const savedCount = async () =>
  (await app.run((kit) => kit.save({ count: 0 }).getState().count)).result;

test('a large state is saved when the app quits while a utility process is streaming into it', async () => {
  const { code, result } = await app.run(async ({ electron, require: load, save, streamer }) => {
    const { startRouter, attachProcess } = load('electron-redux-comm/main');
    startRouter();
    const rows = Array.from({ length: 60_000 }, (_, id) => ({ id, text: 'word '.repeat(46) }));
    const store = save({ count: 0, chat: { rows, words: 0 } });
    const addWord = () => {
      const count = store.getState().count + 1;
      store.set({ count, chat: { rows, words: count } });
    };
    await electron.app.whenReady();
    attachProcess(electron.utilityProcess.fork(streamer), { name: 'writer' });
    await load('electron-redux-comm').waitForWindow('writer');
    electron.app.on('quit', () => store.set({ count: 1000 }));
    await new Promise<void>((resolve) => {
      const onProgress = () => (addWord(), store.getState().count === 30 && resolve());
      load('electron-redux-comm/rpc')
        .remote('writer', { onProgress })
        .stream()
        .catch(() => {});
    });
    return store.getState().count;
  });
  expect([code, result]).toEqual([0, 30]);
  // Even without the journal, the JSON file has the change made by the app's own quit listener.
  expect(JSON.parse(app.text('state.json')).state.count).toBeGreaterThanOrEqual(1000);
});

// Only Windows emits `session-end`, so the test emits it and then kills the process, as Windows
// would.
test.each(['before', 'after'])(
  'a change is saved at session-end, with a window made %s persist',
  async (when) => {
    async function endSession({ electron, save, say }: ScriptKit, when: string) {
      await electron.app.whenReady();
      const AnyWindow = electron.BaseWindow ?? electron.BrowserWindow;
      const early = when === 'before' && new electron.BrowserWindow({ show: false });
      const store = save({ count: 0 });
      await store.flush();
      const window = early || new AnyWindow({ show: false });
      store.set({ count: 1 });
      window.on('session-end', () => store.set({ count: store.getState().count + 1 }));
      window.emit('session-end');
      say('ended');
      process.kill(process.pid, 'SIGKILL');
    }
    await app.run(endSession, { arg: when });
    expect(app.holders('"count": 2').sort()).toEqual(['state.json', 'state.json.bak']);
    expect(await savedCount()).toBe(2);
  },
);
