/** One smoke test each for Global Actions, state subscriptions and synced slices. */
import {
  getActionSource,
  getListOfAllWindows,
  getSubscriptionStatus,
  getSyncStatus,
  getWindowState,
  makeGlobalAction,
} from 'electron-redux-comm';
import { startNetwork } from '../support/network';

describe.each([
  ['first', false],
  ['last', true],
])('with the enhancer %s in compose', (_, enhancerLast) => {
  test('a Global Action is held until its target opens, and arrives with its source', async () => {
    const network = startNetwork();
    const reader = network.open('reader', { enhancerLast });
    reader.dispatch(makeGlobalAction({ type: 'LIKED', payload: 7 }, 'desk'));
    await network.settle();

    const desk = network.open('desk', { enhancerLast });
    await network.settle();
    expect(desk.seen('LIKED').map((action) => [action.payload, getActionSource(action)])).toEqual([
      [7, 'reader'],
    ]);
    expect(getListOfAllWindows(desk.getState())).toEqual(['reader', 'desk']);
    expect([...reader.errors, ...desk.errors]).toEqual([]);
  });

  test('filtered state is mirrored and merged, and resumes when a crashed publisher reopens', async () => {
    const network = startNetwork();
    const reader = network.open('reader', {
      enhancerLast,
      subscribeTo: [{ windowName: 'desk', stateFilter: { App: { rows: ['selected'] } } }],
    });
    const state = { App: { selected: 'a', rows: { a: 1, b: 2 } } };
    const desk = network.open('desk', { enhancerLast, state });
    await network.settle();
    desk.set('App', (App) => ({ ...App, selected: 'b' }));
    await network.settle();
    expect(getWindowState(reader.getState(), 'desk')).toEqual({ App: { rows: { b: 2 } } });
    expect(reader.getState().App).toEqual({ rows: { b: 2 } });

    network.crash('desk');
    await network.settle();
    expect(getSubscriptionStatus(reader.getState(), 'desk')).toBe('stale');
    network.open('desk', { enhancerLast, state });
    await network.settle();
    expect(getSubscriptionStatus(reader.getState(), 'desk')).toBe('live');
    expect(reader.getState().App).toEqual({ rows: { a: 1 } });
    expect([...reader.errors, ...desk.errors]).toEqual([]);
  });

  test("synced slices converge on main's order of actions", async () => {
    const network = startNetwork();
    const list = (state = [], { type, item }) => (type === 'ADD' ? [...state, item] : state);
    const setUp = { enhancerLast, reducers: { list }, sync: { slices: ['list'] } };
    const stores = [network.openMain(setUp), network.open('a', setUp), network.open('b', setUp)];
    await network.settle();
    stores.forEach((store, item) => store.dispatch({ type: 'ADD', item }));
    await network.settle();
    for (const store of stores) {
      expect(store.getState().list).toEqual([0, 1, 2]);
      expect(store.seen('ADD')).toHaveLength(3);
      expect(getSyncStatus(store.getState())).toBe('live');
      expect(store.errors).toEqual([]);
    }
  });
});
