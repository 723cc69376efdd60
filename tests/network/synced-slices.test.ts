/** Synced slices: main orders the actions, and windows apply their own optimistically. */
import { getActionSource } from 'electron-redux-comm';
import { remote, serve } from 'electron-redux-comm/rpc';
import { takeEvery } from 'redux-saga/effects';
import { makeStore, startNetwork } from '../support/network';
import { codesOf, payloadsOf, send, throwingOn } from '../support/stores';
import { add, expectLists, list, syncAmong, syncing, syncStatusOf } from '../support/sync';
import { rawPage } from '../support/wire';

afterEach(() => jest.useRealTimers());

const LOCAL = { meta: { scope: 'local' } };

/** Records every value that a store's `list` slice has from now on. */
function watchList(store) {
  const values = [];
  store.subscribe(
    () => values.at(-1) !== store.getState().list && values.push(store.getState().list),
  );
  return values;
}

describe.each([
  ['first', false],
  ['last', true],
])('with the enhancer %s in compose', (_, enhancerLast) => {
  const all = { enhancerLast };

  test("three delayed windows converge on main's order, and all middleware sees each action once", async () => {
    const { network, main, a, b, c } = await syncAmong(['a', 'b', 'c'], { all });
    Object.entries({ a: 30, b: 1, c: 10 }).forEach(([name, ms]) => network.delay(ms, name));
    for (const n of [1, 2])
      for (const [name, store] of Object.entries({ a, b, c })) store.dispatch(add(name + n));
    expect(a.getState().list).toEqual(['a1', 'a2']);
    const shown = watchList(a);
    await network.settle();

    const order = payloadsOf(main, 'ADD');
    expect([...order].sort()).toEqual(['a1', 'a2', 'b1', 'b2', 'c1', 'c2']);
    expectLists([main, a, b, c], order);
    for (const store of [a, b, c])
      expect(payloadsOf(store, 'ADD').sort()).toEqual([...order].sort());
    for (const items of shown)
      expect(items.filter((item) => item[0] === 'a')).toEqual(['a1', 'a2']);
    expect([main, a, b, c].flatMap(codesOf)).toEqual([]);
  });

  test("the change from main's local action reaches a window before main's next synced action", async () => {
    const { network, main, a } = await syncAmong(['a'], { all });
    const shown = watchList(a);
    main.dispatch(add('unsent', LOCAL));
    main.dispatch(add('sent'));
    await network.settle();
    expect(shown).toEqual([['unsent'], ['unsent', 'sent']]);
  });

  test("a page receives main's response to an action that it dispatched before joining", async () => {
    const answer = (store) => (next) => (action) => {
      next(action);
      if (action.payload === 'question') store.dispatch(add('answer'));
    };
    const { network } = await syncAmong([], { all, main: { middleware: [answer] } });
    const a = network.open('a', syncing(all));
    a.dispatch(add('question'));
    await network.settle();
    expect(payloadsOf(a, 'ADD')).toEqual(['question', 'answer']);
  });

  test('an action that arrives by sync changes only the listed slices, and names its source', async () => {
    const { network, main, a, b } = await syncAmong(['a', 'b'], { all });
    a.dispatch(add('a'));
    await network.settle();
    main.dispatch(add('main'));
    await network.settle();
    expect([main, a, b].map((store) => store.getState().own)).toEqual([['main'], ['a'], []]);
    expect(b.seen('ADD').map(getActionSource)).toEqual(['a', 'ELECTRON_PROCESS']);
  });

  test("main's accept decides for every window, even in the middle of a burst", async () => {
    const { network, main, a, b } = await syncAmong(['a', 'b'], {
      all,
      main: { accept: ({ payload }, source) => payload !== 'bad' && source === 'a' },
      b: { accept: () => false },
    });
    for (const item of [1, 'bad', 2]) a.dispatch(add(item));
    await network.settle();
    expectLists([main, a, b], [1, 2]);
    expect(payloadsOf(b, 'ADD')).toEqual([1, 2]);
    expect(a.errors).toMatchObject([
      { code: 'NOT_ALLOWED', actions: [add('bad')], delivered: 'no' },
    ]);
  });

  test('a reducer that throws in main rolls the action back; one that throws in another window is only reported', async () => {
    const fussy = {
      reducers: {
        fussy: (state = 0, { payload }) => (payload === 'main' ? JSON.parse('{') : state),
      },
    };
    const { network, main, a, b } = await syncAmong(['a', 'b'], {
      all,
      main: fussy,
      b: { reducers: { fussy: throwingOn('ADD') } },
    });
    for (const item of [1, 'main', 2]) a.dispatch(add(item));
    await network.settle();
    expectLists([main, a, b], [1, 2]);
    expect([main, a, b].map((store) => codesOf(store).length)).toEqual([1, 1, 2]);
    expect(() => b.dispatch(add(3))).toThrow('boom');
    await network.settle();
    expectLists([main, a, b], [1, 2]);
  });

  test('a saga can run an effect once: where the action began, or in main', async () => {
    const { network, main, a, b } = await syncAmong(['a', 'b'], { all });
    const ran = [];
    for (const [name, store] of Object.entries({ main, a, b })) {
      store.sagas.run(function* () {
        yield takeEvery(
          (action) => action.type === 'ADD' && !getActionSource(action),
          () => ran.push(name),
        );
      });
    }
    main.sagas.run(function* () {
      yield takeEvery('ADD', () => main.dispatch({ type: 'SAVED' }));
    });
    a.dispatch(add(1));
    await network.settle();
    expect(ran).toEqual(['a']);
    for (const store of [main, a, b])
      expect(store.seen('ADD', 'SAVED').map(({ type }) => type)).toEqual(['ADD', 'SAVED']);
  });
});

describe('joining', () => {
  test("a late window starts from main's state, and keeps what was dispatched while it loaded", async () => {
    const { network, main } = await syncAmong([]);
    main.dispatch(add('before'));
    const late = network.open('late', syncing({ preloaded: { list: ['stand-in'] } }));
    late.dispatch(add('own'));
    main.dispatch(add('meanwhile'));
    expect([syncStatusOf(main), syncStatusOf(late)]).toEqual(['live', 'waiting']);
    await network.settle();
    expectLists([main, late], ['before', 'meanwhile', 'own']);
    expect(syncStatusOf(late)).toBe('live');
  });

  test('an action dispatched just before a reload is applied, and the new page has its result', async () => {
    const { network, main, a } = await syncAmong(['a']);
    a.dispatch(add('last'));
    const next = makeStore(network.reload('a'), syncing());
    await network.settle();
    expectLists([main, next], ['last']);
  });

  test('a missing store in main is reported after 3 s, and the window recovers once main has one', async () => {
    jest.useFakeTimers();
    const network = startNetwork();
    const a = network.open('a', syncing());
    a.dispatch(add('early'));
    await network.settle();
    await jest.advanceTimersByTimeAsync(3000);
    expect(a.errors).toMatchObject([
      { code: 'NO_MAIN_STORE', message: expect.stringContaining('a store in main') },
    ]);
    const main = network.openMain(syncing());
    await network.settle();
    expectLists([main, a], ['early']);
    expect(syncStatusOf(a)).toBe('live');
  });

  test("a window may sync a subset of main's slices, regardless of expose, but no other slices", async () => {
    const both = { sync: { slices: ['list', 'own'] } };
    const { network, main, a, b, c } = await syncAmong(['a', 'b', 'c'], {
      main: { ...both, expose: { stateFilter: { other: true }, actionTypes: [] } },
      b: both,
      c: { reducers: { secret: list }, sync: { slices: ['list', 'secret'] } },
    });
    b.dispatch(add('b'));
    c.dispatch(add('c'));
    await network.settle();
    expectLists([main, a, b], ['b']);
    expect([main, a, b].map((store) => store.getState().own)).toEqual([['b'], [], ['b']]);
    expect(c.errors).toMatchObject([
      { code: 'NOT_ALLOWED', message: expect.stringContaining('"secret"') },
    ]);
    expect(syncStatusOf(c)).toBe('waiting');
  });

  test('a slice that main does not list, or has no reducer for, is reported', async () => {
    const network = startNetwork();
    const main = network.openMain({ sync: { slices: ['lazy'] } });
    const a = network.open('a', { sync: { slices: ['nope'] } });
    const b = network.open('b', { state: { lazy: 0 }, sync: { slices: ['lazy'] } });
    await network.settle();
    expect([main, a, b].map(({ errors }) => errors.map(({ message }) => message))).toEqual([
      [expect.stringContaining('no "lazy"')],
      [expect.stringContaining('does not list "nope"')],
      [expect.stringContaining('no reducer for "lazy"')],
    ]);
  });

  test("a window's store can be recreated with an action in flight", async () => {
    const { network, main, a } = await syncAmong(['a'], {
      main: { accept: ({ payload }) => payload !== 'bad' },
    });
    a.dispatch(add('bad'));
    a.dispatch(add('old'));
    const next = makeStore(a.connection, syncing());
    next.dispatch(add('new'));
    await network.settle();
    expectLists([main, next], ['old', 'new']);
    expect(next.errors.map(({ code, actions }) => [code, actions])).toEqual([
      ['NOT_ALLOWED', undefined],
    ]);
  });

  test("main's store can be recreated in the middle of a burst", async () => {
    const { network, main, a, b } = await syncAmong(['a', 'b']);
    let next;
    const stop = main.subscribe(() => {
      const { list } = main.getState();
      if (list.length < 2) return;
      stop();
      next = network.openMain(syncing({ preloaded: { list } }));
    });
    for (const item of [1, 2, 3, 4]) a.dispatch(add(item));
    await network.settle();
    expectLists([next, a, b], [1, 2, 3, 4]);
  });

  test("while main's saga is stopped windows are stale, and nothing is lost", async () => {
    const { network, main, a } = await syncAmong(['a']);
    main.task.cancel();
    a.dispatch(add('a'));
    main.dispatch(add('main'));
    await network.settle();
    expect(syncStatusOf(a)).toBe('stale');
    main.runSaga();
    await network.settle();
    expectLists([main, a], ['main', 'a']);
    expect(syncStatusOf(a)).toBe('live');
  });

  test('a window that fell too far behind catches up', async () => {
    const { network, main, a } = await syncAmong(['a'], {}, { limits: { backlogBytes: 2000 } });
    const resume = network.pause('a');
    a.dispatch(add('a'));
    for (let n = 0; n < 20; n++) {
      main.dispatch(add('x'.repeat(200)));
      await network.settle();
    }
    resume();
    await network.settle();
    expect(codesOf(a)).toEqual(['LIMIT_EXCEEDED']);
    expectLists([main, a], [...Array(20).fill('x'.repeat(200)), 'a']);
  });
});

describe('actions that are not sent', () => {
  test('local, framework and filtered actions are not synced', async () => {
    const sync = { slices: ['list'], filter: ({ type }) => type !== 'FILTERED' };
    const { network, main, a, b } = await syncAmong(['a', 'b'], { all: { sync } });
    const actions = [
      { type: 'MINE', ...LOCAL },
      { type: '@@router/GO' },
      { type: 'persist/FLUSH' },
      { type: 'FILTERED' },
      { type: 'SENT' },
    ];
    for (const action of actions) for (const store of [main, a]) store.dispatch(action);
    await network.settle();
    expect(b.seen(...actions.map(({ type }) => type)).map(({ type }) => type)).toEqual([
      'SENT',
      'SENT',
    ]);
  });

  test('in main, their changes go out as a patch', async () => {
    const { network, main, a, b } = await syncAmong(['a', 'b']);
    main.dispatch(add('local', LOCAL));
    send(a, add('global'));
    await network.settle();
    expectLists([main, a, b], ['local', 'global']);
    expect(b.seen('ADD')).toEqual([]);
  });

  test('in a window, their changes to a synced slice are undone and reported', async () => {
    const { network, main, a, b } = await syncAmong(['a', 'b']);
    a.dispatch(add('local', LOCAL));
    send(b, add('global'), 'a');
    await network.settle();
    expectLists([main, a, b], []);
    expect(a.getState().own).toEqual(['local', 'global']);
    expect(a.errors).toMatchObject(Array(2).fill({ code: 'UNSYNCED_CHANGE', path: 'list' }));
  });

  test('a merge into a synced slice is undone, and the error names the subscription', async () => {
    const subscribeTo = [{ windowName: 'desk', stateFilter: { list: true } }];
    const { network, main, a } = await syncAmong(['a'], { a: { subscribeTo } });
    network.open('desk', { state: { list: ['theirs'] } });
    await network.settle();
    expectLists([main, a], []);
    expect(a.errors).toEqual([
      {
        code: 'UNSYNCED_CHANGE',
        path: 'list',
        target: 'desk',
        message: expect.stringMatching(/state of "desk".*merge: false/),
      },
    ]);
  });

  test('an action that is unserializable, or on which the filter throws, is undone and reported once', async () => {
    const sync = { slices: ['list'], filter: ({ payload }) => payload.length !== -1 };
    const { network, main, a } = await syncAmong(['a'], { a: { sync } });
    for (const item of [{ callback() {} }, null, 'fine']) a.dispatch(add(item));
    await network.settle();
    expectLists([main, a], ['fine']);
    expect(a.errors).toMatchObject([
      { code: 'INVALID_MESSAGE', path: 'payload.callback' },
      { code: 'DISPATCH_FAILED' },
    ]);
  });

  test('an action just over the size limit is undone, and other actions are applied', async () => {
    const { network, main, a } = await syncAmong(['a'], {}, { limits: { messageBytes: 1000 } });
    for (const item of [1, 'x'.repeat(960), 2]) a.dispatch(add(item));
    await network.settle();
    expectLists([main, a], [1, 2]);
    expect(codesOf(a)).toEqual(['LIMIT_EXCEEDED']);
  });

  test("while main's slice is unserializable, windows are stale and keep their pending actions", async () => {
    const reducers = {
      list: (state, action) => (action.type === 'CLEAN' ? state.slice(1) : list(state, action)),
    };
    const { network, main, a } = await syncAmong(['a'], { all: { reducers } });
    main.dispatch(add(() => {}, LOCAL));
    a.dispatch(add('a'));
    await network.settle();
    expect([syncStatusOf(a), a.getState().list]).toEqual(['stale', ['a']]);
    for (const { errors } of [main, a])
      expect(errors).toMatchObject([{ code: 'INVALID_MESSAGE', path: 'list.0' }]);
    main.dispatch({ type: 'CLEAN' });
    await network.settle();
    expectLists([main, a], ['a']);
    expect(syncStatusOf(a)).toBe('live');
  });
});

describe('sync together with action subscriptions', () => {
  const subscribeTo = ['a', 'c', 'ELECTRON_PROCESS'].map((windowName) => ({
    windowName,
    actionTypes: ['ADD'],
  }));

  test('an action that is both synced and subscribed to is dispatched once, to all reducers', async () => {
    const { network, main, a, b, c } = await syncAmong(['a', 'b', 'c'], {
      main: { subscribeTo: subscribeTo.slice(0, 2) },
      b: { subscribeTo },
    });
    for (const [item, store] of [main, a, b, c].entries()) store.dispatch(add(item));
    await network.settle();
    expectLists([main, a, b, c], [0, 1, 2, 3]);
    for (const store of [main, b]) {
      expect(payloadsOf(store, 'ADD').sort()).toEqual([0, 1, 2, 3]);
      expect([...store.getState().own].sort()).toEqual([0, 1, 2, 3]);
      expect(store.errors).toEqual([]);
    }
  });

  test.each([
    ['a', 'b'],
    ['b', 'a'],
  ])(
    "the action is also dispatched once if main's store starts late (%s, then %s)",
    async (...names) => {
      const network = startNetwork();
      const { a, b } = Object.fromEntries(
        names.map((name) => [
          name,
          network.open(name, syncing(name === 'b' ? { subscribeTo } : {})),
        ]),
      );
      await network.settle();
      a.dispatch(add(1));
      await network.settle();
      const main = network.openMain(syncing());
      network.delay(5, names[1]);
      await network.settle();
      expectLists([main, a, b], [1]);
      expect([payloadsOf(b, 'ADD'), b.getState().own, b.errors]).toEqual([[1], [1], []]);
    },
  );
});

describe('reducers and middleware that behave differently in each process', () => {
  const deferring = () => (next) => (action) =>
    getActionSource(action) ? void Promise.resolve().then(() => next(action)) : next(action);

  test("a reducer that is not deterministic ends with main's result everywhere", async () => {
    const random = (state = [], { type }) => (type === 'ADD' ? [...state, Math.random()] : state);
    const { network, main, a, b } = await syncAmong(['a', 'b'], {
      all: { reducers: { list: random } },
    });
    for (const store of [a, a, b, main]) store.dispatch(add());
    await network.settle();
    expect(main.getState().list).toHaveLength(4);
    expectLists([a, b], main.getState().list);
  });

  test("an action that main's middleware swallows is undone", async () => {
    const swallow = () => (next) => (action) => action.payload === 'drop' || next(action);
    const { network, main, a } = await syncAmong(['a'], { main: { middleware: [swallow] } });
    for (const item of ['drop', 1]) a.dispatch(add(item));
    await network.settle();
    expectLists([main, a], [1]);
  });

  test("an action that main's middleware defers does not come back to its sender", async () => {
    const { network, main, a, b } = await syncAmong(['a', 'b'], {
      main: { middleware: [deferring] },
    });
    a.dispatch(add(1));
    await network.settle();
    expectLists([main, a, b], [1]);
    expect([a, b].map((store) => payloadsOf(store, 'ADD'))).toEqual([[1], [1]]);
  });

  test("an action that a window's middleware defers is not applied twice", async () => {
    const { network, main, a } = await syncAmong(['a'], { a: { middleware: [deferring] } });
    main.dispatch(add(1));
    await network.settle();
    expectLists([main, a], [1]);
    expect(codesOf(a)).toEqual(['UNSYNCED_CHANGE']);
  });

  test("a window's action never flickers while main's middleware changes the slice around it", async () => {
    const around =
      ({ dispatch }) =>
      (next) =>
      (action) => {
        if (action.payload !== 'a') return next(action);
        dispatch(add('before', LOCAL));
        next(action);
        dispatch(add('after', LOCAL));
      };
    const { network, main, a } = await syncAmong(['a'], { main: { middleware: [around] } });
    a.dispatch(add('a'));
    const shown = watchList(a);
    await network.settle();
    expectLists([main, a], ['before', 'a', 'after']);
    for (const items of shown) expect(items.filter((item) => item === 'a')).toEqual(['a']);
  });
});

test("a burst with no conflict is not rebased, and the sender's state keeps its identity", async () => {
  const count = jest.fn((state = 0, { type }) => (type === 'ADD' ? state + 1 : state));
  const { network, main, a } = await syncAmong(['a'], { a: { reducers: { count } } });
  for (let n = 0; n < 3000; n++) a.dispatch(add({ n }));
  const state = a.getState();
  await network.settle();
  expect(main.getState().list).toHaveLength(3000);
  expect(a.getState()).toBe(state);
  expect(count.mock.calls.filter(([, { type }]) => type === 'ADD')).toHaveLength(3000);
});

test("a call to main sees the caller's earlier actions, and the caller has the handler's actions when it resolves", async () => {
  const { network, main, a } = await syncAmong(['a']);
  serve(
    { count: () => void main.dispatch(add(main.getState().list.length)) },
    { connection: network.main },
  );
  a.dispatch(add('a'));
  await remote('ELECTRON_PROCESS', { connection: a.connection }).count();
  expectLists([a], ['a', 1]);
});

test('a page cannot sync a non-action or a reserved action, or forge a source', async () => {
  const { network, main, a } = await syncAmong(['a']);
  const page = rawPage(network, 'raw');
  const forged = add(1, { meta: { comm: { source: 'a', via: 'sync', isSubscribed: true } } });
  const changes = [null, 7, { type: 7 }, { type: '@@redux-saga/CHANNEL_END' }, forged];
  page.post(
    'replica',
    'ELECTRON_PROCESS',
    ...[undefined, 'list', [7], ['list']].map((part) => ({
      kind: 'open',
      name: 'sync',
      writer: 1,
      confirmed: 0,
      part,
    })),
    ...changes.map((change, n) => ({ kind: 'write', name: 'sync', seq: n + 1, change })),
  );
  await network.settle();
  const answers = page
    .received('deliver')
    .flatMap(({ messages }) => messages.map(({ kind }) => kind));
  expect(answers.filter((kind) => kind === 'refused')).toHaveLength(4);
  expectLists([main, a], [1]);
  expect([a.seen('ADD').map(getActionSource), main.getState().own]).toEqual([['raw'], []]);
  expect(main.task.isRunning()).toBe(true);
});
