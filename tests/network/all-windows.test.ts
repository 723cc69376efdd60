/** A subscription to the actions of `ALL_WINDOWS`. */
import {
  ALL_WINDOWS,
  ELECTRON_PROCESS_NAME,
  getActionSource,
  subscribeToWindowActions,
  unsubscribeFromWindowActions,
} from 'electron-redux-comm';
import { makeStore, startNetwork } from '../support/network';
import { thrownBy } from '../support/same';
import { payloadsOf, send, statusOf } from '../support/stores';
import { add, list, syncAmong } from '../support/sync';

const subscribeTo = [{ windowName: ALL_WINDOWS, actionTypes: ['ADD'] }];

test('an ALL_WINDOWS subscription gets actions from existing, new and recreated stores until it is ended', async () => {
  const network = startNetwork();
  const [main, a] = [network.openMain(), network.open('a')];
  const listener = network.open('listener', { subscribeTo });
  expect(statusOf(listener, ALL_WINDOWS)).toBe('waiting');
  await network.settle();
  const b = network.open('b');
  const again = makeStore(a.connection);
  await network.settle();
  for (const store of [main, again, b, listener]) {
    store.dispatch(add(1));
    store.dispatch({ type: 'OTHER' });
    await network.settle();
  }
  expect(listener.seen('ADD').map(getActionSource)).toEqual([
    ELECTRON_PROCESS_NAME,
    'a',
    'b',
    undefined,
  ]);
  expect([statusOf(listener, ALL_WINDOWS), listener.seen('OTHER').length, listener.errors]).toEqual(
    ['live', 1, []],
  );

  listener.dispatch(unsubscribeFromWindowActions(ALL_WINDOWS));
  await network.settle();
  const topics = [];
  network.router.observe(({ topic }) => topics.push(topic));
  b.dispatch(add(2));
  await network.settle();
  expect(topics).toEqual([]);
});

test.each(['all', 'changes'])(
  'a reducer that only main has receives each synced action once, with send: %s',
  async (mode) => {
    const all = { sync: { slices: ['list'], send: mode } };
    const main = { reducers: { log: list }, subscribeTo };
    const { network, ...stores } = await syncAmong(['a', 'b'], { all, main });
    const unsynced = network.open('unsynced');
    await network.settle();
    for (const [at, store] of [stores.a, stores.b, stores.main].entries()) {
      store.dispatch(add(at));
      await network.settle();
    }
    expect(stores.main.getState().log).toEqual([0, 1, 2]);
    unsynced.dispatch(add(3));
    await network.settle();
    expect(stores.main.getState().log).toEqual([0, 1, 2, 3]);
  },
);

test('a synced or Global Action that many stores dispatch arrives once, even with a subscription by name too', async () => {
  const { network, a } = await syncAmong(['a', 'b']);
  const listener = network.open('listener', { subscribeTo });
  listener.dispatch(subscribeToWindowActions('a', ['ADD']));
  await network.settle();
  a.dispatch(add('synced'));
  send(a, add('global'), ALL_WINDOWS);
  await network.settle();
  expect(payloadsOf(listener, 'ADD')).toEqual(['synced', 'global']);
});

test('a window does not forward an action type that it does not expose', async () => {
  const network = startNetwork();
  const main = network.openMain({ subscribeTo });
  const shy = network.open('shy', { expose: { actionTypes: [] } });
  await network.settle();
  shy.dispatch(add(1));
  await network.settle();
  expect([main.seen('ADD'), main.errors, statusOf(main, ALL_WINDOWS)]).toEqual([[], [], 'live']);
});

test('a state subscription to ALL_WINDOWS is rejected', () => {
  const setUp = { subscribeTo: [{ windowName: ALL_WINDOWS, stateFilter: { a: true } }] };
  expect(thrownBy(() => startNetwork().openMain(setUp)).path).toBe(
    'ElectronReduxCommEnhancer.subscribeTo.0.windowName',
  );
});
