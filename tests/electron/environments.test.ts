/** The library in two less common environments: a packaged app's main process, and a Web Worker. */
import { writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { buildSync } from 'esbuild';
import { useScriptedApp, type ScriptKit } from './support/scripted-app';

const app = useScriptedApp();

/** Returns, for each way to set up the middleware, whether Toolkit's immutability check ran. */
function tryChecks({ electron, require: load }: ScriptKit) {
  delete process.env.NODE_ENV;
  const { createTestNetwork } = load('electron-redux-comm/testing');
  const { configureCommStore } = load('electron-redux-comm/toolkit');
  const list = (state: number[] = [], { type }: { type: string }) => (
    type === 'push' && state.push(1),
    state
  );
  const isChecked = (options?: object) => {
    const middleware = options && ((defaults: (given: object) => unknown) => defaults(options));
    const store = configureCommStore({
      reducer: { list },
      middleware,
      comm: { connection: createTestNetwork().main },
    });
    try {
      return !store.dispatch({ type: 'push' });
    } catch {
      return true;
    }
  };
  const checked = [undefined, { immutableCheck: { warnAfter: 100 } }, { immutableCheck: true }].map(
    isChecked,
  );
  return { isPackaged: electron.app.isPackaged, checked };
}

test.each([
  [false, [true, true, true]],
  [true, [false, false, true]],
])(
  "Toolkit's checks run by default only in an unpackaged app (isPackaged: %s)",
  async (isPackaged, checked) => {
    const env = isPackaged ? { ELECTRON_FORCE_IS_PACKAGED: '1' } : {};
    expect((await app.run(tryChecks, { env })).result).toEqual({ isPackaged, checked });
  },
);

test('a Web Worker gets a WRONG_PROCESS error that suggests postMessage', async () => {
  const contents = `require('electron-redux-comm/shared').createSharedStore({ theme: 'light' })
    .ready.then(() => 'ready', ({ code, message }) => code + ': ' + message).then(postMessage);`;
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: __dirname },
    bundle: true,
    write: false,
  });
  writeFileSync(app.file('worker.js'), outputFiles[0]!.text);
  writeFileSync(app.file('page.html'), '<!doctype html>');

  const { result } = await app.run(
    async ({ electron }, page: string) => {
      await electron.app.whenReady();
      const window = new electron.BrowserWindow({ show: false, webPreferences: { sandbox: true } });
      await window.loadFile(page);
      return window.webContents.executeJavaScript(
        'new Promise((done) => (new Worker("worker.js").onmessage = ({ data }) => done(data)))',
      );
    },
    { arg: app.file('page.html') },
  );
  expect(result).toMatch(/^WRONG_PROCESS: .*Web Worker.*postMessage/);
});
