/** Security checks in real Electron: which pages may join, and what a joined page cannot do. */
import { afterAll, afterEach, beforeAll, describe, expect, jest, test } from '@jest/globals';
import fc from 'fast-check';
import { openStage, range, useStage, type Actor, type Stage } from './support/stage';

const stage = useStage(
  (kit) => {
    const { app, protocol } = kit.electron;
    protocol.registerSchemesAsPrivileged([{ scheme: 'standard', privileges: { standard: true } }]);
    void app.whenReady().then(() => {
      for (const scheme of ['standard', 'plain', 'chromebook']) {
        protocol.handle(scheme, ({ url }) => {
          const isScript = url.endsWith('page.js');
          const path = kit.ownPreload.replace('preload.js', isScript ? 'page.js' : 'page.html');
          const html = `<body><script src="${scheme}://bundle/page.js"></script>`;
          const headers = { 'Content-Type': isScript ? 'text/javascript' : 'text/html' };
          return new Response(isScript ? kit.require('node:fs').readFileSync(path) : html, {
            headers,
          });
        });
      }
    });
    kit.route();
    kit.main.installPreload();
  },
  // Hosts under .test play the part of web sites, and resolve to the tests' own server.
  { args: ['--no-proxy-server', '--host-resolver-rules=MAP *.test 127.0.0.1'] },
);

afterEach(() => void jest.restoreAllMocks());

const siteAt = (host: string) => stage.files.httpSite.replace('127.0.0.1', host);
const openAt = (site: string, windowName = 'page') => stage.open(stage.url({ windowName }, site));
const expectJoined = (page: Actor) =>
  page.expect((kit) => kit.windows().includes(kit.name()!), true);

async function expectRefused(page: Actor, code: string, reason: RegExp) {
  const error = { code, message: expect.stringMatching(reason) };
  await page.expect((kit) => [kit.errors[0], kit.windows()], [error, []]);
}

describe('by default', () => {
  test.each(['127.0.0.1', 'localhost', 'app.localhost'])('a page from %s joins', async (host) => {
    await expectJoined(await openAt(siteAt(host)));
  });

  test.each(['standard://bundle', 'plain://bundle', 'plain://Bundle', 'chromebook://bundle'])(
    'a page from the app’s own %s joins',
    async (site) => expectJoined(await openAt(site)),
  );

  test('a page whose address has a user name joins', async () => {
    await expectJoined(await openAt(siteAt('user:word@127.0.0.1')));
  });

  test.each(['web.test', 'localhost.test', '127.0.0.1.test'])('%s is refused', async (host) => {
    await expectRefused(await openAt(siteAt(host)), 'NOT_ALLOWED', /own pages.*authorize/);
  });

  test('a data: page is refused', async () => {
    const page = await stage.open(
      `data:text/html,<script src="${stage.files.httpSite}/page.js"></script>`,
    );
    await page.run((kit) => kit.start());
    await expectRefused(page, 'NOT_ALLOWED', /data:/);
  });

  test('a refused page receives nothing, sends nothing and takes no name, and main gets an error', async () => {
    const desk = await stage.join('desk');
    const url = stage.url((kit) => {
      kit.start({
        windowName: 'page',
        subscribeTo: [{ windowName: 'desk', stateFilter: { Data: true } }],
      });
      kit.send('desk', 'UNWANTED');
    }, siteAt('web.test'));
    const page = await stage.open(url);
    await page.expect(
      (kit) => kit.errors[1],
      expect.objectContaining({ actions: [{ type: 'UNWANTED' }], delivered: 'no' }),
    );
    await page.run((kit) => {
      const frames: string[] = (kit.notes.frames = []);
      kit.bridge.listen((frame) => frames.push(frame));
      kit.bridge.send('{"kind":"send","topic":"action","to":["desk"]}\n[{"type":"UNWANTED"}]\n');
    });

    const rightful = await stage.join('page');
    await rightful.run((kit) => kit.send(kit.comm.ALL_WINDOWS, 'NEWS'));

    await desk.expect((kit) => kit.heard, [{ type: 'NEWS', source: 'page' }]);
    await page.expect((kit) => [kit.notes.frames, kit.status('desk')], [[], 'waiting']);
    await stage.expect((kit) => kit.routerErrors.map(({ code }) => code), ['NOT_ALLOWED']);
  });

  test('a window that navigates to the web stops receiving', async () => {
    const page = await stage.join('page');
    await page.load(stage.url({ windowName: 'page' }, siteAt('web.test')));

    await expectRefused(page, 'NOT_ALLOWED', /web\.test/);
    await stage.expect((kit) => kit.members(), []);
  });

  test.each([
    [false, 'NO_PRELOAD'],
    [true, 'NOT_ALLOWED'],
  ])(
    'with preloads in subframes %s, an iframe gets %s',
    async (nodeIntegrationInSubFrames, code) => {
      const url = stage.url({ windowName: 'page' }, stage.files.httpSite);
      const page = await stage.open(url, { webPreferences: { nodeIntegrationInSubFrames } });
      await page.run(
        (_, src) =>
          new Promise<void>((resolve) =>
            document.body.append(
              Object.assign(document.createElement('iframe'), { src, onload: () => resolve() }),
            ),
          ),
        stage.url({ windowName: 'iframe' }, siteAt('localhost')),
      );

      await stage.expect(
        (kit) =>
          kit.electron.webContents
            .getAllWebContents()[0]!
            .mainFrame.frames[0]!.executeJavaScript('globalThis.kit?.errors'),
        [{ code, message: expect.stringMatching(/iframe/) }],
      );
      await stage.expect((kit) => kit.members(), ['page']);
    },
  );
});

describe('in a packaged app', () => {
  let packaged: Stage;
  beforeAll(async () => {
    packaged = await openStage(stage.files, undefined, {
      env: { ELECTRON_FORCE_IS_PACKAGED: '1' },
    });
  });
  afterAll(() => packaged.app.close());

  test('a file joins, and a page from loopback does not', async () => {
    await packaged.join('file');
    const page = await packaged.open(packaged.url({}, stage.files.httpSite));
    await expectRefused(page, 'NOT_ALLOWED', /127\.0\.0\.1/);
  });
});

describe('authorize', () => {
  test('receives the page’s details, and can override the default in both directions', async () => {
    await stage.run((kit) => {
      const asked: unknown[] = (kit.notes.asked = []);
      kit.route({
        authorize({ webContents, ...facts }) {
          asked.push({ id: webContents.id, ...facts });
          return !facts.allowedByDefault;
        },
      });
    });
    const urls = [stage.url({ windowName: 'web' }, siteAt('web.test')), stage.url({})];
    const [web, file] = [await stage.open(urls[0]), await stage.open(urls[1])];

    await expectJoined(web);
    await expectRefused(file, 'NOT_ALLOWED', /authorize refused/);
    await stage.expect(
      (kit) => kit.notes.asked,
      [
        { id: web.id, url: urls[0], windowName: 'web', allowedByDefault: false },
        { id: file.id, url: urls[1], windowName: `window-${file.id}`, allowedByDefault: true },
      ],
    );
  });

  test('is called again when a page changes its name', async () => {
    await stage.run((kit) => kit.route({ authorize: ({ windowName }) => windowName !== 'admin' }));
    const page = await stage.join('guest');
    await page.run((kit) => kit.start({ windowName: 'admin' }));

    await expectRefused(page, 'NOT_ALLOWED', /authorize refused/);
    await stage.expect((kit) => kit.members(), []);
  });

  test.each([
    ['throws', /authorize threw: no list/],
    ['resolves', /true or false, at once/],
    ['rejects', /true or false, at once/],
    ['truthy', /true or false/],
    ['silent', /true or false/],
  ])('refuses the page unless it returns true synchronously: %s', async (kind, reason) => {
    await stage.run((kit, kind) => {
      const fail = () => {
        throw new Error('no list');
      };
      const all = {
        throws: fail,
        resolves: async () => true,
        rejects: async () => fail(),
        truthy: () => 1,
        silent() {},
      };
      kit.route({ authorize: all[kind as 'throws'] });
    }, kind);

    const shownToPage = kind === 'throws' ? /authorize threw$/ : reason;
    await expectRefused(await openAt(stage.files.fileSite), 'NOT_ALLOWED', shownToPage);
    await stage.expect(
      (kit) => kit.routerErrors,
      [{ code: 'NOT_ALLOWED', message: expect.stringMatching(reason) }],
    );
  });

  test('may destroy the window that it refuses', async () => {
    await stage.run((kit) =>
      kit.route({
        authorize: ({ webContents }) => (kit.windowOf(webContents.id).destroy(), false),
      }),
    );
    await stage.run(
      (kit, url) => void kit.createWindow().loadURL(url).catch(String),
      stage.url({}),
    );

    await stage.expect((kit) => kit.routerErrors.map(({ code }) => code), ['NOT_ALLOWED']);
  });
});

describe('no page can', () => {
  test('take main’s name, a live window’s, or one bound to another window', async () => {
    await stage.run((kit) => {
      kit.start({ windowName: 'hub' });
      kit.main.nameWindow(kit.createWindow().webContents, 'bound');
    });
    await stage.join('live');

    for (const name of ['hub', 'live', 'bound']) {
      await expectRefused(await openAt(stage.files.fileSite, name), 'NAME_TAKEN', new RegExp(name));
    }
    await expectRefused(
      await openAt(stage.files.fileSite, 'ELECTRON_PROCESS'),
      'NAME_TAKEN',
      /main/,
    );
    await stage.expect((kit) => kit.members(), ['hub', 'live']);
    await stage.run((kit) => void kit.comm.connect({ windowName: kit.comm.ELECTRON_PROCESS_NAME }));
  });

  test('forge a source, in an action or in its envelope', async () => {
    const [desk, page] = [await stage.join('desk'), await stage.join('page')];
    await page.run((kit) => {
      const from = { id: 0, name: kit.comm.ELECTRON_PROCESS_NAME };
      const body = JSON.stringify([{ type: 'FORGED', meta: { comm: { source: from.name } } }]);
      for (const kind of ['deliver', 'send']) {
        kit.bridge.send(
          `${JSON.stringify({ kind, topic: 'action', to: ['desk'], from })}\n${body}\n`,
        );
      }
    });

    await desk.expect((kit) => kit.heard, [{ type: 'FORGED', source: 'page' }]);
  });

  test('read unexposed state through a filter or a selector, or by posing as the test process', async () => {
    const desk = await stage.join('desk', {
      expose: { stateFilter: { Data: { notes: true } }, actionTypes: [] },
    });
    await desk.run((kit) => kit.set({ notes: { a: 1, b: 2 }, secret: 'b' }));
    const page = await stage.join('page', {
      subscribeTo: [
        { windowName: 'desk', stateFilter: { Data: { secret: true, notes: ['secret'] } } },
      ],
    });
    await page.expect((kit) => [kit.status('desk'), kit.mirror('desk')], ['live', { Data: {} }]);

    await page.run((kit) => {
      const frames: string[] = (kit.notes.frames = []);
      kit.bridge.listen((frame) => frames.push(frame));
      const to = Array.from({ length: 20 }, (_, id) => id);
      const body = [
        { kind: 'read', id: 1 },
        { kind: 'dispatch', id: 2, action: { type: 'SET', payload: { secret: 0 } } },
      ];
      kit.bridge.send(
        '{"kind":"hello","attempt":1,"name":"page","isTester":true,"store":{"serial":1}}\n\n',
      );
      kit.bridge.send(
        `${JSON.stringify({ kind: 'send', topic: 'inspect', to })}\n${JSON.stringify(body)}\n`,
      );
      kit.send('desk', 'ASKED');
    });
    await desk.expect((kit) => [kit.heard.length, kit.store.getState().Data.secret], [1, 'b']);
    await desk.run((kit) => kit.send('page', 'LAST'));

    await page.expect((kit) => String(kit.notes.frames).includes('LAST'), true);
    await page.expect((kit) => String(kit.notes.frames).includes('"kind":"state"'), false);
  });
});

test('seeded malformed frames cause no uncaught error, pollute no prototype and disrupt no other window', async () => {
  const key = fc.constantFrom(
    '__proto__',
    'constructor',
    'prototype',
    'polluted',
    'Data',
    'kind',
    'type',
  );
  const { junk } = fc.letrec<{ junk: unknown }>((tie) => ({
    junk: fc.oneof(
      { maxDepth: 3 },
      key,
      fc.integer({ min: -1, max: 5 }),
      fc.jsonValue({ maxDepth: 1 }),
      fc.array(tie('junk'), { maxLength: 3 }),
      fc.dictionary(key, tie('junk'), { maxKeys: 3 }),
    ),
  }));
  const mostly = (...values: unknown[]) =>
    fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...values) }, junk);
  const envelope = fc.record({
    kind: mostly('send', 'send', 'send', 'ack', 'return', 'lost', 'reported', 'welcome', 'peers'),
    topic: mostly('action', 'subscription', 'replica', 'call', 'inspect'),
    to: mostly(['*'], range(8), range(8), 0),
    upTo: junk,
    error: junk,
  });
  const message = fc.record({
    kind: mostly('subscribe', 'snapshot', 'patch', 'action', 'call', 'open', 'write', 'read'),
    type: mostly('JUNK'),
    types: mostly(['SET']),
    views: fc.array(fc.record({ serial: mostly(1), filter: junk }), { maxLength: 2 }),
    ...Object.fromEntries(
      ['serial', 'version', 'base', 'id'].map((field) => [field, mostly(0, 1)]),
    ),
    ...Object.fromEntries(
      ['view', 'patch', 'payload', 'meta', 'name'].map((field) => [field, junk]),
    ),
  });
  const whole = fc
    .tuple(envelope, fc.oneof(fc.array(message, { maxLength: 3 }), junk))
    .map((parts) => parts.map((part) => `${JSON.stringify(part)}\n`).join(''));
  const cut = fc.tuple(whole, fc.nat(200)).map(([text, end]) => text.slice(0, end));
  const frames = fc.sample(
    fc.oneof({ weight: 6, arbitrary: whole }, cut, fc.string(), fc.jsonValue()),
    { seed: 3, numRuns: 1500 },
  );

  // The test is a peer too, and would log the junk that reaches it.
  jest.spyOn(console, 'error').mockImplementation(() => {});
  await stage.run((kit) => kit.start());
  const follow = (windowName: string) => ({
    windowName,
    stateFilter: { Data: true },
    merge: false,
  });
  const desk = await stage.join('desk');
  const reader = await stage.join('reader', { subscribeTo: [follow('desk'), follow('page')] });
  const page = await stage.join('page');
  await page.run((kit, frames) => {
    for (const frame of frames) kit.bridge.send(frame);
    kit.send(kit.comm.ALL_WINDOWS, 'DONE', true);
  }, frames);

  for (const other of [stage, desk, reader] as Actor[]) {
    await other.expect((kit) => kit.payloads('DONE'), [true]);
    await other.expect(
      () => [Object, Array, Function].flatMap((type) => Object.keys(type.prototype)),
      [],
    );
  }
  await page.expect((kit) => kit.errors.some(({ code }) => code === 'INVALID_MESSAGE'), true);
  await desk.run((kit) => kit.set({ still: 'working' }));
  await reader.expect((kit) => kit.mirror('desk'), { Data: { still: 'working' } });
  await stage.expect((kit) => [kit.members(), kit.routerErrors], [['desk', 'page', 'reader'], []]);
  expect(stage.app.problems.filter((text) => /^\w*Error/.test(text))).toEqual([]);
});

test('input over each limit is refused by the page, and by main if the page skips its own checks', async () => {
  const limits = {
    messageBytes: 5000,
    depth: 10,
    holdBytes: 3000,
    holdTotalBytes: 5000,
    holdMs: 500,
  };
  await stage.run((kit, limits) => kit.route({ limits }), limits);
  const [desk, page] = [await stage.join('desk'), await stage.join('page')];

  await page.run((kit) => {
    const big = 'x'.repeat(6000);
    kit.send('desk', 'BIG', big);
    kit.send('desk', 'DEEP', JSON.parse('['.repeat(20) + ']'.repeat(20)));
    for (const [type, payload] of [
      ['RAW_BIG', `"${big}"`],
      ['RAW_DEEP', '['.repeat(20) + ']'.repeat(20)],
    ]) {
      kit.bridge.send(
        `{"kind":"send","topic":"action","to":["desk"]}\n[{"type":"${type}","payload":${payload}}]\n`,
      );
    }
    kit.send('absent', 'OVER_ONE', big.slice(0, 4000));
    for (const name of ['A', 'B', 'OVER_ALL']) kit.send(name, name, big.slice(0, 2000));
    kit.send('desk', 'FINE');
  });

  await page.expect(
    (kit) => Object.fromEntries(kit.errors.map(({ actions, code }) => [actions?.[0]?.type, code])),
    {
      ...Object.fromEntries(
        ['BIG', 'DEEP', 'RAW_BIG', 'RAW_DEEP', 'OVER_ONE', 'OVER_ALL'].map((type) => [
          type,
          'LIMIT_EXCEEDED',
        ]),
      ),
      A: 'PEER_NOT_FOUND',
      B: 'PEER_NOT_FOUND',
    },
  );
  await desk.expect((kit) => kit.heard.map(({ type }) => type), ['FINE']);
  await stage.expect((kit) => kit.retained(), { held: 0, backlog: 0 });
});
