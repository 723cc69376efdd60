/**
 * Forged and malformed messages from a page that bypasses the library and writes its own frames.
 */
import { getActionSource, getListOfAllWindows, WINDOW_LEFT } from 'electron-redux-comm';
import { END } from 'redux-saga';
import { TAG_KEY } from '../../lib/codec/tags';
import { startNetwork, watchConsole } from '../support/network';
import { createRandom } from '../support/random';
import { codesOf, following, mirrorOf, send, statusOf } from '../support/stores';
import { envelope, rawPage } from '../support/wire';

const logged = watchConsole();

/** Starts a `page` that bypasses the library, a `desk`, and a `reader` that subscribes to both. */
async function start() {
  const network = startNetwork();
  const main = network.openMain({ state: { App: {} } });
  const desk = network.open('desk', { state: { App: { n: 1, rows: [{ a: 1 }] } } });
  const subscribeTo = [
    { windowName: 'desk', stateFilter: { App: true } },
    { windowName: 'page', stateFilter: { Page: true }, actionTypes: ['X'] },
  ];
  const reader = network.open('reader', { subscribeTo });
  const page = rawPage(network, 'page');
  await network.settle();
  const serial = () =>
    page.received('deliver').findLast(({ from }) => from.name === 'reader')?.messages[0].views?.[0]
      ?.serial;
  const snapshot = (view) => ({ kind: 'snapshot', serial: serial(), version: 1, view });
  return { network, main, desk, reader, page, snapshot };
}

describe('a page that writes its own frames', () => {
  test('cannot forge a source', async () => {
    const { network, desk, page } = await start();
    const from = { id: 0, name: 'reader' };
    const body = JSON.stringify([{ type: 'X', meta: { comm: { source: 'reader' } } }]);
    page.send(envelope({ kind: 'send', topic: 'action', to: ['desk'], from }, body));
    const error = { code: 'PEER_GONE', message: '', source: 'reader', target: 'reader' };
    page.send(
      envelope({ kind: 'return', topic: 'action', to: desk.connection.self.id, error }, '[]'),
    );
    page.send(envelope({ kind: 'lost', error }));
    await network.settle();
    expect(desk.seen('X').map(getActionSource)).toEqual(['page']);
    expect(desk.errors.map(({ source, target }) => [source, target])).toEqual([
      [undefined, 'page'],
    ]);
    expect(network.routerErrors).toEqual([]);
  });

  test('cannot send reserved actions, and gets them back', async () => {
    const { network, desk, page } = await start();
    page.post('action', 'desk', END, { type: WINDOW_LEFT }, { type: 'X' });
    await network.settle();
    expect(desk.seen(END.type, WINDOW_LEFT, 'X')).toMatchObject([{ type: 'X' }]);
    expect(page.received('returned')).toMatchObject([
      { error: { code: 'NOT_ALLOWED' }, messages: [{ type: END.type }, { type: WINDOW_LEFT }] },
    ]);
  });

  test('can send a subscriber only the state and actions that were subscribed to', async () => {
    const { network, reader, page, snapshot } = await start();
    const actions = ['X', 'Y'].map((type) => ({ kind: 'action', action: { type } }));
    page.post(
      'subscription',
      'reader',
      snapshot({ Page: 1, App: 'forged', Other: {} }),
      ...actions,
    );
    await network.settle();
    expect(Object.keys(reader.getState()).sort()).toEqual(['App', 'ElectronReduxComm', 'Page']);
    expect(reader.getState()).toMatchObject({ Page: 1, App: { n: 1 } });
    expect(reader.seen('X', 'Y')).toMatchObject([{ type: 'X' }]);
  });

  test.each([
    ['does not fit', [2, null, 9, [0, 1]]],
    ['cannot be decoded', [0, { [TAG_KEY]: ['nonsense'] }]],
  ])('makes a mirror stale with a patch that %s, until the next snapshot', async (_, patch) => {
    const { network, reader, page, snapshot } = await start();
    const bad = { kind: 'patch', base: 1, version: 2, patch, via: [] };
    page.post('subscription', 'reader', snapshot({ Page: 1 }), bad);
    await network.settle();
    expect([statusOf(reader, 'page'), codesOf(reader)]).toEqual(['stale', ['INVALID_MESSAGE']]);

    page.post('subscription', 'reader', { ...bad, base: 2, version: 3, patch: [0, {}] });
    await network.settle();
    page.post('subscription', 'reader', snapshot({ Page: 3 }));
    await network.settle();
    expect([statusOf(reader, 'page'), mirrorOf(reader, 'page')]).toEqual(['live', { Page: 3 }]);
  });

  test('has its filter validated by the publisher', async () => {
    const { network, desk, page } = await start();
    const views = [{ serial: 1, filter: { App: 7 } }];
    page.post('subscription', 'desk', { kind: 'subscribe', types: [], views });
    await network.settle();
    expect(page.received('deliver').at(-1).messages).toMatchObject([
      { kind: 'stalled', error: { code: 'INVALID_FILTER', path: 'App' } },
    ]);
    expect(desk.errors).toEqual([]);
  });

  test('gets one error for a frame of malformed envelopes', async () => {
    const { network, page } = await start();
    page.send(envelope({ kind: 'send' }).repeat(3));
    await network.settle();
    expect(page.received('error')).toMatchObject([{ error: { code: 'INVALID_MESSAGE' } }]);
  });
});

describe('seeded malformed input', () => {
  const KEYS = [
    '__proto__',
    'constructor',
    'prototype',
    'toJSON',
    'polluted',
    'App',
    'Page',
    TAG_KEY,
    '0',
  ];
  const TAGS = ['Map', 'List', 'object', 'bare', 'Error', 'Record', 'bytes', 'RegExp', 'undefined'];
  const ATOMS = [null, true, false, 0, 1, 2, -1, 1.5, 1e300, '', '*', 'desk', ...KEYS, ...TAGS];

  function junk(random, depth = 3) {
    const parts = () => Array.from({ length: random.below(4) }, () => junk(random, depth - 1));
    if (depth === 0 || random.chance(0.3)) return random.pick(ATOMS);
    if (random.chance(0.2)) return { [TAG_KEY]: [random.pick(TAGS), ...parts()] };
    if (random.chance(0.5)) return parts();
    return Object.fromEntries(parts().map((part) => [random.pick(KEYS), part]));
  }

  /** Copies a valid value, and replaces some of its parts with junk at random. */
  function spoil(random, value) {
    if (random.chance(0.06)) return junk(random);
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => spoil(random, item));
    return Object.fromEntries(
      Object.entries(value).map(([key, part]) => [key, spoil(random, part)]),
    );
  }

  function frameOf(random, { snapshot, hello, ids }) {
    const key = () => random.pick(KEYS);
    const poison = { [key()]: { [key()]: { polluted: true } } };
    const edit = (child) => [1, null, key(), child];
    const patch = [1, null, 'Page', edit(random.chance(0.5) ? edit([0, poison]) : [0, poison])];
    const filter = { App: { [key()]: random.pick([true, [key(), key()], `=/${key()}/polluted`]) } };
    const [topic, message] = random.pick([
      ['action', { type: 'X', payload: poison, meta: poison }],
      [
        'subscription',
        { kind: 'subscribe', types: [key()], views: [{ serial: random.below(9), filter }] },
      ],
      ['subscription', { kind: 'subscribed', types: ['X'], withheld: [] }],
      ['subscription', { kind: 'action', action: { type: 'X', meta: poison } }],
      ['subscription', { ...snapshot, view: { Page: poison, ...poison } }],
      ['subscription', { kind: 'patch', base: 1, version: 1, patch, via: [] }],
      [
        'subscription',
        { kind: 'stalled', serial: snapshot.serial, error: { code: 'X', message: key() } },
      ],
      [random.pick(['replica', 'call', 'inspect']), { kind: 'open', name: key(), id: 1 }],
    ]);
    const to = topic === 'action' ? ['*'] : ids;
    const header = random.chance(0.85)
      ? { kind: 'send', topic, to }
      : random.pick([
          { kind: 'return', topic, to: random.pick(ids), error: { code: key(), message: key() } },
          { kind: 'ack', upTo: random.below(1e6) },
          hello,
          { kind: random.pick(['reported', 'lost', 'peers']), error: { code: 'X', message: '' } },
        ]);
    const frame = envelope(spoil(random, header), JSON.stringify(spoil(random, [message])));
    const at = random.below(frame.length);
    if (random.chance(0.1))
      return frame.slice(0, at) + random.pick([...'\n\t"[}\\']) + frame.slice(at + 1);
    return random.chance(0.03) ? random.pick([frame.slice(0, at), junk(random)]) : frame;
  }

  const PROTOTYPES = [Object, Array, Function, Error, Map].flatMap((type) => [
    type,
    type.prototype,
  ]);
  const fingerprint = () => PROTOTYPES.map((each) => Reflect.ownKeys(each).length);

  test.each([1, 2, 3, 4, 5, 6, 7, 8])(
    'seed %i pollutes no prototype and disrupts no other window',
    async (seed) => {
      const random = createRandom(seed);
      const before = fingerprint();
      const { network, main, desk, reader, page, snapshot } = await start();
      const ids = [main, desk, reader].map(({ connection }) => connection.self.id);
      for (let n = 1; n <= 30; n++) {
        // Junk in a hello may have renamed the page or had it refused.
        const hello = { kind: 'hello', attempt: 100 + n, name: 'page', store: { serial: 1 } };
        page.send(envelope(hello));
        await network.settle();
        const sound = { hello, ids, snapshot: snapshot({}) };
        for (let count = 0; count < 20; count++) page.send(frameOf(random, sound));
        desk.set('App', (App) => ({ ...App, n }));
        send(reader, { type: 'PING' }, ['desk', 'ELECTRON_PROCESS']);
        await network.settle();
        expect(mirrorOf(reader, 'desk')).toEqual({ App: { n, rows: [{ a: 1 }] } });
      }
      expect(fingerprint()).toEqual(before);
      expect([desk.seen('PING').length, main.seen('PING').length]).toEqual([30, 30]);
      expect(getListOfAllWindows(desk.getState()).slice(0, 2)).toEqual(['desk', 'reader']);
      expect(Object.getPrototypeOf(reader.getState())).toBe(Object.prototype);
      expect(reader.getState()).toHaveProperty('Page');
      expect(codesOf(reader)).toContain('INVALID_MESSAGE');
      expect([main, desk, reader].flatMap(codesOf)).not.toContain('DISPATCH_FAILED');
      expect(network.routerErrors.filter(({ code }) => code === 'DISPATCH_FAILED')).toEqual([]);
      expect(logged).toEqual([]);
    },
  );
});

test('a filter that the publisher refuses is reported in the subscriber', async () => {
  const network = startNetwork();
  const reader = network.open('reader', following('page', { App: true }));
  const page = rawPage(network, 'page');
  await network.settle();
  const [{ serial }] = page.received('deliver')[0].messages[0].views;
  page.post('subscription', 'reader', { kind: 'stalled', serial, error: { message: 'no' } });
  await network.settle();
  expect(reader.errors).toMatchObject([{ code: 'INVALID_FILTER', target: 'page' }]);
  expect(statusOf(reader, 'page')).toBe('stale');
});
