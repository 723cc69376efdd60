/**
 * Reducers that work in a plain Redux store should work unchanged with synced slices. Those that
 * cannot work get a warning in development.
 */
import { ActionCreators, instrument } from '@redux-devtools/instrument';
import { createSlice } from '@reduxjs/toolkit';
import {
  ALL_WINDOWS,
  ELECTRON_PROCESS_NAME as MAIN,
  ElectronReduxCommReducer,
} from 'electron-redux-comm';
import { combineReducers } from 'redux';
import { batchActions, batchDispatchMiddleware, enableBatching } from 'redux-batched-actions';
import { startNetwork, watchConsole } from '../support/network';
import { createRandom } from '../support/random';
import { following, mirrorOf, payloadsOf } from '../support/stores';
import { add, expectLists, list, syncAmong } from '../support/sync';
import { expectSlice, startToolkit } from '../support/toolkit';

const logged = watchConsole();
const warnings = () => logged.flat().map(String);
const { NODE_ENV } = process.env;
afterEach(() => {
  process.env.NODE_ENV = NODE_ENV;
  jest.useRealTimers();
});

const reversing = (state = [], { type, payload }) =>
  type === 'FETCHED' ? [...state, ...payload.reverse()] : state;
const fetched = (...payload) => ({ type: 'FETCHED', payload });

describe('a reducer that mutates its payload', () => {
  test.each(['main', 'a'])(
    'runs on the action as %s dispatched it, in every store',
    async (source) => {
      const stores = await syncAmong(['a', 'b'], { all: { reducers: { list: reversing } } });
      const seen = [];
      const watch = () => (next) => (action) => (
        action.type === 'FETCHED' && seen.push([...action.payload]),
        next(action)
      );
      const c = stores.network.open('c', {
        reducers: { list: reversing },
        sync: { slices: ['list'] },
        middleware: [watch],
      });
      await stores.network.settle();
      stores[source].dispatch(fetched(1, 2, 3));
      await stores.network.settle();
      expectLists([stores.main, stores.a, stores.b, c], [3, 2, 1]);
      expect([seen, logged]).toEqual([[[1, 2, 3]], []]);
    },
  );

  test('is rebased on the action as it was dispatched', async () => {
    const { network, main, a } = await syncAmong(['a'], { all: { reducers: { list: reversing } } });
    const shown = [];
    a.subscribe(() => shown.push(a.getState().list.join('')));
    main.dispatch({ ...fetched(0), meta: { scope: 'local' } });
    await Promise.resolve();
    a.dispatch(fetched(1, 2));
    await network.settle();
    expect(shown.filter((text) => text.includes('12'))).toEqual([]);
    expectLists([main, a], [0, 2, 1]);
  });

  test("works in a Toolkit slice, with Toolkit's defaults", async () => {
    const todos = createSlice({
      name: 'todos',
      initialState: [],
      reducers: { fetched: (_, { payload }) => payload.reverse() },
    });
    const { network, a, all } = await startToolkit(() => ({ reducer: { todos: todos.reducer } }));
    a.dispatch(todos.actions.fetched([1, 2, 3]));
    await network.settle();
    expectSlice(all, 'todos', [3, 2, 1]);
  });

  test.each([
    ['alone', (action) => action],
    ['in a batch', (action) => batchActions([batchActions([action])])],
  ])('does not affect the action that is forwarded to a subscriber, %s', async (_, wrap) => {
    const network = startNetwork();
    const desk = network.open('desk', { reducers: { list: reversing }, wrap: enableBatching });
    const reader = network.open('reader', {
      subscribeTo: [{ windowName: 'desk', actionTypes: ['FETCHED'] }],
    });
    await network.settle();
    desk.dispatch(wrap(fetched(1, 2, 3)));
    await network.settle();
    expect(payloadsOf(reader, 'FETCHED')).toEqual([[1, 2, 3]]);
  });
});

describe('in development', () => {
  const CHANGES = { slices: ['list'], send: 'changes' };
  const ROWS = [{ name: 'a' }, { name: 'b' }, { name: 'c' }];
  const onGo =
    (change) =>
    (state = structuredClone(ROWS), action) =>
      action.type === 'GO' ? change(state, action.payload) : state;
  const byIdentity = onGo((rows, row) => rows.filter((each) => each !== row));

  async function goTwice(setUps, payloadOf = ({ list: rows }) => rows[0]) {
    const { network, a } = await syncAmong(['a'], setUps);
    for (let time = 0; time < 2; time++) {
      a.dispatch({ type: 'GO', payload: payloadOf(a.getState()) });
      await network.settle();
    }
  }

  test.each(
    [
      ['finds a row by identity', { all: { reducers: { list: byIdentity } } }, 'by its id'],
      [
        'mutates the payload of an action under send: "changes"',
        { all: { reducers: { list: onGo((_, row) => [(row.name += '!')]) }, sync: CHANGES } },
        'Copy the payload',
        () => ({ name: 'x' }),
      ],
      [
        'reads a value that differs between processes',
        {
          main: { reducers: { list: onGo((rows) => [...rows, 'main']) } },
          a: { reducers: { list: onGo((rows) => [...rows, 'a']) } },
        },
        'in the payload',
      ],
    ].map((row) => [...row, undefined].slice(0, 4)),
  )('a reducer that %s causes one warning', async (_, setUps, fix, payloadOf) => {
    await goTwice(setUps, payloadOf);
    expect(warnings()).toEqual([expect.stringMatching(new RegExp(`"GO".*${fix}`))]);
  });

  test.each([1, 2, 3, 4, 5])(
    'a reducer that reads a clock causes no warning, if the clock advances every %i readings',
    async (readings) => {
      for (let start = 0; start < readings; start++) {
        let count = start;
        const stamping = onGo((rows) => [...rows, Math.floor(count++ / readings)]);
        await goTwice({ all: { reducers: { list: stamping } } });
      }
      expect(logged).toEqual([]);
    },
  );

  test('a reducer that uses random numbers causes no warning, but an impure one that also finds a row by identity does', async () => {
    const { chance, below } = createRandom(1);
    for (let time = 0; time < 20; time++) {
      await goTwice({
        all: { reducers: { list: onGo((rows) => [...rows, chance(0.5), below(1e9)]) } },
      });
    }
    expect(logged).toEqual([]);

    let clock = 0;
    const stamped = (state = { list: ROWS, at: 0 }, action) =>
      action.type === 'GO' ? { list: byIdentity(state.list, action), at: ++clock } : state;
    await goTwice({ all: { reducers: { list: stamped } } }, (state) => state.list.list[0]);
    expect(warnings()).toEqual([expect.stringContaining('by its id')]);
  });

  test('a result that differs because another action came first causes no warning', async () => {
    const { network, main, a, b } = await syncAmong(['a', 'b']);
    for (const [other, more] of [[b], [main], [main, { meta: { scope: 'local' } }]]) {
      other.dispatch(add('other', more));
      a.dispatch(add('own'));
      await network.settle();
    }
    expect(logged).toEqual([]);
  });

  /** Advances the clock by a second, which also lets the test's actions be sent. */
  const letTimePass = () => jest.advanceTimersByTimeAsync(1000);
  const inPlace = (change) => onGo((rows) => (change(rows), rows));

  test.each([
    ['a list that is sorted', inPlace((rows) => rows.reverse()), '"list"'],
    ['a row that is edited', inPlace((rows) => (rows[1].name += '!')), '"list.1"'],
    ['a list that is sorted, and then copied', onGo((rows) => [...rows.reverse()]), '"list"'],
  ])('state that is mutated in place causes one warning: %s', async (_, reducer, path) => {
    jest.useFakeTimers();
    const main = startNetwork().openMain({ reducers: { list: reducer }, sync: CHANGES });
    for (let time = 0; time < 2; time++) {
      await letTimePass();
      main.dispatch({ type: 'GO' });
    }
    await letTimePass();
    expect(warnings()).toEqual([
      expect.stringMatching(new RegExp(`${path} was changed in place.*GO.*copy`)),
    ]);
  });

  test('a getter that returns a new array each time is not taken for a mutation', async () => {
    jest.useFakeTimers();
    const row = {
      get tags() {
        return ['new'];
      },
    };
    const reducers = { list: onGo((rows) => [...rows, row]) };
    const main = startNetwork().openMain({ reducers, sync: CHANGES });
    main.dispatch({ type: 'GO' });
    await letTimePass();
    expect([main.getState().list.at(-1), logged]).toEqual([row, []]);
  });

  test('mutation causes a warning in a subscribed slice, but not in a slice that no other window receives', async () => {
    jest.useFakeTimers();
    const network = startNetwork();
    const reducer = inPlace((rows) => rows.reverse());
    const desk = network.open('desk', { reducers: { followed: reducer, own: reducer } });
    network.open('reader', following('desk', { followed: true }));
    await letTimePass();
    desk.dispatch({ type: 'GO' });
    await letTimePass();
    expect(warnings()).toEqual([expect.stringContaining('"followed"')]);
  });

  test('in production, neither the reducer mismatch check nor the mutation check runs', async () => {
    process.env.NODE_ENV = 'production';
    const reducer = jest.fn(byIdentity);
    await goTwice({ all: { reducers: { list: reducer } } });
    expect(reducer.mock.calls.filter(([, { type }]) => type === 'GO')).toHaveLength(4);

    jest.useFakeTimers();
    const main = startNetwork().openMain({
      reducers: { list: inPlace((rows) => rows.reverse()) },
      sync: CHANGES,
    });
    await letTimePass();
    main.dispatch({ type: 'GO' });
    await letTimePass();
    expect(logged).toEqual([]);
  });
});

test('an action that changes nothing in its window is still sent if it changes the slice after a rebase', async () => {
  const volume = (value = 0, { type, to }) => (type === 'VOLUME' ? to : value);
  const setUp = { reducers: { volume }, sync: { slices: ['volume'], send: 'changes' } };
  const { network, main, a } = await syncAmong(['a'], { all: setUp });
  // Main's order is 3, 5. The window shows 5 and then 3, and at that moment its user chooses 3.
  const stop = a.subscribe(() => {
    if (a.getState().volume !== 3) return;
    stop();
    a.dispatch({ type: 'PRIVATE' });
    a.dispatch({ type: 'VOLUME', to: 3 });
  });
  main.dispatch({ type: 'VOLUME', to: 3 });
  a.dispatch({ type: 'VOLUME', to: 5 });
  await network.settle();
  expect([main.getState().volume, a.getState().volume, main.seen('PRIVATE')]).toEqual([3, 3, []]);
});

test.each([
  [
    'replaceReducer',
    (store) =>
      store.replaceReducer(
        combineReducers({ ElectronReduxComm: ElectronReduxCommReducer, list, own: list }),
      ),
    [1],
  ],
  ['Reset', (store) => store.liftedStore.dispatch(ActionCreators.reset()), []],
])(
  "with Redux DevTools, %s keeps a window's synced slices, and it goes on syncing",
  async (_, act, own) => {
    const { network, main, a } = await syncAmong(['a'], { a: { innermost: instrument() } });
    a.dispatch(add(1));
    main.dispatch(add(2));
    await network.settle();
    const { list: before } = main.getState();
    act(a);
    expect(a.getState()).toMatchObject({ list: before, own });
    a.dispatch(add(3));
    await network.settle();
    expectLists([main, a], [...before, 3]);
    expect([a.errors, logged]).toEqual([[], []]);
  },
);

test.each(['all', 'changes'])(
  'batchDispatchMiddleware applies each action of a batch once, with send: %s',
  async (send) => {
    const setUp = { middleware: [batchDispatchMiddleware], sync: { slices: ['list'], send } };
    const { network, main, a, b } = await syncAmong(['a', 'b'], { all: setUp });
    for (const store of [a, main]) {
      store.dispatch(batchActions([add(1), add(2)]));
      await network.settle();
    }
    expectLists([main, a, b], [1, 2, 1, 2]);
  },
);

test.each([
  [MAIN, 'a'],
  ['a', MAIN],
  ['a', 'b'],
])(
  'a large action from %s that is both synced and subscribed to arrives after the mirror is updated in %s',
  async (from, to) => {
    const key = (name) => (name === MAIN ? 'main' : name);
    const seen = [];
    const watch = (api) => (next) => (action) => (
      action.type === 'ADD' && seen.push(mirrorOf(api, from).own.length),
      next(action)
    );
    const subscribeTo = [
      { windowName: from, actionTypes: ['ADD'], stateFilter: { own: true }, merge: false },
    ];
    const stores = await syncAmong(['a', 'b'], { [key(to)]: { subscribeTo, middleware: [watch] } });
    stores[key(from)].dispatch(add(1, { padding: 'x'.repeat(70_000) }));
    await stores.network.settle();
    expect(seen).toEqual([1]);
  },
);

test.each([
  ['Reset', (store) => store.liftedStore.dispatch(ActionCreators.reset()), []],
  [
    'a changed reducer',
    (store) =>
      store.replaceReducer(
        combineReducers({
          ElectronReduxComm: ElectronReduxCommReducer,
          own: list,
          list: (state, action) => list(state, { ...action, payload: 10 }),
        }),
      ),
    [10],
  ],
])("with Redux DevTools in main, the windows get main's state after %s", async (_, act, items) => {
  const { network, main, a } = await syncAmong(['a'], { main: { innermost: instrument() } });
  a.dispatch(add(1));
  await network.settle();
  act(main);
  await network.settle();
  expectLists([main, a], items);
});

test("a batch is always sent if one of its actions has a synced slice's prefix", async () => {
  const player = (state = 'stop', { type, payload }) => (type === 'player/set' ? payload : state);
  const all = {
    reducers: { player },
    wrap: enableBatching,
    sync: { slices: ['player'], send: 'changes' },
  };
  const { network, main, a } = await syncAmong(['a'], { all });
  main.dispatch({ type: 'player/set', payload: 'play' });
  a.dispatch(batchActions([{ type: 'player/set', payload: 'stop' }]));
  await network.settle();
  expectSlice([main, a], 'player', 'stop');
});

test('a reducer that copies its state for every action is reported only for a real change', async () => {
  const copying =
    (name) =>
    (state = { n: 0 }, action) => ({ ...state, ...action[name] });
  const network = startNetwork();
  const setUp = {
    reducers: { first: copying('first'), second: copying('second') },
    sync: { slices: ['first', 'second'] },
  };
  network.openMain(setUp);
  const desk = network.open('desk', setUp);
  await network.settle();
  desk.dispatch({ type: 'hovered', meta: { scope: 'local' } });
  desk.dispatch({ type: 'set', second: { n: 1 }, meta: { scope: 'local' } });
  await network.settle();
  expect(desk.errors).toMatchObject([{ code: 'UNSYNCED_CHANGE', path: 'second' }]);
});

describe("a window's action that changes an unlisted slice in main", () => {
  async function finishTwice({ isInWindow, inMain }) {
    const network = startNetwork();
    const finished = (ids = [], { type, id }) => (type === 'FINISHED' ? [...ids, id] : ids);
    const setUp = { state: { theme: 'dark' }, sync: { slices: ['theme'] } };
    const copies = (state = {}) => ({ ...state });
    const main = network.openMain({ ...setUp, reducers: { copies, finished }, ...inMain });
    const desk = network.open('desk', { ...setUp, reducers: isInWindow && { finished } });
    await network.settle();
    for (const id of [1, 2]) desk.dispatch({ type: 'FINISHED', id });
    await network.settle();
    return [main.getState().finished, logged.map(String)];
  }

  test('is warned of once, if only main has that slice', async () => {
    expect(await finishTwice({})).toEqual([
      [],
      [expect.stringMatching(/"FINISHED" changed "finished" in main.*sync\.slices.*subscribeTo/)],
    ]);
  });

  test('is not warned of if the window has that slice too', async () => {
    expect(await finishTwice({ isInWindow: true })).toEqual([[], []]);
  });

  test.each([
    [{ sync: { slices: ['theme', 'finished'] } }],
    [{ subscribeTo: [{ windowName: ALL_WINDOWS, actionTypes: ['FINISHED'] }] }],
  ])('is kept with the advice %j', async (inMain) => {
    expect(await finishTwice({ inMain })).toEqual([[1, 2], []]);
  });
});
