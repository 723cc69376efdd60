/** `persist` with each kind of store, and with the packages and features around it. */
import { statSync } from 'node:fs';
import { combineSlices, createEntityAdapter, createSlice } from '@reduxjs/toolkit';
import { COMM_ERROR, ElectronReduxCommEnhancer, registerType } from 'electron-redux-comm';
import { createStateMachine } from 'electron-redux-comm/machine';
import { persist } from 'electron-redux-comm/persist';
import fc from 'fast-check';
import { Map as ImmutableMap, OrderedMap, Record } from 'immutable';
import { legacy_createStore } from 'redux';
import undoable, { ActionCreators } from 'redux-undo';
import { runs, valueWithAnyKeys } from '../support/arbitraries';
import { startNetwork, watchConsole } from '../support/network';
import { expectSame, thrownBy } from '../support/same';
import { useFolder } from '../support/saving';
import { share } from '../support/shared';
import { following } from '../support/stores';
import { form, makeCommStore, todos } from '../support/toolkit';

const folder = useFolder();
const logged = watchConsole();
afterEach(() => {
  jest.useRealTimers();
  expect(logged).toEqual([]);
});

const shared = (initial, options) => folder.save(share(startNetwork().main, initial), options);

test('any serializable value is restored, in a slice and as the whole state of a shared store', () => {
  fc.assert(
    fc.property(valueWithAnyKeys, (value) => {
      folder.start({ a: 0 }).set('a', () => ({ value }));
      expectSame(folder.start({ a: 0 }).getState().a, { value });
      const options = { file: folder.file('shared.json') };
      if (value === undefined) return;
      shared('initial', options).setState(() => value);
      expectSame(shared('initial', options).getState(), value);
    }),
    runs(40),
  );
});

test('only listed slices are saved, and windows receive them, including at synchronous start-up', async () => {
  const first = folder.start({ a: 0, b: 0 }, { slices: ['a'] });
  first.set('a', 1);
  first.set('b', 1);
  await first.flush();
  expect(folder.json()).toEqual({ format: 1, version: 1, state: { a: 1 } });

  const network = startNetwork();
  const setUp = { state: { a: 0 }, sync: { slices: ['a'] } };
  const [main, early] = [network.openMain(setUp), network.open('early', setUp)];
  await network.settle();
  const saved = folder.save(main);
  const late = network.open('late', { ...setUp, immediate: true });
  expect(late.getState().a).toBe(1);
  await network.settle();
  expect(early.getState().a).toBe(1);

  late.set('a', 2);
  await late.settled();
  await saved.flush();
  expect(folder.json().state).toEqual({ a: 2 });
});

test('a change is saved within a second, even while changes go on', async () => {
  const store = folder.start({ a: 0 });
  jest.useFakeTimers({ doNotFake: ['setImmediate', 'nextTick', 'performance'] });
  for (let step = 1; step < 10; step++) {
    store.set('a', step);
    jest.advanceTimersByTime(100);
  }
  while (!folder.list().includes('state.json.bak')) await new Promise(setImmediate);
  expect(folder.json().state.a).toBe(9);
});

test('an unchanged slice is not encoded again, and an unchanged state is not written', async () => {
  class Costly {}
  const encode = jest.fn(() => 0);
  registerType('Costly', Costly, { encode, decode: () => new Costly() });
  const state = { a: 0, costly: new Costly(), other: 0 };
  const store = folder.start(state, { slices: ['a', 'costly'] });
  await store.flush();
  expect(folder.json().state.a).toBe(0);
  for (const value of [1, 2, [3]]) {
    store.set('a', value);
    await store.flush();
  }
  expect(encode).toHaveBeenCalledTimes(1);

  const { ino, mtimeMs } = statSync(folder.file());
  const next = folder.start(state, { slices: ['a', 'costly'] });
  next.set('other', 1);
  next.set('a', [3]);
  await next.stop();
  expect(statSync(folder.file())).toMatchObject({ ino, mtimeMs });
  expect(folder.list()).toEqual(['state.json', 'state.json.bak']);
});

test('stop() saves the latest state at any point during a save, and nothing is saved afterwards', async () => {
  for (let ticks = 1; ticks < 40; ticks++) {
    const store = folder.start({ a: 0 });
    store.set('a', `old ${ticks}`);
    const flushed = store.flush();
    for (let tick = 1; tick < ticks; tick++) await new Promise(setImmediate);
    store.set('a', ticks);
    void store.stop();
    store.set('a', 'too late');
    await Promise.all([flushed, store.flush()]);
    expect([folder.json().state.a, folder.json('state.json.bak').state.a, store.errors]).toEqual([
      ticks,
      ticks,
      [],
    ]);
  }
});

describe('initial values', () => {
  test('a new key gets its initial value at any depth, and a removed key stays removed', () => {
    const initial = { a: { view: { size: 1, proxy: 'x' }, map: ImmutableMap({ k: 1 }) } };
    folder.start(initial).set('a', { view: { size: 2 }, map: ImmutableMap() });
    const newer = {
      a: { view: { size: 1, proxy: 'x', font: 'f' }, map: ImmutableMap({ k: 1, l: 2 }) },
      b: 5,
    };
    for (const b of [5, 6]) {
      const store = folder.start(newer);
      expectSame(store.getState().a, { view: { size: 2, font: 'f' }, map: ImmutableMap({ l: 2 }) });
      expect(store.getState().b).toBe(b);
      store.set('b', 6);
    }
  });

  test('a sample row of an entity table is not added to the saved rows', () => {
    const adapter = createEntityAdapter();
    const seeded = (id) => ({ a: adapter.addOne(adapter.getInitialState(), { id }) });
    folder.start(seeded('first')).set('a', (rows) => adapter.addOne(rows, { id: 'own' }));
    expect(Object.keys(folder.start(seeded('second')).getState().a.entities)).toEqual([
      'first',
      'own',
    ]);
  });

  test('an unregistered Record is restored if the initial state has one at that path', () => {
    const View = Record({ size: 1, font: 'f' });
    folder.start({ a: View() }).set('a', View({ size: 2 }));
    expect(folder.start({ a: View() }).getState().a.size).toBe(2);
  });

  test('a shared store keeps its keys, their order, and their absence', () => {
    for (const make of [Object.fromEntries, OrderedMap]) {
      const options = { file: folder.file(`${make.name}.json`) };
      const initial = make([
        ['a', 1],
        ['b', 1],
      ]);
      shared(initial, options).setState(() =>
        make([
          ['c', 3],
          ['b', 2],
        ]),
      );
      expectSame(
        shared(initial, options).getState(),
        make([
          ['c', 3],
          ['b', 2],
        ]),
      );
    }
  });
});

describe('slices that are added or removed', () => {
  test('a slice that is no longer listed, or has no reducer, stays in the file', async () => {
    const unknown = { '~': ['class', 'NobodyKnows', { x: 1 }] };
    folder.writeState({ a: 1, dropped: unknown, b: [2] });
    folder.start({ a: 0, b: 0 }, { slices: ['a'] }).set('a', 2);
    folder.start({ a: 0 }, { slices: ['a', 'b'] }).set('a', 3);
    folder.stop();
    expect(folder.json().state).toEqual({ a: 3, dropped: unknown, b: [2] });
  });

  test('a lazy slice gets its saved state when its reducer is injected, before its first action', () => {
    const initialState = { count: 0, isNew: true };
    const lazy = createSlice({
      name: 'lazy',
      initialState,
      reducers: { added: (state) => void state.count++ },
    });
    folder.writeState({ lazy: { count: 5 } });
    const reducer = combineSlices(todos);
    const store = folder.save(makeCommStore(startNetwork().main, { reducer }));
    reducer.inject(lazy);
    store.dispatch(lazy.actions.added());
    expect(store.getState().lazy).toEqual({ count: 6, isNew: true });

    store.replaceReducer(combineSlices(todos));
    store.replaceReducer(combineSlices(todos, lazy));
    expect(store.getState().lazy.count).toBe(6);
    store.replaceReducer(combineSlices(todos));
    folder.stop();
    expect(folder.json().state.lazy.count).toBe(6);
  });

  test('a key that a root reducer adds is saved, and a key that it removes stays removed', () => {
    const reducer = (state = { todos: [] }, { type, state: next }) =>
      type === 'PUT' ? next : state;
    const start = () => folder.save(makeCommStore(startNetwork().main, { reducer }));
    start().dispatch({ type: 'PUT', state: { todos: [], user: 'ann' } });
    const second = start();
    expect(second.getState().user).toBe('ann');
    second.dispatch({ type: 'PUT', state: { todos: [] } });
    expect(start().getState()).not.toHaveProperty('user');
  });
});

test('an undo history is restored with its shared references, and can be undone', () => {
  const reducer = {
    todos: todos.reducer,
    form: form.reducer,
    rows: undoable((rows = [], { type, row }) => (type === 'ADD' ? [...rows, row] : rows)),
  };
  const start = () =>
    folder.save(makeCommStore(startNetwork().main, { reducer }), { slices: ['rows'] });
  const first = start();
  for (const text of ['one', 'two']) first.dispatch({ type: 'ADD', row: { text } });
  const second = start();
  const { past, present } = second.getState().rows;
  expect([past.length, past[1][0] === present[0]]).toEqual([2, true]);
  second.dispatch(ActionCreators.undo());
  expect(second.getState().rows.present).toEqual([{ text: 'one' }]);
});

test('a value that a subscription has merged is not replaced by its saved copy', async () => {
  folder.writeState({ a: { own: 1, merged: 'old' } });
  const network = startNetwork();
  network.open('desk', { state: { a: { merged: 'live' } } });
  const main = network.openMain({
    state: { a: {} },
    ...following('desk', { a: { merged: true } }),
  });
  await network.settle();
  expect(folder.save(main).getState().a).toEqual({ own: 1, merged: 'live' });
});

test.each([
  ['a number', 0, 1, false],
  ['an object', { n: 0 }, { n: 1, extra: true }, false],
  ['an object, with the enhancer', { n: 0 }, { n: 1, extra: true }, true],
  ['a Map, with the enhancer', ImmutableMap({ n: 0 }), ImmutableMap({ n: 1 }), true],
])(
  'a state machine of %s is restored, and its plugins are notified',
  (_, initial, next, isConnected) => {
    const update = jest.fn();
    function start() {
      const enhancer = isConnected
        ? ElectronReduxCommEnhancer({ connection: startNetwork().main })
        : undefined;
      const plugins = [() => ({ update })];
      return folder.save(
        createStateMachine(initial, { put: (_, state) => state }, { enhancer, plugins }),
      );
    }
    const first = start();
    first.actions.put(next);
    update.mockClear();
    expect(start().getState()).toEqual(first.getState());
    expect(update).toHaveBeenCalledTimes(1);
    expect(folder.text()).not.toMatch('ElectronReduxComm');
  },
);

describe('versions', () => {
  test('an older file is migrated once, and its original kept', () => {
    folder.writeState({ old: { '~': ['Date', 5] }, other: 1, secret: 2 });
    const original = folder.text();
    const migrate = jest.fn(({ old }, from) => ({ a: [old.getTime(), from], secret: undefined }));
    for (let time = 0; time < 2; time++) {
      expect(folder.start({ a: 0 }, { slices: ['a'], version: 3, migrate }).getState().a).toEqual([
        5, 1,
      ]);
    }
    expect(migrate).toHaveBeenCalledTimes(1);
    expect(folder.text('state.json.v1')).toBe(original);
    expect(Object.keys(folder.json().state)).toEqual(['a', 'old', 'other']);
  });

  test.each([
    ['a newer version', { version: 3 }, {}, "its version, 3, is newer than the app's, 2"],
    ['a newer format', { format: 99 }, {}, 'its format, 99, is of a newer'],
    ['a migration that throws', {}, { migrate: () => null.x }, 'migrate threw on version 1'],
    ['a migration that returns nothing', {}, { migrate() {} }, 'migrate must return'],
    ['an async migration', {}, { migrate: async () => null.x }, 'migrate must return'],
    [
      'an unregistered class',
      { state: { a: { '~': ['class', 'Late', {}] } } },
      {},
      'registerType() for "Late"',
    ],
  ])('%s leaves the file as it is', async (_, fields, options, message) => {
    const text = JSON.stringify({ format: 1, version: 1, state: { a: 1 }, ...fields });
    folder.write(text);
    const store = folder.start({ a: 0 }, { version: 2, ...options });
    expect(store.getState().a).toBe(0);
    store.set('a', 2);
    await expect(store.flush()).rejects.toThrow(message);
    await expect(store.stop()).rejects.toThrow(message);
    expect([store.codes(), folder.list(), folder.text()]).toEqual([
      ['LOAD_FAILED'],
      ['state.json'],
      text,
    ]);
  });
});

test('an unserializable value is reported once as a COMM_ERROR, and the other slices are still saved', async () => {
  folder.writeState({ a: { rows: [1] }, b: 0 });
  const main = startNetwork().openMain({ state: { a: 0, b: 0 } });
  const store = folder.save(main, { onError: undefined });
  for (const b of [1, 2]) {
    store.set('a', { rows: [b, () => {}] });
    store.set('b', b);
    await expect(store.flush()).rejects.toMatchObject({ code: 'SAVE_FAILED', path: 'a.rows.1' });
    expect(folder.json().state).toEqual({ a: { rows: [1] }, b });
  }
  expect(main.seen(COMM_ERROR).map(({ payload }) => payload.message)).toEqual([
    `one slice is not saved to ${folder.file()}: a.rows.1: a function cannot be saved`,
  ]);
  store.set('a', 3);
  await store.flush();
  expect(folder.json().state.a).toBe(3);
});

test('wrong arguments throw', () => {
  const network = startNetwork();
  const [main, file] = [network.openMain({ state: { a: 0 } }), folder.file()];
  folder.save(main);
  const attempts = [
    [legacy_createStore(() => 0), { file }, 'INVALID_ARGUMENT'],
    [network.open('desk'), { file }, 'WRONG_PROCESS'],
    [share(network.connect('page'), 0), { file }, 'WRONG_PROCESS'],
    [main, {}, 'INVALID_OPTION'],
    [main, { file, version: 1.5 }, 'INVALID_OPTION'],
    [main, { file, slices: ['ElectronReduxComm'] }, 'INVALID_OPTION'],
    [share(network.main, 0), { file, slices: ['a'] }, 'INVALID_OPTION'],
    [main, { file }, 'FILE_IN_USE'],
  ];
  for (const [store, options, code] of attempts) {
    expect(thrownBy(() => persist(store, options)).code).toBe(code);
  }
});
