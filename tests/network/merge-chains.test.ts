/** Merged state that is published again, through chains and rings of subscriptions. */
import {
  ElectronReduxCommReducer,
  SHAPE_FILTER_KEY,
  subscribeToWindowState,
  unsubscribeFromWindowState,
} from 'electron-redux-comm';
import { combineReducers } from 'redux';
import { makeStore, settable, startNetwork, watchConsole } from '../support/network';
import { codesOf, following, mirrorOf, statusOf } from '../support/stores';

watchConsole();

const articles = { a: 'Apples', b: 'Bananas', c: 'Cherries' };
const select = (store, selected) => store.set('App', (App) => ({ ...App, selected }));

test.each([1, 2, 5])(
  'a selection that is relayed through %i windows brings back the selected row',
  async (length) => {
    const network = startNetwork();
    let last = 'reader';
    for (let n = 0; n < length; n++) {
      const wish = following(last, { App: { selected: true } });
      network.open((last = `desk-${n}`), { state: { App: { articles } }, ...wish });
    }
    const reader = network.open('reader', {
      state: { App: { selected: 'a' } },
      ...following(last, { App: { articles: ['selected'] } }),
    });
    for (const selected of ['a', 'b', 'c']) {
      select(reader, selected);
      await network.settle();
      expect(reader.getState().App.articles).toEqual({ [selected]: articles[selected] });
    }
  },
);

test('a selection brings back its row even if the publisher also subscribes to the merged rows', async () => {
  const network = startNetwork();
  const whole = { App: { [SHAPE_FILTER_KEY]: true, editPath: '=/reader' } };
  const desk = network.open('desk', { state: { App: { articles } } });
  const reader = network.open('reader', {
    state: { App: { view: { selected: 'a' } } },
    ...following('desk', {
      App: {
        articles: {
          [SHAPE_FILTER_KEY]: true,
          selectKeys: ['reader', 'selected'],
          editPath: '=/view/rows',
        },
      },
    }),
  });
  desk.dispatch(subscribeToWindowState('reader', { App: { view: whole.App } }));
  await network.settle();
  reader.set('App', ({ view }) => ({ view: { ...view, selected: 'b' } }));
  await network.settle();
  const view = { selected: 'b', rows: { b: 'Bananas' } };
  expect([reader.getState().App.view, desk.getState().App.reader]).toEqual([view, view]);
});

test('a value that comes back at a different path is merged on every round trip', async () => {
  const network = startNetwork();
  const steps = [...Array(12).keys()];
  const copying = (from, to) => ({ App: Object.fromEntries(steps.map((n) => [from(n), to(n)])) });
  const a = network.open('a', {
    state: { App: { x0: 0 } },
    ...following(
      'b',
      copying(
        (n) => `y${n}`,
        (n) => `x${n + 1}`,
      ),
    ),
  });
  network.open('b', {
    state: { App: {} },
    ...following(
      'a',
      copying(
        (n) => `x${n}`,
        (n) => `y${n}`,
      ),
    ),
  });
  await network.settle();
  a.set('App', (App) => ({ ...App, x0: 7 }));
  await network.settle();
  expect([a.getState().App.x12, a.errors]).toEqual([7, []]);
});

test("when a result contains an echo of the window's own write, only the rest of it is merged", async () => {
  const network = startNetwork();
  network.open('desk', {
    state: { App: {} },
    ...following('reader', { App: { selected: true } }),
    wrap: (reducer) => (state, action) => {
      const next = reducer(state, action);
      const title = articles[next.App.selected];
      return title === next.App.title ? next : { ...next, App: { ...next.App, title } };
    },
  });
  const reader = network.open('reader', {
    state: { App: {} },
    ...following('desk', { App: true }),
  });
  await network.settle();
  const shown = [];
  reader.subscribe(() => shown.push(reader.getState().App.selected));
  for (const selected of ['a', 'b', 'c']) {
    select(reader, selected);
    await Promise.resolve();
  }
  await network.settle();
  expect(reader.getState().App).toEqual({ selected: 'c', title: 'Cherries' });
  expect(shown).toEqual(shown.toSorted());
});

test('a subscription whose result keeps changing its own selection is stopped and reported', async () => {
  const network = startNetwork();
  const a = network.open('a', {
    state: { App: { flags: { on: 'off', off: 'on' }, keys: ['on', 'off'] } },
    ...following('a', {
      App: {
        flags: { [SHAPE_FILTER_KEY]: true, selectKeys: ['chosen', ['keys']], editPath: 'chosen' },
      },
    }),
  });
  await network.settle();
  a.set('App', (App) => ({ ...App, chosen: { on: 'off' } }));
  await network.settle();
  expect(a.errors).toMatchObject([{ code: 'MERGE_CONFLICT', path: 'App.chosen' }]);
});

describe.each([[['a', 'b']], [['a', 'b', 'c']]])('in the ring %j', (names) => {
  const setUp = (name) => ({
    state: { App: { x: 0 } },
    ...following(names.at(names.indexOf(name) - 1), { App: { x: true } }),
  });

  test.each(names)('%s reloads, and adopts the value that the other windows have', async (name) => {
    const network = startNetwork();
    const stores = Object.fromEntries(names.map((each) => [each, network.open(each, setUp(each))]));
    await network.settle();
    stores.a.set('App', { x: 7 });
    await network.settle();
    stores[name] = makeStore(network.reload(name), setUp(name));
    await network.settle();
    expect(names.map((each) => stores[each].getState().App.x)).toEqual(names.map(() => 7));
  });
});

describe('merged values', () => {
  async function start(setUp) {
    const network = startNetwork();
    const desk = network.open('desk', { state: { App: { a: 1, b: 2 } } });
    const wish = following('desk', { App: { a: true, b: true } });
    const reader = network.open('reader', { ...setUp, ...wish });
    await network.settle();
    return { network, desk, reader };
  }
  const rootOf = (reducers) =>
    combineReducers({ ElectronReduxComm: ElectronReduxCommReducer, ...reducers });

  test("survive a replaceReducer that removes their slice's reducer", async () => {
    const { network, desk, reader } = await start({ state: { App: { mine: 0 } } });
    reader.replaceReducer(rootOf({}));
    expect(reader.getState().App).toEqual({ a: 1, b: 2 });
    desk.set('App', { a: 5, b: 2 });
    await network.settle();
    expect(reader.getState().App).toEqual({ a: 5, b: 2 });
  });

  test('that the app has overwritten stay overwritten after replaceReducer', async () => {
    const { reader } = await start({ state: { App: {} } });
    reader.set('App', { a: 'mine', b: 2 });
    reader.replaceReducer(rootOf({ App: settable('App', {}) }));
    expect(reader.getState().App).toEqual({ a: 'mine', b: 2 });
  });

  test('that a nested combineReducers drops are reported', async () => {
    const { reader } = await start({ reducers: { App: combineReducers({ a: (a = 0) => a }) } });
    expect(reader.errors).toMatchObject([{ code: 'MERGE_CONFLICT', path: 'App.b' }]);
  });
});

test('subscriptions over the limit are reported once, and go live as others end', async () => {
  const network = startNetwork();
  network.open('desk', { state: { n: 1 } });
  const ids = Array.from({ length: 10_003 }, (_, id) => String(id));
  const wish = { windowName: 'desk', stateFilter: { n: true }, merge: false };
  const reader = network.open('reader', { subscribeTo: ids.map((id) => ({ ...wish, id })) });
  await network.settle();
  for (const id of ['0', '1']) reader.dispatch(unsubscribeFromWindowState('desk', id));
  await network.settle();
  expect(ids.slice(-3).map((id) => statusOf(reader, 'desk', id))).toEqual([
    'live',
    'live',
    'stale',
  ]);
  expect([mirrorOf(reader, 'desk', '10001'), codesOf(reader)]).toEqual([
    { n: 1 },
    ['LIMIT_EXCEEDED'],
  ]);
});
