/** Which actions of a Redux Toolkit app are sent to other processes, and which parts of them. */
import { combineReducers, combineSlices, createAsyncThunk, createSlice } from '@reduxjs/toolkit';
import { createApi } from '@reduxjs/toolkit/query';
import { WINDOW_LEFT } from 'electron-redux-comm';
import undoable, { ActionCreators } from 'redux-undo';
import { startNetwork, watchConsole } from '../support/network';
import { codesOf } from '../support/stores';
import { expectSlice, form, makeCommStore, startToolkit, todos } from '../support/toolkit';

// RTK's own check complains of a Blob in a payload.
watchConsole();

const { added, looked } = todos.actions;
const { typed } = form.actions;
const ended = { type: 'session/ended' };

describe("send: 'changes'", () => {
  test('sends only actions that change a synced slice or have its name as a prefix', async () => {
    const { network, a, b, main, all } = await startToolkit();
    [ended, added('milk'), looked(), typed('secret'), ended].forEach(a.dispatch);
    await network.settle();

    for (const store of [b, main]) {
      const types = store.seen(ended.type, added.type, looked.type, typed.type).map((x) => x.type);
      expect(types).toEqual([added.type, looked.type, ended.type]);
    }
    expectSlice(all, 'todos', []);
  });

  test('does not encode an action that is not sent', async () => {
    const { network, a } = await startToolkit();
    a.dispatch({ type: 'form/picked', payload: new Blob([]) });
    await network.settle();
    expect(a.errors).toEqual([]);
  });

  test("does not send a late window's local action when the synced slice uses redux-undo", async () => {
    const reducer = { todos: undoable(todos.reducer), form: form.reducer };
    const { network, main, open } = await startToolkit(() => ({ reducer }));
    main.dispatch(added('milk'));
    const late = open('late');
    for (const step of [added('tea'), ActionCreators.undo(), ActionCreators.redo()]) {
      late.dispatch(typed('secret'));
      main.dispatch(step);
      await network.settle();
    }
    late.dispatch(typed('secret'));
    await network.settle();
    expect([main.seen(typed.type), late.errors]).toEqual([[], []]);
  });

  test('is overruled by a filter that says true or false', async () => {
    const filter = ({ type }) => ({ [typed.type]: true, [looked.type]: false })[type];
    const comm = { sync: { slices: ['todos'], filter } };
    const { network, a, b } = await startToolkit(() => ({ comm }));
    [typed('x'), looked(), added('milk')].forEach(a.dispatch);
    await network.settle();
    expect(b.seen(typed.type, looked.type, added.type)).toMatchObject([typed('x'), added('milk')]);
  });

  test("decides whether to send an early action by running it on main's state", async () => {
    const { network, main } = await startToolkit();
    main.dispatch(added('milk'));
    const late = makeCommStore(network.connect('late'), { comm: { immediate: false } });
    [typed('secret'), ended, added('tea')].forEach(late.dispatch);
    await network.settle();
    expectSlice([main, late], 'todos', ['tea']);
    expect(main.seen(typed.type)).toEqual([]);
  });
});

describe.each(['all', 'changes'])("send: '%s'", (send) => {
  const syncing = (reducer, more = {}) => {
    const comm = { sync: { slices: Object.keys(reducer), send } };
    return startToolkit(() => ({ reducer, comm, ...more }));
  };

  test('redux-undo works from any window', async () => {
    const { network, a, b, all } = await syncing({ todos: undoable(todos.reducer) });
    ['milk', 'tea'].forEach((text) => a.dispatch(added(text)));
    await network.settle();
    b.dispatch(ActionCreators.undo());
    await network.settle();
    expect(all.map((store) => store.getState().todos.present)).toEqual(all.map(() => ['milk']));
    expect(all.flatMap(codesOf)).toEqual([]);
  });

  test('a change by a local action is undone, and reported', async () => {
    const { network, a, all } = await syncing({ todos: todos.reducer });
    a.dispatch({ ...added('milk'), meta: { scope: 'local' } });
    await network.settle();
    expectSlice(all, 'todos', []);
    expect(codesOf(a)).toEqual(['UNSYNCED_CHANGE']);
  });

  test("only the unserializable parts of a thunk's argument are dropped", async () => {
    const upload = createAsyncThunk('upload', ({ name }) => name);
    const uploads = createSlice({
      name: 'uploads',
      initialState: [],
      reducers: {},
      extraReducers: (on) => on.addCase(upload.fulfilled, (all, { payload }) => [...all, payload]),
    });
    const { network, a, b, all } = await syncing({ uploads: uploads.reducer });
    const arg = { name: 'cat.png', file: new Blob(['x']), onProgress() {} };
    await a.dispatch(upload(arg));
    await network.settle();
    expectSlice(all, 'uploads', ['cat.png']);
    expect(b.seen(upload.fulfilled.type)[0].meta.arg).toEqual({ name: 'cat.png' });
    expect(a.seen(upload.fulfilled.type)[0].meta.arg).toBe(arg);
    expect(all.flatMap(codesOf)).toEqual([]);
  });

  test("a login by RTK Query syncs its token, and not the window's cache", async () => {
    const api = createApi({
      baseQuery: () => ({ data: 'token', meta: { response: new Blob([]) } }),
      endpoints: (build) => ({ logIn: build.mutation({ query: () => '' }) }),
    });
    const token = (state = null, action) =>
      api.endpoints.logIn.matchFulfilled(action) ? action.payload : state;
    const { network, a, b, all } = await syncing(
      { token },
      { reducer: { token, api: api.reducer }, middleware: [api.middleware] },
    );
    await a.dispatch(api.endpoints.logIn.initiate());
    await network.settle();
    expectSlice(all, 'token', 'token');
    expect(b.getState().api.mutations).toEqual({});
    expect(all.flatMap(codesOf)).toEqual([]);
  });

  test('onQueryStarted runs only where the request began, although its pending action is synced', async () => {
    const starts = [];
    const api = createApi({
      baseQuery: () => new Promise(() => {}),
      endpoints: (build) => ({
        logIn: build.mutation({
          query: () => '',
          onQueryStarted: (name) => void starts.push(name),
        }),
      }),
    });
    const isBusy = (state = false, action) => state || api.endpoints.logIn.matchPending(action);
    const { network, a, all } = await syncing(
      { isBusy },
      { reducer: { isBusy, api: api.reducer }, middleware: [api.middleware] },
    );
    a.dispatch(api.endpoints.logIn.initiate('ann'));
    await network.settle();
    expectSlice(all, 'isBusy', true);
    expect([starts, all.flatMap(codesOf)]).toEqual([['ann'], []]);
  });

  test('a change to a slice that main has no reducer for is reported when it is undone', async () => {
    const network = startNetwork();
    const comm = { sync: { slices: ['todos'], send } };
    const reducer = combineSlices(form);
    const main = makeCommStore(network.main, { reducer, comm });
    const a = makeCommStore(network.connect('a'), { comm });
    a.dispatch(added('early'));
    await network.settle();
    reducer.inject(todos);
    main.dispatch(added('late'));
    await network.settle();
    expectSlice([main, a], 'todos', ['late']);
    expect(codesOf(a)).toEqual(['NO_MAIN_STORE', 'WRITE_LOST']);
  });

  test.each(['inject', 'replaceReducer'])(
    "a slice that is added late, by %s, gets main's state",
    async (way) => {
      const network = startNetwork();
      const comm = { sync: { slices: ['todos'], send } };
      const main = makeCommStore(network.main, { comm });
      const reducer = combineSlices(form);
      const late = makeCommStore(network.connect('late'), { reducer, comm });
      await network.settle();
      main.dispatch(added('milk'));
      await network.settle();

      if (way === 'inject') reducer.inject(todos);
      else late.replaceReducer(combineReducers({ form: form.reducer, todos: todos.reducer }));
      late.dispatch(added('tea'));
      expectSlice([late], 'todos', ['milk', 'tea']);
      await network.settle();
      expectSlice([main, late], 'todos', ['milk', 'tea']);
      expect([main, late].flatMap(codesOf)).toEqual([]);
    },
  );
});

test('the recipe in docs/toolkit.md clears the loading flag of a window that reloads', async () => {
  const load = createAsyncThunk('load', () => new Promise(() => {}));
  const loading = createSlice({
    name: 'loading',
    initialState: {},
    reducers: {},
    extraReducers: (on) =>
      on
        .addCase(load.pending, (all, { meta }) => void (all[meta.requestId] = meta.arg.windowName))
        .addCase(WINDOW_LEFT, (all, { payload }) => {
          for (const [id, name] of Object.entries(all))
            if (name === payload.windowName) delete all[id];
        }),
  });
  const options = {
    reducer: { loading: loading.reducer },
    comm: { sync: { slices: ['loading'] } },
  };
  const { network, main, a, b } = await startToolkit(() => options);
  a.dispatch(load({ windowName: 'a' }));
  b.dispatch(load({ windowName: 'b' }));
  await network.settle();

  const again = makeCommStore(network.reload('a'), options);
  await network.settle();
  for (const store of [main, again, b]) {
    expect([Object.values(store.getState().loading), store.errors]).toEqual([['b'], []]);
  }
});

test('an action that arrived by subscription while main had no store is not dispatched again by sync', async () => {
  const network = startNetwork();
  const setUp = { state: { App: 0 }, sync: { slices: ['App'] } };
  const desk = network.open('desk', setUp);
  const subscribeTo = [{ windowName: 'desk', actionTypes: ['SET'] }];
  const reader = network.open('reader', { ...setUp, subscribeTo });
  await network.settle();
  desk.set('App', 1);
  await network.settle();
  expect(reader.seen('SET')).toHaveLength(1);

  network.openMain(setUp);
  await network.settle();
  expect([reader.seen('SET').length, reader.getState().App]).toEqual([1, 1]);
});
