// What every side's main process shares: opening windows, and taking orders from the runner.
import { app, BrowserWindow } from 'electron';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

app.on('window-all-closed', () => {});
app.disableHardwareAcceleration();
app.commandLine.appendSwitch('disable-renderer-backgrounding');
app.commandLine.appendSwitch('enable-precise-memory-info');
app.commandLine.appendSwitch('js-flags', '--expose-gc');

/**
 * Opens the side's page, which reads `setUp`. The result has the functions that the page offers,
 * and `window`. `beforeLoad` gets the window before its page starts.
 */
export async function open(setUp, { page = 'page', webPreferences, beforeLoad } = {}) {
  const window = new BrowserWindow({
    show: false,
    webPreferences: {
      sandbox: true,
      contextIsolation: true,
      backgroundThrottling: false,
      preload: join(__dirname, 'preload.js'),
      ...webPreferences,
    },
  });
  window.webContents.on('console-message', (event, level, text) => {
    if (level === 3) console.error(text);
  });
  beforeLoad?.(window);
  await window.loadFile(join(__dirname, `${page}.html`), {
    hash: encodeURI(JSON.stringify(setUp)),
  });

  const call = (name, args) =>
    window.webContents.executeJavaScript(`bench.${name}(...${JSON.stringify(args)})`);
  return new Proxy(
    { window, then: undefined },
    { get: (own, name) => (name in own ? own[name] : (...args) => call(name, args)) },
  );
}

/** Main's heap, after a garbage collection. */
export function heapInUse() {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  return process.memoryUsage().heapUsed;
}

/** Milliseconds from the sender's start until the receiver has seen all `count` arrive. */
export async function timeBurst(sender, receiver, count) {
  await receiver.expect(count);
  const start = performance.now();
  await Promise.all([receiver.arrived(), sender.send(count)]);
  return { ms: performance.now() - start };
}

/** Measures round trips between new windows, whose code the engine has yet to optimize. */
export async function timeColdVolley(openPair, count) {
  const pair = await openPair();
  const result = await pair[0].volley(count);
  for (const { window } of pair) window.destroy();
  return result;
}

/** Measures pages that do nothing but make a store with main's `rows`, each in a new window. */
export async function timeFirstLines(rows, count = 3) {
  let ms = 0;
  for (let index = 0; index < count; index++) {
    const page = await open({ rows });
    ms += await page.firstLine();
    page.window.destroy();
  }
  return { ms: ms / count };
}

/** Measures pages that do nothing but load a small store, each in a new window. */
export async function timeStarts(count = 5) {
  let ms = 0;
  for (let index = 0; index < count; index++) {
    const page = await open({}, { page: 'start' });
    ms += await page.started();
    page.window.destroy();
  }
  return { ms: ms / count };
}

/** Each of `works` sets a piece of work up, and returns the function that measures one round. */
export function host(works) {
  let measure;
  const orders = {
    async setUp({ work, params }) {
      await app.whenReady();
      measure = await works[work](params);
    },
    measure: () => measure(),
  };
  process.on('message', (order) => {
    orders[order.kind](order).then(
      (result) => process.send({ result }),
      (error) => process.send({ error: String(error?.stack ?? error) }),
    );
  });
  process.on('disconnect', () => app.exit());
}
