/** Real windows that reload, navigate, close, crash or hang. */
import { describe, expect, test } from '@jest/globals';
import type { PageKit } from './fixtures/stage/page';
import { asText, range, useStage, type Actor } from './support/stage';

const stage = useStage();
const follow = (windowName: string) => ({
  subscribeTo: [{ windowName, actionTypes: ['SET'], stateFilter: { Data: true } }],
});

describe('a subscriber that reloads', () => {
  test('20 times under load is registered once, receives each action once, and has an up-to-date mirror', async () => {
    const publisher = await stage.join('publisher');
    const subscriber = await stage.join('subscriber', follow('publisher'));
    await publisher.run((kit) => {
      let count = 0;
      kit.notes.timer = setInterval(() => kit.set({ count: ++count, [count % 7]: count }), 2);
    });

    for (let round = 0; round < 20; round++) {
      await subscriber.reload();
      await subscriber.expect((kit) => kit.heard.length > 5, true);
      const sets = (await subscriber.run((kit) => kit.payloads('SET'))) as { count: number }[];
      expect(sets.map(({ count }) => count)).toEqual(range(sets.length, sets[0]!.count));
    }

    const Data = await publisher.run((kit) => {
      clearInterval(kit.notes.timer as number);
      return kit.store.getState().Data;
    });
    await subscriber.expect((kit) => kit.mirror('publisher'), { Data });
    await stage.expect((kit) => kit.members(), ['publisher', 'subscriber']);
    const comings = ['+subscriber', ...range(20).flatMap(() => ['-subscriber', '+subscriber'])];
    await publisher.expect((kit) => [kit.presence, kit.errors], [comings, []]);
  }, 180_000);

  test('into a page that subscribes to nothing costs the publisher no more work', async () => {
    const publisher = await stage.join('publisher');
    const countReads = () =>
      publisher.run(async (kit) => {
        let reads = 0;
        const get = () => ++reads;
        kit.set({ probe: Object.defineProperty({}, 'field', { enumerable: true, get }) });
        await new Promise((resolve) => setTimeout(resolve));
        return reads;
      });
    const alone = await countReads();
    const subscriber = await stage.join('subscriber', follow('publisher'));
    await subscriber.expect((kit) => kit.status('publisher'), 'live');
    expect(await countReads()).toBeGreaterThan(alone);

    await subscriber.load(stage.url({ windowName: 'subscriber' }));
    await publisher.expect((kit) => kit.presence.length, 3);

    expect(await countReads()).toBe(alone);
  });
});

describe('a renderer that is killed', () => {
  test('makes its subscribers stale, and after a reload they are live with none of its old keys', async () => {
    const publisher = await stage.join('publisher');
    const subscriber = await stage.join('subscriber', follow('publisher'));
    await publisher.run((kit) => kit.set({ before: 1 }));
    await subscriber.expect((kit) => kit.store.getState().Data, { before: 1 });

    await publisher.kill();
    await subscriber.expect((kit) => kit.status('publisher'), 'stale');
    await subscriber.run((kit) => kit.send('publisher', 'SET', { held: 2 }));
    await publisher.reload();

    await subscriber.expect(
      (kit) => [kit.status('publisher'), kit.mirror('publisher'), kit.store.getState().Data],
      ['live', { Data: { held: 2 } }, { held: 2 }],
    );
  });

  test('can be reloaded by the app as soon as it is gone', async () => {
    const page = await stage.open();
    await stage.run((kit, id) => {
      const contents = kit.contents(id);
      contents.on('render-process-gone', () => setImmediate(() => contents.reload()));
    }, page.id);
    const watcher = await stage.join('watcher');
    await page.load(stage.url({ windowName: 'page' }));
    await watcher.expect((kit) => kit.presence, ['+page']);

    await page.kill();

    await watcher.expect((kit) => kit.presence, ['+page', '-page', '+page']);
  });
});

describe('navigation', () => {
  type Step = (page: Actor) => Promise<unknown>;
  const loadAndFail = (page: Actor, url: string) => expect(page.load(url)).rejects.toThrow(/ERR_/);

  const harmless: Record<string, Step> = {
    pushState: (page) => page.run(() => history.pushState({}, '', '/elsewhere')),
    'a hash change': (page) =>
      page.run(async () => {
        location.hash = 'section';
        await new Promise((resolve) => addEventListener('hashchange', resolve));
      }),
    'an iframe that loads, and one that fails to': (page) =>
      page.run(async () => {
        for (const src of ['page.html', 'hang-up']) {
          const frame = Object.assign(document.createElement('iframe'), { src });
          await new Promise((resolve) => (document.body.appendChild(frame).onload = resolve));
        }
      }),
    'a navigation that main cancels': (page) =>
      stage.run(async (kit, id) => {
        const contents = kit.contents(id);
        void contents.executeJavaScript('location.href = "page.html"');
        await new Promise((resolve) =>
          contents.once('will-navigate', (event) => resolve(event.preventDefault())),
        );
      }, page.id),
    'a navigation that gets no content': (page) =>
      loadAndFail(page, `${stage.files.httpSite}/no-content`),
    'loadURL with an address that is not valid': (page) => loadAndFail(page, 'no address'),
  };

  test.each(Object.entries(harmless))('%s keeps the page connected', async (_, step) => {
    const watcher = await stage.join('watcher', follow('page'));
    const page = await stage.open(stage.url({ windowName: 'page' }, stage.files.httpSite));
    await watcher.expect((kit) => kit.status('page'), 'live');

    await step(page);

    await watcher.run((kit) => kit.send('page', 'SET', { after: true }));
    await watcher.expect((kit) => kit.mirror('page'), { Data: { after: true } });
    await watcher.expect((kit) => [kit.presence, kit.errors], [['+page'], []]);
  });

  const leaving: Record<string, Step> = {
    'a page that makes no store': (page) => page.load(stage.url()),
    'about:blank': (page) => page.load('about:blank'),
    'a file that is missing': (page) => loadAndFail(page, `${stage.files.fileSite}/missing.html`),
    'a server that hangs up': (page) => loadAndFail(page, `${stage.files.httpSite}/hang-up`),
    async 'a page without the preload'(page) {
      const preloads = await stage.run((kit) => {
        const session = kit.electron.session.defaultSession;
        const paths = session.getPreloads();
        session.setPreloads([]);
        return paths;
      });
      await page.load(stage.url());
      const bridge = await page.run((kit) => typeof kit.bridge);
      await stage.run((kit, all) => kit.electron.session.defaultSession.setPreloads(all), preloads);
      expect(bridge).toBe('undefined');
    },
  };

  test.each(Object.entries(leaving))('to %s frees the name', async (_, step) => {
    await step(await stage.join('page'));

    await stage.expect((kit) => kit.members(), []);
    await stage.join('page');
  });
});

describe('messages sent as a page starts or ends', () => {
  const expectInMain = (...types: string[]) =>
    stage.expect(
      (kit) => kit.heard.map(({ type, source }) => `${type} from ${source}`),
      types.map((type) => `${type} from page`),
    );

  test('an action arrives from a page that sends it at start-up and closes immediately', async () => {
    await stage.run((kit) => kit.start());
    const url = stage.url((kit) => {
      kit.start({ windowName: 'page' });
      kit.send(kit.comm.ELECTRON_PROCESS_NAME, 'FIRST');
      close();
    });
    await stage.run((kit, url) => void kit.createWindow().loadURL(url).catch(String), url);

    await expectInMain('FIRST');
    await stage.expect((kit) => kit.presence, ['+page', '-page']);
  });

  const endings: Record<string, (page: Actor) => Promise<unknown>> = {
    'a close by main': (page) => stage.run((kit, id) => kit.windowOf(id).close(), page.id),
    'a reload': (page) => page.reload(),
    'a navigation to another site': (page) => page.load(stage.url({}, stage.files.httpSite)),
  };

  test.each(Object.entries(endings))('actions sent while unloading survive %s', async (_, end) => {
    await stage.run((kit) => kit.start());
    const page = await stage.join('page');
    await page.run((kit) => {
      for (const type of ['beforeunload', 'pagehide', 'unload']) {
        addEventListener(type, () => kit.send(kit.comm.ELECTRON_PROCESS_NAME, type));
      }
    });

    await end(page);

    await expectInMain('beforeunload', 'pagehide', 'unload');
  });

  // By `pagehide`, Electron has destroyed a `WebContents` whose page closed itself.
  test('actions sent in the same tick as window.close(), or from beforeunload, arrive', async () => {
    await stage.run((kit) => kit.start());
    await stage.join('page');
    const { page } = await stage.app.window('page');
    const script = asText((kit: PageKit) => {
      addEventListener('beforeunload', () => kit.send(kit.comm.ELECTRON_PROCESS_NAME, 'LEAVING'));
      kit.send(kit.comm.ELECTRON_PROCESS_NAME, 'BEFORE');
      close();
      kit.send(kit.comm.ELECTRON_PROCESS_NAME, 'AFTER');
    });
    await stage.app.closeFromPage(page, script);

    await expectInMain('BEFORE', 'LEAVING', 'AFTER');
  });

  test('an old page that disconnects after the new page has joined does not disconnect the new page', async () => {
    await stage.run((kit) => kit.start());
    const page = await stage.join('page');
    await page.run((kit) =>
      addEventListener('pagehide', () => {
        // The next page is in another process, which does not wait for this one.
        for (const end = Date.now() + 300; Date.now() < end;);
        kit.store.disconnect();
      }),
    );

    await page.load(stage.url({ windowName: 'page' }, stage.files.httpSite));

    await stage.expect(
      (kit) => kit.electron.app.getAppMetrics().filter((each) => each.type === 'Tab').length,
      1,
    );
    await stage.run((kit) => kit.send('page', 'HELLO'));
    await page.expect((kit) => [kit.heard.length, kit.errors], [1, []]);
    await stage.expect((kit) => kit.presence, ['+page', '-page', '+page']);
  });
});

test.each(['destroy', 'close', 'kill'])(
  'a window that is ended by %s() during a send to ALL_WINDOWS does not affect delivery to the others',
  async (ending) => {
    await stage.run((kit) => kit.start());
    const [victim, survivor] = [await stage.join('victim'), await stage.join('survivor')];

    const count = await stage.run(
      async (kit, { id, ending }) => {
        const [window, contents] = [kit.windowOf(id), kit.contents(id)];
        let count = 0;
        const sendOne = () => kit.send(kit.comm.ALL_WINDOWS, 'NUMBER', count++);
        // Also send from the events that fire while the window is partly torn down.
        window.on('close', sendOne).on('closed', sendOne);
        contents.on('destroyed', sendOne).prependListener('render-process-gone', sendOne);
        while (count < 100 || kit.members().includes('victim')) {
          sendOne();
          if (count === 50) {
            if (ending === 'kill') process.kill(contents.getOSProcessId(), 'SIGKILL');
            else window[ending as 'close']();
          }
          await new Promise((resolve) => setImmediate(resolve));
        }
        window.off('closed', sendOne);
        if (ending === 'kill') contents.off('destroyed', sendOne);
        return count;
      },
      { id: victim.id, ending },
    );

    await survivor.expect((kit) => kit.payloads('NUMBER'), range(count));
    await stage.expect((kit) => kit.retained(), { held: 0, backlog: 0 });
    const errors = await stage.run((kit) => kit.errors.map((each) => [each.code, each.target]));
    for (const error of errors) expect(error).toEqual(['PEER_GONE', 'victim']);
  },
);

test('a hidden window works without timers or animation frames, even for auto-batched actions', async () => {
  const watcher = await stage.join('watcher', follow('hidden'));
  const url = stage.url((kit) => {
    // Chromium throttles these functions in a hidden window. Here they never fire at all.
    const never = () => 0;
    Object.assign(window, { setTimeout: never, setInterval: never, requestAnimationFrame: never });
    const sagas = kit.createSagaMiddleware();
    const enhancer = kit.comm.ElectronReduxCommEnhancer({ windowName: 'hidden' });
    kit.store = kit.toolkit.configureStore({
      reducer: kit.reducers,
      middleware: (defaults) => defaults().concat(kit.recorder, sagas),
      enhancers: (defaults) => defaults().prepend(enhancer),
    }) as never;
    sagas.run(kit.comm.ElectronReduxCommSaga);
  });
  const hidden = await stage.open(url, { show: false, paintWhenInitiallyHidden: false });
  await watcher.expect((kit) => kit.status('hidden'), 'live');

  await hidden.run((kit) => {
    kit.store.subscribe(() => (kit.notes.wasNotified = true));
    kit.store.dispatch({ type: 'SET', ...kit.toolkit.prepareAutoBatched()({ batched: 1 }) });
  });
  await watcher.expect((kit) => kit.mirror('hidden'), { Data: { batched: 1 } });
  expect(await hidden.run((kit) => kit.notes)).toEqual({});

  await watcher.run((kit) => kit.send('hidden', 'SET', { received: 2 }));
  await watcher.expect((kit) => kit.mirror('hidden'), { Data: { batched: 1, received: 2 } });
});

describe('several pages in one window', () => {
  async function expectSeparatePeers(host: Actor, ids: number[]) {
    const [left, right] = ids.map(stage.actor) as [Actor, Actor];
    await stage.expect((kit) => kit.members(), ['host', 'left', 'right']);
    await left.run((kit) => kit.send('right', 'HELLO'));
    await right.expect((kit) => kit.heard, [{ type: 'HELLO', source: 'left' }]);
    const windowId = await stage.run((kit, id) => kit.windowOf(id).id, host.id);
    await stage.expect(
      (kit) => ['left', 'right'].map(kit.main.getWindowIdByName),
      [windowId, windowId],
    );
    expect(await stage.run((kit, id) => kit.main.getWindowNameById(id), windowId)).toBe('host');

    await right.run((kit) => void (kit.presence.length = 0));
    await left.reload();
    await right.expect((kit) => kit.presence, ['-left', '+left']);
    await host.expect((kit) => kit.heard, []);
  }
  const urls = () => ['left', 'right'].map((windowName) => stage.url({ windowName }));

  test('two <webview>s are separate peers, and leave with their elements', async () => {
    const webPreferences = { webviewTag: true };
    const host = await stage.open(stage.url({ windowName: 'host' }), { webPreferences });
    const addView = (src: string) =>
      host.run(async (_, src) => {
        const view = document.body.appendChild(
          Object.assign(document.createElement('webview'), { src }),
        );
        await new Promise((resolve) => view.addEventListener('did-finish-load', resolve));
        return (view as Electron.WebviewTag).getWebContentsId();
      }, src);

    await expectSeparatePeers(host, await Promise.all(urls().map(addView)));

    await host.run(() => document.querySelector('webview')!.remove());
    await stage.expect((kit) => kit.members(), ['host', 'right']);
    await host.reload();
    await stage.expect((kit) => kit.members(), ['host']);
  });

  test('two views are separate peers', async () => {
    const host = await stage.join('host');
    const addView = (url: string) =>
      stage.run(
        async (kit, { id, url }) => {
          const { BrowserView, WebContentsView } = kit.electron;
          const view =
            parseInt(process.versions.electron) < 30 ? new BrowserView() : new WebContentsView();
          if (view instanceof BrowserView) kit.windowOf(id).addBrowserView(view);
          else kit.windowOf(id).contentView.addChildView(view);
          const contents = view.webContents;
          kit.windowOf(id).on('closed', () => contents.isDestroyed() || contents.close());
          await contents.loadURL(url);
          return contents.id;
        },
        { id: host.id, url },
      );

    await expectSeparatePeers(host, await Promise.all(urls().map(addView)));
  });
});

test('a page opened by window.open() is a peer of its own', async () => {
  const opener = await stage.join('opener');
  await opener.run((_, url) => void open(url)!.document, stage.url({ windowName: 'child' }));

  await opener.expect((kit) => kit.presence, ['+child']);
});

test('a renderer that hangs has a bounded backlog in main, and catches up when it resumes', async () => {
  const LIMIT = 200_000;
  await stage.run((kit, backlogBytes) => kit.route({ limits: { backlogBytes } }), LIMIT);
  const publisher = await stage.join('publisher');
  const sleeper = await stage.open(
    stage.url({ windowName: 'sleeper', ...follow('publisher') }, stage.files.httpSite),
  );
  await sleeper.expect((kit) => kit.status('publisher'), 'live');
  await sleeper.run((kit) =>
    kit.store.dispatch(kit.comm.unsubscribeFromWindowActions('publisher') as never),
  );
  await stage.hang(sleeper);

  for (const round of range(40)) {
    await publisher.run((kit, round) => {
      kit.set({ text: `${round}`.padEnd(20_000, `${round}`) });
      kit.send('sleeper', 'NUMBER', round);
    }, round);
    expect((await stage.run((kit) => kit.retained())).backlog).toBeLessThan(LIMIT * 1.5);
  }
  await publisher.expect((kit) => kit.errors.at(-1)?.actions?.at(-1)?.payload, 39);
  stage.files.stalled.pop()!.end();

  await sleeper.expect((kit) => kit.mirror('publisher'), { Data: { text: '39'.repeat(10_000) } });
  const errors = await publisher.run((kit) => kit.errors);
  for (const error of errors)
    expect(error).toMatchObject({ code: 'LIMIT_EXCEEDED', delivered: 'no' });
  const returned = errors.flatMap(({ actions }) => actions!.map(({ payload }) => payload));
  const heard = await sleeper.run((kit) => kit.payloads('NUMBER'));
  expect([...heard, ...returned]).toEqual(range(40));
  await sleeper.expect((kit) => kit.errors.map(({ code }) => code), ['LIMIT_EXCEEDED']);
});
