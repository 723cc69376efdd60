/** Subscriptions to another store's state: snapshots, patches and subscription status. */
import {
  INITIAL_SUBSCRIBED_STATE_RECEIVED,
  subscribeToWindowState,
  unsubscribeFromWindowState,
} from 'electron-redux-comm';
import { is, OrderedMap } from 'immutable';
import { makeStore, startNetwork } from '../support/network';
import { codesOf, following, mirrorOf, payloadsOf, statusOf } from '../support/stores';
import { envelopesOf, tapped } from '../support/wire';

const App = { selected: 'a', rows: { a: { title: 'A' }, b: { title: 'B' } }, draft: '' };

async function pair(filter, state = { App }) {
  const network = startNetwork();
  const { connection, ...tap } = tapped(network);
  const reader = network.open('reader', following('desk', filter));
  const desk = makeStore(connection, { windowName: 'desk', state });
  await network.settle();
  tap.takeSent();
  const edit = (changes) => {
    desk.set('App', (old) => ({ ...old, ...changes }));
    return network.settle();
  };
  return { network, reader, desk, edit, ...tap };
}

test('a subscription waits for its publisher, and has the snapshot by INITIAL_SUBSCRIBED_STATE_RECEIVED', async () => {
  const network = startNetwork();
  const seenThen = [];
  const watch = (store) => (next) => (action) => {
    if (action.type === INITIAL_SUBSCRIBED_STATE_RECEIVED) seenThen.push(store.getState().App);
    return next(action);
  };
  const reader = network.open('reader', {
    middleware: [watch],
    ...following('desk', { App: true }),
  });
  await network.settle();
  expect([statusOf(reader, 'desk'), mirrorOf(reader, 'desk')]).toEqual(['waiting', undefined]);

  const desk = network.open('desk', { state: { App } });
  await network.settle();
  desk.set('App', {});
  await network.settle();
  expect(seenThen).toEqual([App]);
  expect(payloadsOf(reader, INITIAL_SUBSCRIBED_STATE_RECEIVED)).toEqual([{ stateFrom: 'desk' }]);
  expect([statusOf(reader, 'desk'), mirrorOf(reader, 'desk')]).toEqual(['live', { App: {} }]);
});

test('main can publish and subscribe', async () => {
  const network = startNetwork();
  const main = network.openMain({ state: { Core: 1 }, ...following('desk', { App: true }) });
  const desk = network.open('desk', {
    state: { App },
    ...following('ELECTRON_PROCESS', { Core: true }),
  });
  await network.settle();
  main.set('Core', 2);
  await network.settle();
  expect([main.getState().App, desk.getState().Core]).toEqual([App, 2]);
});

test('unchanged parts keep their identity, through patches and a fresh snapshot', async () => {
  const { network, reader, edit } = await pair({ App: true });
  const { rows } = mirrorOf(reader, 'desk').App;
  await edit({ draft: 'x' });
  expect(mirrorOf(reader, 'desk').App.rows).toBe(rows);
  makeStore(network.reload('desk'), { state: { App } });
  await network.settle();
  expect(mirrorOf(reader, 'desk').App.draft).toBe('');
  expect(mirrorOf(reader, 'desk').App.rows).toBe(rows);
});

test('collections keep their kind and order', async () => {
  const rows = OrderedMap({ a: 1, b: 2 });
  const { reader, edit } = await pair({ App: true }, { App: { rows } });
  await edit({ rows: rows.reverse() });
  expect(is(reader.getState().App.rows, OrderedMap({ b: 2, a: 1 }))).toBe(true);
});

test('a change outside the filter, or to an equal value, sends nothing', async () => {
  const { edit, frames } = await pair({ App: { rows: ['selected'] } });
  await edit({ draft: 'x', rows: { ...App.rows, b: null } });
  await edit({ rows: structuredClone(App.rows) });
  expect(frames).toEqual([]);
});

test('the changes of one tick make one patch', async () => {
  const { desk, edit, takeSent } = await pair({ App: true });
  for (const draft of 'abc') desk.set('App', { ...App, draft });
  await edit({});
  expect(takeSent()).toMatchObject([{ kind: 'patch' }]);
});

test('ids tell subscriptions apart; subscribing again replaces, unsubscribing ends', async () => {
  const { network, reader, edit, takeSent } = await pair({ App: { draft: true } });
  const options = { id: 'rows', merge: false };
  reader.dispatch(subscribeToWindowState('desk', { App: { rows: true } }, options));
  reader.dispatch(subscribeToWindowState('desk', { App: { selected: true } }));
  await network.settle();
  expect(mirrorOf(reader, 'desk')).toEqual({ App: { selected: 'a' } });
  expect(mirrorOf(reader, 'desk', 'rows')).toEqual({ App: { rows: App.rows } });
  expect(payloadsOf(reader, INITIAL_SUBSCRIBED_STATE_RECEIVED)).toContainEqual({
    stateFrom: 'desk',
    id: 'rows',
  });

  reader.dispatch(unsubscribeFromWindowState('desk', 'rows'));
  await network.settle();
  takeSent();
  await edit({ draft: 'x', rows: {} });
  expect(takeSent()).toEqual([]);
  expect([statusOf(reader, 'desk'), statusOf(reader, 'desk', 'rows')]).toEqual(['live', undefined]);
});

test('a filter is copied when it is dispatched', async () => {
  const filter = { App: { draft: true } };
  const { network, reader } = await pair(filter);
  filter.App = true;
  makeStore(network.reload('desk'), { state: { App } });
  await network.settle();
  expect(mirrorOf(reader, 'desk')).toEqual({ App: { draft: '' } });
});

test('for 8 subscribers with one filter, a change is filtered, diffed and encoded once', async () => {
  async function workFor(count) {
    const filter = { App: { rows: ['selected'] } };
    const { network, reader, desk, frames } = await pair(filter);
    const readers = [reader];
    while (readers.length < count) readers.push(network.open(undefined, following('desk', filter)));
    await network.settle();
    frames.length = 0;

    // Only the filter reads `selected`; the diff and the encoder read `title`.
    const reads = { selected: 0, title: 0 };
    const counting = (key, value, rest) =>
      Object.defineProperty(rest, key, { enumerable: true, get: () => ++reads[key] && value });
    desk.set('App', counting('selected', 'b', { rows: { b: counting('title', 'new', {}) } }));
    await network.settle();
    for (const each of readers)
      expect(each.getState().App).toEqual({ rows: { b: { title: 'new' } } });
    expect(envelopesOf(frames).map(({ to }) => to.length)).toEqual([count]);
    return reads;
  }
  const forOne = await workFor(1);
  expect(Math.min(forOne.selected, forOne.title)).toBeGreaterThan(0);
  expect(await workFor(8)).toEqual(forOne);
});

describe('unserializable values', () => {
  const socket = new (class Socket {})();
  const cycle = {};
  cycle.self = cycle;

  test('are harmless outside the filter', async () => {
    const { reader, desk, edit } = await pair({ App: { draft: true } }, { App: { socket, cycle } });
    await edit({ draft: 'x' });
    expect(mirrorOf(reader, 'desk')).toEqual({ App: { draft: 'x' } });
    expect([...desk.errors, ...reader.errors]).toEqual([]);
  });

  test.each([
    ['a socket', socket, 'App.bad'],
    ['a cycle', cycle, 'App.bad.self'],
  ])('%s inside the filter is reported once, and the mirror recovers', async (_, bad, path) => {
    const { reader, desk, edit } = await pair({ App: true });
    await edit({ bad });
    await edit({ draft: 'x' });
    expect(desk.errors).toMatchObject([{ code: 'INVALID_MESSAGE', path }]);
    expect([statusOf(reader, 'desk'), mirrorOf(reader, 'desk')]).toEqual(['stale', { App }]);

    await edit({ bad: null });
    expect(statusOf(reader, 'desk')).toBe('live');
    expect(mirrorOf(reader, 'desk')).toEqual({ App: { ...App, draft: 'x', bad: null } });
    expect([codesOf(desk), codesOf(reader)]).toEqual([['INVALID_MESSAGE'], []]);
  });

  test('make a subscription stale before its first snapshot too', async () => {
    const { reader, edit } = await pair({ App: true }, { App: { socket } });
    expect(statusOf(reader, 'desk')).toBe('stale');
    await edit({ socket: 1 });
    expect(mirrorOf(reader, 'desk')).toEqual({ App: { socket: 1 } });
  });
});

test('an older state does not have a subscription that was added later', () => {
  const store = startNetwork().open('reader');
  const states = ['a', 'b', 'c'].map((id) => {
    store.dispatch(subscribeToWindowState('desk', { App: true }, { id, merge: false }));
    expect(statusOf(store, 'desk', id)).toBe('waiting');
    const state = store.getState();
    return { getState: () => state };
  });
  expect(states.map((old) => statusOf(old, 'desk', 'b'))).toEqual([
    undefined,
    'waiting',
    'waiting',
  ]);
});
