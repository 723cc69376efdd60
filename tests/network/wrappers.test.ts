/**
 * Sync and subscriptions alongside packages that wrap the root reducer or respond to actions:
 * redux-persist, Sentry, redux-observable and redux-batched-actions.
 */
import * as Sentry from '@sentry/react';
import {
  ElectronReduxCommEnhancer,
  ElectronReduxCommReducer,
  ElectronReduxCommSaga,
  getActionSource,
  makeGlobalAction,
  subscribeToWindowState,
} from 'electron-redux-comm';
import { applyMiddleware, combineReducers, compose, legacy_createStore } from 'redux';
import { batchActions, batchDispatchMiddleware, enableBatching } from 'redux-batched-actions';
import { createEpicMiddleware, ofType } from 'redux-observable';
import { persistReducer, persistStore } from 'redux-persist';
import createSagaMiddleware from 'redux-saga';
import { delay, identity, map } from 'rxjs';
import { startNetwork } from '../support/network';
import { codesOf, mirrorOf, payloadsOf, send } from '../support/stores';
import { add, expectLists, list, syncAmong } from '../support/sync';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

const pass = (ms) => jest.advanceTimersByTimeAsync(ms);

describe('redux-persist never stores a state that the store did not have', () => {
  const draft = (state = { text: '' }, { type, payload }) =>
    type === 'TYPE' ? { text: payload } : type === 'ADD' ? { text: '' } : state;

  function disk() {
    const written = [];
    const storage = { getItem: async () => null, setItem: async (_, text) => written.push(text) };
    return { written, config: { key: 'k', storage, timeout: 0 } };
  }
  const PLACES = {
    'the root': (config) => ({
      reducers: { draft },
      wrap: (root) => persistReducer({ ...config, whitelist: ['draft'] }, root),
    }),
    'a slice': (config) => ({ reducers: { draft: persistReducer(config, draft) } }),
    'a nested slice': (config) => ({
      reducers: { ui: combineReducers({ draft: persistReducer(config, draft) }) },
    }),
  };

  describe.each(Object.keys(PLACES))('around %s', (place) => {
    test.each(['main', 'b'])("in %s, after another window's action", async (name) => {
      const { written, config } = disk();
      const all = await syncAmong(['a', 'b'], { [name]: PLACES[place](config) });
      persistStore(all[name]);
      await pass(10);
      all[name].dispatch({ type: 'TYPE', payload: 'thought', meta: { scope: 'local' } });
      await pass(10);
      written.length = 0;
      all.a.dispatch(add(1));
      await pass(10);
      expect(written.filter((text) => !text.includes('thought'))).toEqual([]);
      expect(JSON.stringify(all[name].getState())).toContain('thought');
    });

    test('after a rebase', async () => {
      const { written, config } = disk();
      const { network, main, a } = await syncAmong(['a'], { a: PLACES[place](config) });
      persistStore(a);
      await pass(10);
      network.delay(20, 'a');
      main.dispatch(add('patch', { meta: { scope: 'local' } }));
      await pass(5);
      a.dispatch(add(1));
      a.dispatch({ type: 'TYPE', payload: 'thought', meta: { scope: 'local' } });
      await pass(100);
      expect(written.at(-1)).toContain('thought');
      expect(written.slice(written.findIndex((text) => text.includes('thought')))).toEqual(
        written.filter((text) => text.includes('thought')),
      );
    });
  });
});

describe.each(['before', 'after'])("Sentry's enhancer, %s the library's", (place) => {
  function open(connection) {
    const recorded = [];
    const states = [];
    const sentry = Sentry.createReduxEnhancer({
      actionTransformer: (action) => (
        action.type === 'ADD' && recorded.push(action.payload),
        action
      ),
      configureScopeWithState: (_, state) => states.push(state),
    });
    const ours = ElectronReduxCommEnhancer({ connection, sync: { slices: ['list'] } });
    const sagas = createSagaMiddleware();
    const store = legacy_createStore(
      combineReducers({ ElectronReduxComm: ElectronReduxCommReducer, list, own: list }),
      compose(...(place === 'before' ? [sentry, ours] : [ours, sentry]), applyMiddleware(sagas)),
    );
    sagas.run(ElectronReduxCommSaga);
    return { ...store, recorded, states };
  }

  test("records a rebased action once, and ends with the store's real state", async () => {
    const { network, main } = await syncAmong([]);
    const a = open(network.connect('a'));
    await network.settle();
    network.delay(20, 'a');
    for (const item of [1, 2, 3]) {
      main.dispatch(add(item));
      await pass(2);
    }
    a.dispatch(add('own'));
    await pass(100);
    expect(a.recorded).toEqual(['own', 1, 2, 3]);
    expect(a.states.at(-1)).toEqual(a.getState());
    expectLists([main, a], [1, 2, 3, 'own']);
  });

  test('records an action dispatched before joining once, if its confirmation also goes to other windows', async () => {
    const { network, main, b } = await syncAmong(['b']);
    main.dispatch(add(1));
    const a = open(network.connect('a'));
    a.dispatch(add('own'));
    await network.settle();
    expect(a.recorded).toEqual(['own']);
    expectLists([main, a, b], [1, 'own']);
  });

  test('records an action dispatched before joining once', async () => {
    const { network, main } = await syncAmong([]);
    main.dispatch(add(1));
    const a = open(network.connect('a'));
    a.dispatch(add('own'));
    await network.settle();
    expect([a.recorded, a.getState().list]).toEqual([['own'], [1, 'own']]);
  });
});

describe("an epic's response that copies the meta of", () => {
  function answering(timing) {
    const epics = createEpicMiddleware();
    const answer = ({ meta }) => add('answer', { meta });
    return {
      middleware: [epics],
      start: () => epics.run((actions) => actions.pipe(ofType('LOAD'), timing, map(answer))),
    };
  }
  const TIMINGS = [
    ['at once', identity],
    ['later', delay(5)],
  ];

  test.each(TIMINGS)("a synced action, %s, is treated as main's own action", async (_, timing) => {
    const { middleware, start } = answering(timing);
    const { main, a, b } = await syncAmong(['a', 'b'], { main: { middleware } });
    start();
    a.dispatch({ type: 'LOAD', meta: { requestId: 1 } });
    await pass(10);
    expectLists([main, a, b], ['answer']);
    expect([main.getState().own, a.seen('ADD'), b.seen('ADD')]).toEqual([['answer'], [], []]);
  });

  test.each(TIMINGS)('a forwarded action, %s, is forwarded', async (_, timing) => {
    const { middleware, start } = answering(timing);
    const network = startNetwork();
    const listening = (windowName, type) => [{ windowName, actionTypes: [type] }];
    const a = network.open('a', { subscribeTo: listening('b', 'ADD') });
    network.open('b', { subscribeTo: listening('a', 'LOAD'), middleware });
    start();
    await network.settle();
    a.dispatch({ type: 'LOAD' });
    await pass(10);
    expect(a.seen('ADD').map(getActionSource)).toEqual(['b']);
  });

  test('a synced action that middleware passes on as a copy is still recognized as synced', async () => {
    const copying = () => (next) => (action) =>
      next(action.meta ? JSON.parse(JSON.stringify(action)) : action);
    const { network, main, a, b } = await syncAmong(['a', 'b'], { all: { middleware: [copying] } });
    a.dispatch(add(1));
    await network.settle();
    expectLists([main, a, b], [1]);
    expect([payloadsOf(b, 'ADD'), b.getState().own, b.errors]).toEqual([[1], [], []]);
  });
});

describe('a batch', () => {
  const LIKED = makeGlobalAction({ type: 'LIKED' }, 'b');
  const subscribeTo = [{ windowName: 'a', actionTypes: ['ADD'] }];

  test.each([
    ['enableBatching', { wrap: enableBatching }],
    ['batchDispatchMiddleware', { middleware: [batchDispatchMiddleware] }],
  ])('under %s has each of its actions sent, forwarded or handled once', async (_, setUp) => {
    const network = startNetwork();
    const a = network.open('a', setUp);
    const b = network.open('b', { subscribeTo, state: { n: 1 } });
    await network.settle();
    const follow = subscribeToWindowState('b', { n: true });
    a.dispatch(batchActions([add(1), batchActions([LIKED, add(2)]), follow]));
    await network.settle();
    expect(b.seen('ADD', 'LIKED').map(({ type }) => type)).toEqual(['ADD', 'LIKED', 'ADD']);
    expect([mirrorOf(a, 'b'), a.errors]).toEqual([{ n: 1 }, []]);
  });

  test('that is synced sends its Global Action from its own store only', async () => {
    const { network, main, a, b } = await syncAmong(['a', 'b'], {
      all: { wrap: enableBatching },
      main: { subscribeTo },
      b: { subscribeTo },
    });
    a.dispatch(batchActions([add(1), LIKED]));
    await network.settle();
    expectLists([main, a, b], [1]);
    expect(b.seen('LIKED').map(getActionSource)).toEqual(['a']);
    expect([main, b].map((store) => store.getState().own)).toEqual([[1], [1]]);
    expect([main, a, b].flatMap(codesOf)).toEqual([]);
  });

  test('cannot make the receiving window send a Global Action under its own name', async () => {
    const network = startNetwork();
    const [a, b, c] = ['a', 'b', 'c'].map((name) => network.open(name, { wrap: enableBatching }));
    send(c, batchActions([LIKED]), 'a');
    await network.settle();
    expect([b.seen('LIKED'), codesOf(a)]).toEqual([[], ['NOT_ALLOWED']]);
  });

  test('actions that a wrapper runs through the reducer again are not forwarded again', async () => {
    const past = [];
    const wrap = (reducer) => (state, action) => {
      if (action.type === 'ADD') past.push(action);
      return action.type === 'REBUILD' ? past.reduce(reducer, state) : reducer(state, action);
    };
    const network = startNetwork();
    const [a, b] = [network.open('a', { wrap }), network.open('b', { subscribeTo })];
    await network.settle();
    for (const action of [add(1), { type: 'REBUILD' }]) a.dispatch(action);
    await network.settle();
    expect(payloadsOf(b, 'ADD')).toEqual([1]);
  });
});
