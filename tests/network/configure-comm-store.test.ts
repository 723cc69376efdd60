/** `configureCommStore`, the wrapper around Redux Toolkit's `configureStore`. */
import { combineReducers, combineSlices, createListenerMiddleware } from '@reduxjs/toolkit';
import {
  makeGlobalAction,
  getCurrentWindowName,
  getListOfAllWindows,
  getReducerName,
  getSyncStatus,
} from 'electron-redux-comm';
import { configureCommStore, isLocalAction } from 'electron-redux-comm/toolkit';
import { batchActions, batchDispatchMiddleware, enableBatching } from 'redux-batched-actions';
import { put, takeEvery } from 'redux-saga/effects';
import { startNetwork, watchConsole } from '../support/network';
import { codesOf, following, mirrorOf, send } from '../support/stores';
import { expectSlice, form, makeCommStore, startToolkit, todos } from '../support/toolkit';

const logged = watchConsole();
afterEach(() => expect(logged).toEqual([]));

const { added } = todos.actions;
const { typed, submitted } = form.actions;
const map = { todos: todos.reducer, form: form.reducer };

describe.each([
  ['a map of reducers', () => map],
  ['a function', () => combineReducers(map)],
  ['combineSlices', () => combineSlices(todos, form)],
  ['a wrapped function', () => enableBatching(combineReducers(map))],
])('with %s', (_, makeReducer) => {
  test('synced slices, Global Actions and state subscriptions all work', async () => {
    const comm = following('b', { form: true }, { merge: false });
    const { network, a, b, all } = await startToolkit(() => ({ reducer: makeReducer(), comm }));
    a.dispatch(added('milk'));
    send(a, typed('hi'), 'b');
    await network.settle();

    expectSlice(all, 'todos', ['milk']);
    expect([a.getState().form.text, b.getState().form.text]).toEqual(['', 'hi']);
    expect(mirrorOf(a, 'b')).toEqual({ form: { text: 'hi' } });
    expect(all.flatMap(codesOf)).toEqual([]);
  });

  test('an unhandled action keeps the identity of the state', async () => {
    const { a } = await startToolkit(() => ({ reducer: makeReducer() }));
    const before = a.getState();
    a.dispatch({ type: 'nothing' });
    expect(a.getState()).toBe(before);
  });
});

test('each action of a batch is synced once when enableBatching wraps the reducer', async () => {
  const reducer = enableBatching(combineReducers(map));
  const { network, a, all } = await startToolkit(() => ({ reducer }));
  a.dispatch(batchActions([added('one'), added('two')]));
  await network.settle();
  expectSlice(all, 'todos', ['one', 'two']);
});

test.each([
  ['enableBatching', enableBatching, []],
  ['batchDispatchMiddleware', (reducer) => reducer, [batchDispatchMiddleware]],
])('under %s, a constant action is forwarded each time that it appears', async (_, wrap, more) => {
  const network = startNetwork();
  const TICK = { type: 'tick' };
  const a = configureCommStore({
    reducer: wrap(combineReducers(map)),
    middleware: (defaults) => defaults().concat(more),
    comm: { connection: network.connect('a') },
  });
  const b = network.open('b', { subscribeTo: [{ windowName: 'a', actionTypes: ['tick'] }] });
  await network.settle();
  for (const action of [TICK, batchActions([TICK, batchActions([TICK])]), batchActions([TICK])])
    a.dispatch(action);
  await network.settle();
  expect(b.seen('tick')).toHaveLength(4);
});

test('under batchDispatchMiddleware, a Global Action in a batch is sent once', async () => {
  const seen = [];
  const record = () => (next) => (action) => (
    typed.match(action) && seen.push(action),
    next(action)
  );
  const { network, a, b, all } = await startToolkit(() => ({
    reducer: combineReducers(map),
    middleware: [batchDispatchMiddleware, record],
  }));
  a.dispatch(batchActions([added('one'), makeGlobalAction(typed('hi'), 'b')]));
  await network.settle();
  expect([b.getState().form.text, seen.length]).toEqual(['hi', 1]);
  expectSlice(all, 'todos', ['one']);
});

test('a root reducer that resets the state keeps the connection', async () => {
  const combined = combineReducers(map);
  const reducer = (state, action) => combined(action.type === 'reset' ? undefined : state, action);
  const { network, a, all } = await startToolkit(() => ({ reducer }));
  a.dispatch(added('milk'));
  a.dispatch({ type: 'reset' });
  await network.settle();
  expectSlice(all, 'todos', []);
  expect(getListOfAllWindows(a.getState())).toEqual(['a', 'b']);
});

test("configureStore's other options are passed on, and reducerName is respected", () => {
  const marked = (create) => (reducer, state) => ({ ...create(reducer, state), isMarked: true });
  const store = makeCommStore(startNetwork().main, {
    preloadedState: { form: { text: 'kept' } },
    enhancers: (defaults) => defaults().concat(marked),
    devTools: false,
    comm: { reducerName: 'comm' },
  });
  expect([store.isMarked, store.getState().form.text]).toEqual([true, 'kept']);
  expect(getReducerName(store.getState())).toBe('comm');
});

test('replaceReducer keeps the state, and slices go on syncing', async () => {
  const { network, a, all } = await startToolkit();
  a.dispatch(typed('draft'));
  a.replaceReducer(combineReducers(map));
  a.dispatch(added('milk'));
  await network.settle();
  expectSlice(all, 'todos', ['milk']);
  expect(a.getState().form.text).toBe('draft');
  expect([getCurrentWindowName(a.getState()), getSyncStatus(a.getState())]).toEqual(['a', 'live']);
});

test("runSaga runs the app's own saga, with its arguments", async () => {
  const { network, a, all } = await startToolkit();
  a.runSaga(function* (text) {
    yield takeEvery(submitted.type, function* () {
      yield put(added(text));
    });
  }, 'from a saga');
  a.dispatch(submitted());
  await network.settle();
  expectSlice(all, 'todos', ['from a saga']);
});

test('a listener that matches isLocalAction runs only in the store that dispatched the action', async () => {
  const runs = [];
  const { network, a } = await startToolkit((name) => {
    const listeners = createListenerMiddleware();
    listeners.startListening({
      predicate: (action) => added.match(action) && isLocalAction(action),
      effect: () => void runs.push(name),
    });
    return { middleware: [listeners.middleware] };
  });
  a.dispatch(added('milk'));
  await network.settle();
  expect(runs).toEqual(['a']);
});

test.each([
  [undefined, 'configureCommStore: options'],
  [{ reducer: map, comm: 1 }, 'configureCommStore.comm'],
  [{ reducer: map, middleware: [] }, 'configureCommStore.middleware'],
  [{ reducer: map, comm: { synk: {} } }, 'synk'],
  [{ reducer: map, comm: { sync: { slices: ['todos'], send: 'some' } } }, '"all" or "changes"'],
  [{ reducer: map, comm: { immediate: 'yes' } }, 'immediate'],
  [{}, '`reducer` is a required argument'],
])('the options %j are refused', (options, text) => {
  expect(() => configureCommStore(options)).toThrow(text);
});
