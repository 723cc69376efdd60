/** One bad value, one oversize message or one full backlog affects only the part that has it. */
import { readFileSync } from 'node:fs';
import { allowOnly } from 'electron-redux-comm/testing';
import { makeStore, startNetwork, watchConsole } from '../support/network';
import { BAD_VALUES } from '../support/model/containment/world';
import { PADDING, useFolder } from '../support/saving';
import { share } from '../support/shared';
import { codesOf } from '../support/stores';
import { add, list, syncStatusOf } from '../support/sync';

watchConsole();
const folder = useFolder();

const BAD = Object.entries(BAD_VALUES);
const sync = { slices: ['links', 'list'], filter: ({ type }) => type === 'ADD' };
const app = (more) => ({
  state: { links: { last: null, n: 0 } },
  reducers: { list },
  sync,
  ...more,
});
const spoil = (main, last) => main.set('links', (links) => ({ ...links, last }));

const namesLinks = {
  message: expect.stringContaining('main cannot send the slice "links": links.last'),
  path: expect.stringMatching(/^links\.last/),
};

describe('a synced slice with a value that cannot be sent', () => {
  test.each(BAD)('stops alone, for open and new windows: %s', async (_, makeBad) => {
    const network = startNetwork();
    const main = network.openMain(app());
    const partial = { sync: { ...sync, stateFilter: { links: { last: true } } } };
    const windows = [network.open('open', app()), network.open('partial', app(partial))];
    await network.settle();
    spoil(main, makeBad());
    main.dispatch(add(1));
    await network.settle();

    const early = network.open('early', app({ immediate: true }));
    expect(early.getState().list).toEqual([1]);
    windows.push(early, network.open('late', app()));
    windows[0].dispatch(add(2));
    await network.settle();
    for (const store of windows) {
      expect(store.getState()).toMatchObject({ list: [1, 2], links: { last: null } });
      expect([syncStatusOf(store), store.errors]).toMatchObject(['live', [namesLinks]]);
    }
    expect(main.errors).toMatchObject([namesLinks]);

    spoil(main, 'mended');
    await network.settle();
    expect(windows.map((store) => store.getState().links.last)).toEqual(Array(4).fill('mended'));
  });

  test('is reported once while it changes, and again for a later fault', async () => {
    const network = startNetwork();
    const [main, desk] = [network.openMain(app()), network.open('desk', app())];
    for (const last of [() => 1, () => 2, null, () => 3]) {
      spoil(main, last);
      await network.settle();
    }
    expect([main, desk].map(codesOf)).toEqual(
      Array(2).fill(['INVALID_MESSAGE', 'INVALID_MESSAGE']),
    );
  });

  test('is not read again while the bad value stays', async () => {
    const network = startNetwork();
    const main = network.openMain(app());
    network.open('desk', app());
    let reads = 0;
    const counted = Object.defineProperty({}, 'a', { enumerable: true, get: () => ++reads });
    main.set('links', { counted, last: () => {}, n: 0 });
    await network.settle();
    const before = reads;
    for (let n = 1; n < 10; n++) {
      main.set('links', (links) => ({ ...links, n }));
      await network.settle();
    }
    expect([before > 0, reads]).toEqual([true, before]);
  });

  test('that is too large for a snapshot stops only in the windows that need one', async () => {
    const network = startNetwork({ limits: { messageBytes: 5000 } });
    const [main, open] = [network.openMain(app()), network.open('open', app())];
    for (let n = 0; n < 4; n++) {
      await network.settle();
      main.set('links', (links) => ({ ...links, [n]: String(n).repeat(2000) }));
    }
    await network.settle();
    const late = network.open('late', app());
    main.dispatch(add(1));
    main.set('links', (links) => ({ ...links, n: 7 }));
    await network.settle();
    expect([open.getState().links.n, open.errors]).toEqual([7, []]);
    expect([late.getState().list, late.errors]).toMatchObject([
      [1],
      [{ code: 'LIMIT_EXCEEDED', path: 'links' }],
    ]);
  });

  test('follows later if the slices are too large only together', async () => {
    const network = startNetwork({ limits: { messageBytes: 5000 } });
    const main = network.openMain(app());
    main.set('links', { last: 'x'.repeat(3000) });
    main.dispatch(add('y'.repeat(2500)));
    const desk = network.open('desk', app());
    await network.settle();
    expect([desk.getState().list.length, desk.errors]).toMatchObject([1, [{ path: 'links' }]]);
    main.dispatch(add(1));
    await network.settle();
    expect(desk.getState().links.last).toHaveLength(3000);
  });

  test('does not keep a value that the window may no longer read', async () => {
    let read = { list: true, links: true };
    const network = startNetwork({ authorize: () => allowOnly({ read }) });
    const [main, panel] = [network.openMain(app()), network.open('panel', app())];
    main.set('links', { last: null, n: 'secret' });
    await network.settle();
    spoil(main, () => {});
    await network.settle();
    expect(panel.getState().links.n).toBe('secret');
    read = { list: true, links: { last: true } };
    network.router.reauthorize();
    await network.settle();
    expect([panel.getState().links.n, syncStatusOf(panel)]).toEqual([0, 'live']);
  });
});

describe('a saved slice with a value that cannot be written', () => {
  const tooDeep = () => Array.from({ length: 1100 }).reduce((inner) => [inner], 0);
  const cases = [
    ...BAD.filter(([name]) => name !== 'deep' && name !== 'getter'),
    ['deep', tooDeep],
  ].flatMap(([name, makeBad]) => [
    [name, 'the snapshot', makeBad, '', {}],
    [name, 'the journal', makeBad, PADDING, {}],
    [name, 'omit', makeBad, PADDING, { omit: ['links.*.x'] }],
    [
      name,
      'secrets',
      makeBad,
      PADDING,
      { secrets: { paths: ['links.last'], key: new Uint8Array(32) } },
    ],
  ]);

  test.each(cases)(
    'stops no other slice: %s, with %s',
    async (_, __, makeBad, padding, options) => {
      const state = { links: { last: null }, n: 0, padding };
      let store = folder.start(state, options);
      spoil(store, 'good');
      await store.flush();
      spoil(store, makeBad());
      store.set('n', 1);
      await expect(store.flush({ compact: false })).rejects.toMatchObject({ code: 'SAVE_FAILED' });
      folder.crash();

      store = folder.start(state, options);
      expect(store.getState()).toMatchObject({ links: { last: 'good' }, n: 1 });
      store.set('n', 2);
      await store.flush();
      expect(folder.start(state, options).getState().n).toBe(2);
    },
  );

  test('stops no other slice if the value was put into saved state in place', async () => {
    const state = { links: {}, n: 0, padding: PADDING };
    const store = folder.start(state);
    store.set('n', 1);
    await store.flush();
    const links = { kept: 1 };
    store.set('links', links);
    await store.flush({ compact: false });
    links.callback = () => {};
    store.set('n', 2);
    await store.flush().catch(() => {});
    expect(JSON.parse(readFileSync(folder.file(), 'utf8')).state).toMatchObject({
      links: { kept: 1 },
      n: 2,
    });
    expect(store.errors).toMatchObject([{ code: 'SAVE_FAILED', path: 'links.callback' }]);
  });
});

test('a window gets states that together exceed backlogBytes, each once', async () => {
  const network = startNetwork({ limits: { backlogBytes: 100_000 } });
  const names = ['a', 'b', 'c'];
  for (const name of names) share(network.main, name.repeat(60_000), { name });
  network.openMain({ state: { text: 'x'.repeat(200_000) }, sync: { slices: ['text'] } });
  let bytes = 0;
  network.router.observe(({ to, body = '' }) => to === 'desk' && (bytes += body.length));

  const connection = network.connect('desk');
  const stores = names.map((name) => share(connection, '', { name }));
  const desk = makeStore(connection, { state: { text: '' }, sync: { slices: ['text'] } });
  await network.settle();
  expect(stores.map((store) => store.getState().length)).toEqual([60_000, 60_000, 60_000]);
  expect([desk.getState().text.length, desk.errors]).toEqual([200_000, []]);
  expect(Math.round(bytes / 10_000)).toBe(38);
});

test.each([
  ['payload', (value) => add(value)],
  ['payload, inside Maps,', (value) => add(new Map([[1, value]]))],
  ['meta.arg', (value) => add(1, { meta: { arg: value } })],
])(
  'an action whose %s repeats one object is refused before it is expanded',
  async (_, toAction) => {
    const network = startNetwork({ limits: { messageBytes: 100_000 } });
    const setUp = {
      reducers: { n: (n = 0, { type }) => n + (type === 'ADD') },
      sync: { slices: ['n'] },
    };
    const [main, desk] = [network.openMain(setUp), network.open('desk', setUp)];
    await network.settle();
    // It has 2 ** 60 leaves, so this test ends only if the encoder stops early.
    const huge = Array.from({ length: 60 }).reduce((half) => ({ a: half, b: half }), 'leaf');
    desk.dispatch(toAction(huge));
    await network.settle();
    expect([codesOf(desk), desk.getState().n, main.getState().n]).toEqual([
      ['LIMIT_EXCEEDED'],
      0,
      0,
    ]);
  },
);
