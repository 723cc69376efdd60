/** How the results of a state subscription are merged into the subscriber's own state. */
import { subscribeToWindowState, unsubscribeFromWindowState } from 'electron-redux-comm';
import { fromJS, is, Record } from 'immutable';
import { makeStore, startNetwork, watchConsole } from '../support/network';
import { codesOf, following, mirrorOf } from '../support/stores';

const logged = watchConsole();

async function pair(filter, published, own = {}, options = {}) {
  const network = startNetwork();
  const desk = network.open('desk', { state: { App: published } });
  const reader = network.open('reader', { state: own, ...following('desk', filter, options) });
  await network.settle();
  /** Sets the publisher's `App` slice, and returns the subscriber's `App` slice after the merge. */
  const publish = async (App) => {
    desk.set('App', App);
    await network.settle();
    return reader.getState().App;
  };
  return { network, reader, publish };
}

test("a rule's result replaces the value at its path, and other keys stay", async () => {
  const own = { App: { user: { id: 0, local: true }, mine: 1 } };
  const { reader } = await pair({ App: { user: true } }, { user: { id: 7 }, other: 2 }, own);
  expect(reader.getState().App).toEqual({ user: { id: 7 }, mine: 1 });
});

test("merge: false updates the mirror and leaves the subscriber's own state alone", async () => {
  const { reader } = await pair({ App: true }, { n: 1 }, { App: { n: 0 } }, { merge: false });
  expect([reader.getState().App, mirrorOf(reader, 'desk').App]).toEqual([{ n: 0 }, { n: 1 }]);
});

test('a local write to a merged value lasts until the publisher changes that value, and never reaches the mirror', async () => {
  const filter = { App: { a: true, b: true } };
  const a = { x: 1, y: 1 };
  const { reader, publish } = await pair(filter, { a, b: 1 }, { App: {} });
  reader.set('App', { a: 'mine', b: 1 });
  expect(await publish({ a, b: 2 })).toEqual({ a: 'mine', b: 2 });
  expect(mirrorOf(reader, 'desk').App).toEqual({ a, b: 2 });
  expect(await publish({ a: { x: 2, y: 1 }, b: 2 })).toEqual({ a: { x: 2, y: 1 }, b: 2 });
});

test('a value that leaves the view is removed, along with the containers created for it', async () => {
  const filter = { App: { db: { rows: ['selected'] } } };
  const db = { rows: { a: 1, b: 2 } };
  const { publish } = await pair(filter, { db, selected: 'a' }, { App: { mine: 1 } });
  expect(await publish({ db, selected: 'b' })).toEqual({ mine: 1, db: { rows: { b: 2 } } });
  expect(await publish({ db, selected: null })).toEqual({ mine: 1 });
});

test('a new filter removes the values that only the old filter selected', async () => {
  const { network, reader } = await pair({ App: { a: true } }, { a: 1, b: 2 }, { App: { c: 3 } });
  reader.dispatch(subscribeToWindowState('desk', { App: { b: true } }));
  await network.settle();
  expect(reader.getState().App).toEqual({ b: 2, c: 3 });
});

test('keys from before the publisher reloaded are removed', async () => {
  const { network, reader } = await pair({ App: { a: true, b: true } }, { a: 1 });
  makeStore(network.reload('desk'), { state: { App: { b: 2 } } });
  await network.settle();
  expect(reader.getState().App).toEqual({ b: 2 });
});

test.each([
  ['an unsubscribe', ({ reader }) => reader.dispatch(unsubscribeFromWindowState('desk'))],
  ['the publisher has left', ({ network }) => network.close('desk')],
])('merged values stay as they were after %s', async (_, end) => {
  const both = await pair({ App: true }, { n: 1 });
  end(both);
  expect(await both.publish({ n: 2 })).toEqual({ n: 1 });
});

test('a key with no reducer survives combineReducers, which does not warn', async () => {
  const { reader } = await pair({ App: 'Remote' }, { n: 1 }, { count: 0 });
  const before = reader.getState();
  reader.dispatch({ type: 'NOTHING' });
  expect(reader.getState()).toBe(before);
  reader.set('count', 1);
  expect(reader.getState()).toMatchObject({ count: 1, Remote: { n: 1 } });
  expect(reader.getState().Remote).toBe(before.Remote);
  expect(logged).toEqual([]);
});

test('editPath sets the path at which a result is merged', async () => {
  const { reader } = await pair({ App: { n: '/+desk' } }, { n: 1 }, { App: { n: 0 } });
  expect(reader.getState().App).toEqual({ n: 0, desk: { n: 1 } });
});

test('merging into Immutable state creates containers of the same kind as in the view', async () => {
  const filter = { App: { db: { n: true } } };
  const { reader } = await pair(filter, fromJS({ db: { n: 1 } }), { App: fromJS({ mine: 1 }) });
  expect(is(reader.getState().App, fromJS({ mine: 1, db: { n: 1 } }))).toBe(true);
});

describe('conflicts', () => {
  test.each([
    ['a Record without that key', Record({ a: 0 })()],
    ['a list', []],
  ])('merging a key into %s is reported once, and the mirror still updates', async (_, App) => {
    const { reader, publish } = await pair({ App: { b: true } }, { b: 1 }, { App });
    expect(await publish({ b: 2 })).toBe(App);
    expect(mirrorOf(reader, 'desk')).toEqual({ App: { b: 2 } });
    expect(reader.errors).toMatchObject([{ code: 'MERGE_CONFLICT', path: 'App.b' }]);
  });

  test('two subscriptions that write one path are reported', async () => {
    const { network, reader } = await pair({ App: { a: true } }, { a: 1 });
    reader.dispatch(subscribeToWindowState('second', { App: { b: true } }));
    reader.dispatch(subscribeToWindowState('third', { App: true }, { merge: false }));
    reader.dispatch(subscribeToWindowState('fourth', { App: { a: { x: true } } }));
    await network.settle();
    expect(reader.errors).toMatchObject([{ code: 'MERGE_CONFLICT', target: 'fourth' }]);
  });

  test("nothing is merged into the library's slice", async () => {
    const { reader } = await pair({ App: 'ElectronReduxComm' }, { windows: ['forged'] });
    expect(reader.getState().ElectronReduxComm.windows).toEqual(['desk', 'reader']);
    expect(codesOf(reader)).toEqual(['MERGE_CONFLICT']);
  });
});
