/** `sync.local`: values inside a synced slice that stay in their own store. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { combineSlices, createSlice } from '@reduxjs/toolkit';
import {
  connect,
  ElectronReduxCommEnhancer,
  makeGlobalAction,
  registerType,
} from 'electron-redux-comm';
import { persist } from 'electron-redux-comm/persist';
import { allowOnly } from 'electron-redux-comm/testing';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import { fromJS, Record, removeIn, setIn } from 'immutable';
import undoable from 'redux-undo';
import { tappedTransport } from '../support/chats';
import { makeStore, startNetwork, watchConsole } from '../support/network';

const logged = watchConsole();

const INITIAL = { items: { a: 0, b: 0 }, selected: 'none', ui: { dialog: null, theme: 'light' } };
const LOCAL = ['todos.selected', ['todos', 'ui', 'dialog']];

const edit = (changes, more) => ({ type: 'todos/edited', changes, ...more });
const reducerFor =
  (initial) =>
  (state = initial, { changes = {}, removes }) =>
    Object.entries(changes).reduce(
      (todos, [path, value]) => setIn(todos, path.split('.'), value),
      removes ? removeIn(state, ['items', removes]) : state,
    );
const plain = (store) => {
  const { todos } = store.getState();
  return todos.toJS?.() ?? todos;
};
const having = (changes) => reducerFor(INITIAL)(undefined, { changes });

describe.each([
  ['plain state', INITIAL],
  ['Immutable Maps', fromJS(INITIAL)],
])('with %s', (_, initial) => {
  async function start({ sync, window, main: forMain, ...options } = {}) {
    const network = startNetwork(options);
    const frames = [];
    const open = (connection, more) =>
      makeStore(connection, {
        reducers: { todos: reducerFor(initial) },
        ...more,
        sync: { slices: ['todos'], local: LOCAL, ...sync, ...more?.sync },
      });
    const main = open(network.main, forMain);
    const a = open(network.connect('a'), window);
    const b = open(connect({ transport: tappedTransport(network, frames), windowName: 'b' }));
    await network.settle();
    const errors = () => [main, a, b].flatMap(({ errors }) => errors.map(({ code }) => code));
    return { network, open, main, a, b, frames, errors };
  }

  test("each store keeps its own values, through another store's actions and a rebase", async () => {
    const { network, main, a, b, errors } = await start();
    main.dispatch(edit({ selected: 'in main', 'items.a': 1 }));
    a.dispatch(edit({ selected: 'in a', 'items.a': 2, 'ui.dialog': 'about' }));
    b.dispatch(edit({ selected: 'in b', 'items.b': 3, 'ui.theme': 'dark' }));
    await network.settle();
    const shared = { 'items.a': 2, 'items.b': 3, 'ui.theme': 'dark' };
    expect([main, a, b].map(plain)).toEqual([
      having({ ...shared, selected: 'in main' }),
      having({ ...shared, selected: 'in a', 'ui.dialog': 'about' }),
      having({ ...shared, selected: 'in b' }),
    ]);
    expect([errors(), logged]).toEqual([[], []]);
  });

  test.each([true, false])(
    'a new window starts from its own initial values, with immediate: %s',
    async (immediate) => {
      const { network, open, main, frames } = await start({ sync: { send: 'changes' } });
      main.dispatch({ type: 'private', changes: { selected: 'secret' } });
      main.dispatch(edit({ 'items.a': 1 }));
      const late = open(network.connect('late'), { immediate });
      await network.settle();
      expect(plain(late)).toEqual(having({ 'items.a': 1 }));
      expect(frames.join('')).not.toMatch(/secret|selected/);
    },
  );

  test.each([
    ['is not serializable', (dialog) => edit({ 'ui.dialog': dialog })],
    ['is local', (dialog) => edit({ 'ui.dialog': dialog }, { meta: { scope: 'local' } })],
  ])('an action that %s may change a local path', async (_, show) => {
    const { network, main, a, b, errors } = await start();
    const dialog = { onClose() {} };
    dialog.self = dialog;
    const dialogOf = (store) => {
      const { todos } = store.getState();
      return todos.getIn?.(['ui', 'dialog']) ?? todos.ui.dialog;
    };
    [main, a].forEach((store) => store.dispatch(show(dialog)));
    a.dispatch(edit({ 'items.a': 1 }));
    b.dispatch(edit({ 'ui.theme': 'dark' }));
    await network.settle();
    expect([main, a].map((store) => dialogOf(store) === dialog)).toEqual([true, true]);
    expect(plain(b)).toEqual(having({ 'items.a': 1, 'ui.theme': 'dark' }));
    expect([errors(), logged]).toEqual([[], []]);
  });

  test('of an action that is not sent, only the synced part is undone', async () => {
    const { a, network, errors } = await start();
    a.dispatch(edit({ selected: 'a', 'items.a': 1 }, { meta: { scope: 'local' } }));
    await network.settle();
    expect([plain(a), errors()]).toEqual([having({ selected: 'a' }), ['UNSYNCED_CHANGE']]);
  });

  test("with send: 'changes', a change of a local path sends nothing, and wakes no other store", async () => {
    const { network, main, a, b, frames } = await start({ sync: { send: 'changes' } });
    const before = b.getState().todos;
    frames.length = 0;
    [main, a].forEach((store) => store.dispatch({ type: 'clicked', changes: { selected: 'a' } }));
    await network.settle();
    expect([frames, main.seen('clicked').length]).toEqual([[], 1]);
    a.dispatch(edit({ selected: 'b' }));
    await network.settle();
    expect(b.seen('todos/edited')).toHaveLength(1);
    expect(b.getState().todos).toBe(before);
  });

  test('a Global Action changes a local path, and a subscribed action does not', async () => {
    const window = { subscribeTo: [{ windowName: 'b', actionTypes: ['todos/edited'] }] };
    const { network, a, b, errors } = await start({ window });
    b.dispatch(makeGlobalAction({ type: 'show', changes: { 'ui.dialog': 'about' } }, 'a'));
    b.dispatch(edit({ selected: 'b' }));
    await network.settle();
    expect([plain(a), errors()]).toEqual([having({ 'ui.dialog': 'about' }), []]);
  });

  test('a partial window keeps its values when its rows change', async () => {
    const window = { sync: { stateFilter: { todos: { items: { a: true } } } } };
    const { network, a, b, errors } = await start({ window });
    a.dispatch(edit({ selected: 'a', 'ui.dialog': 'about' }));
    b.dispatch(edit({ 'items.a': 1, 'items.b': 1, selected: 'b' }));
    await network.settle();
    expect(plain(a)).toMatchObject({ items: { a: 1 }, selected: 'a', ui: { dialog: 'about' } });
    expect([errors(), logged]).toEqual([[], []]);
  });

  test("a partial window's action reaches a row that it does not hold, although it changes a local path", async () => {
    const window = { sync: { stateFilter: { todos: { items: { a: true } } } } };
    const { network, main, a } = await start({ window, sync: { send: 'changes' } });
    main.dispatch(edit({ 'items.hidden': 1 }));
    await network.settle();
    a.dispatch({ type: 'REMOVED', removes: 'hidden', changes: { selected: 'a' } });
    await network.settle();
    expect([plain(main), plain(a).selected]).toEqual([INITIAL, 'a']);
  });

  test('a window that may only read can change its local paths', async () => {
    const authorize = ({ boundName }) => boundName !== 'a' || allowOnly({ read: { todos: true } });
    const { network, a, errors } = await start({ authorize });
    a.dispatch(edit({ selected: 'a' }));
    await network.settle();
    expect([plain(a), errors(), network.routerErrors]).toEqual([having({ selected: 'a' }), [], []]);
    a.dispatch(edit({ selected: 'b', 'items.a': 1 }));
    await network.settle();
    expect([plain(a), errors()]).toEqual([having({ selected: 'b' }), ['NOT_ALLOWED']]);
  });

  test.each([
    [{}, { 'items.a': 1, 'ui.theme': 'dark' }],
    [{ at: 'todos.ui' }, { 'ui.theme': 'dark' }],
  ])("persist with %j leaves main's local values out", async (options, restored) => {
    const folder = mkdtempSync(join(tmpdir(), 'local-paths-'));
    const file = join(folder, 'state.json');
    const [first, second] = [await start(), await start()];
    const saved = persist(first.main, { file, ...options });
    first.main.dispatch(edit({ selected: 'secret', 'ui.dialog': () => {} }));
    first.a.dispatch(edit({ 'items.a': 1, 'ui.theme': 'dark' }));
    await first.network.settle();
    await saved.stop();
    expect(readFileSync(file, 'utf8')).not.toContain('secret');
    await persist(second.main, { file, ...options }).stop();
    await second.network.settle();
    rmSync(folder, { recursive: true });
    expect([second.main, second.a].map(plain)).toEqual([having(restored), having(restored)]);
    expect([first.errors(), second.errors()]).toEqual([[], []]);
  });
});

test("a Record's field can be local", async () => {
  const Todos = Record({ count: 0, selected: null }, 'LocalTodos');
  registerType('LocalTodos', Todos);
  const network = startNetwork();
  const setUp = {
    reducers: { todos: reducerFor(Todos()) },
    sync: { slices: ['todos'], local: ['todos.selected'] },
  };
  const [main, a] = [network.openMain(setUp), network.open('a', setUp)];
  main.dispatch(edit({ selected: () => {} }));
  a.dispatch(edit({ selected: 'a', count: 1 }));
  await network.settle();
  expect([plain(main).count, plain(a), a.errors]).toEqual([1, { count: 1, selected: 'a' }, []]);
});

test("with Redux Toolkit, a lazy slice starts with its own local values, which Toolkit's checks skip", async () => {
  const slice = createSlice({
    name: 'todos',
    initialState: { count: 0, onClose: null },
    reducers: { counted: (state) => void ((state.onClose = () => {}), state.count++) },
  });
  const network = startNetwork();
  const comm = { sync: { slices: ['todos'], local: ['todos.onClose'] } };
  const open = (connection, reducer) =>
    configureCommStore({ reducer, comm: { ...comm, connection } });
  open(network.main, { todos: slice.reducer }).dispatch(slice.actions.counted());
  const lazy = combineSlices({ other: () => 0 });
  const store = open(network.connect('a'), lazy);
  await network.settle();
  lazy.inject(slice);
  store.dispatch({ type: 'loaded' });
  expect([store.getState().todos, logged]).toEqual([{ count: 1, onClose: null }, []]);
});

test.each([['todos'], ['other.selected'], ['todos.*.open'], ['todos.'], [7]])(
  'the path %j is refused',
  (path) => {
    expect(() => ElectronReduxCommEnhancer({ sync: { slices: ['todos'], local: [path] } })).toThrow(
      /sync\.local\.0.* a path inside one of sync\.slices/,
    );
  },
);

test('a path that leads into a list is reported', async () => {
  const network = startNetwork();
  const sync = { slices: ['todos'], local: ['todos.list.0'] };
  const main = network.openMain({ state: { todos: { list: [1] } }, sync });
  await network.settle();
  expect(main.errors).toMatchObject([{ code: 'INVALID_OPTION', path: 'todos.list.0' }]);
});

test('a path that looks misspelt gets a warning, and a key that is merely absent does not', async () => {
  const network = startNetwork();
  const state = { todos: { selectedId: 1, view: { x: 0, pane1: 0 } } };
  const absent = ['todos.dialog', 'todos.view.y', 'todos.view.pane1', 'todos.view.pane2'];
  const local = ['todos.selectedID', 'todos.veiw.x', ...absent];
  network.openMain({ state, sync: { slices: ['todos'], local } });
  await network.settle();
  expect(logged.flat()).toEqual([
    expect.stringContaining('no "todos.selectedID"; did you mean "todos.selectedId"?'),
    expect.stringContaining('no "todos.veiw.x"; did you mean "todos.view.x"?'),
  ]);
});

test.each([true, false])(
  'main warns once of a path that only one side lists (immediate: %s)',
  async (immediate) => {
    const network = startNetwork();
    const state = { todos: { both: 0, inMain: 0, inWindow: 0 }, notes: { open: 0 } };
    const local = ['todos.both', 'todos.inMain', 'notes.open'];
    network.openMain({ state, sync: { slices: ['todos', 'notes'], local } });
    // These windows do not sync `notes`, so they need not list its path.
    const sync = {
      slices: ['todos'],
      local: [['todos', 'both'], 'todos.both.x', 'todos.inWindow'],
    };
    for (const name of ['a', 'b']) network.open(name, { state, sync, immediate });
    await network.settle();
    expect(logged.flat()).toEqual([
      expect.stringContaining('"todos.inMain" is local in main but not in "a"'),
      expect.stringContaining('"todos.inWindow" is local in "a" but not in main'),
    ]);
  },
);

describe('a path through an object that comes and goes', () => {
  async function start() {
    const network = startNetwork();
    const setUp = {
      reducers: { todos: reducerFor({ doc: null }) },
      sync: { slices: ['todos'], local: ['todos.doc.scroll'] },
    };
    const main = network.openMain({ ...setUp, accept: ({ isRefused }) => !isRefused });
    const [a, b] = ['a', 'b'].map((name) => network.open(name, setUp));
    await network.settle();
    return { network, main, a, b, docs: () => [main, a, b].map((store) => plain(store).doc) };
  }
  const opened = (title) => edit({ doc: { title, scroll: 0 } });

  test("starts with the value that each store's own reducer gives it", async () => {
    const { network, a, docs } = await start();
    a.dispatch(opened('A'));
    a.dispatch(edit({ 'doc.scroll': 9 }));
    await network.settle();
    expect(docs()).toEqual([0, 9, 0].map((scroll) => ({ title: 'A', scroll })));
  });

  test('keeps its value if main refuses to remove the object', async () => {
    const { network, a, docs } = await start();
    a.dispatch(opened('A'));
    a.dispatch(edit({ 'doc.scroll': 9 }));
    a.dispatch(edit({ doc: null }, { isRefused: true }));
    await network.settle();
    expect(docs()[1]).toEqual({ title: 'A', scroll: 9 });
  });

  test('keeps its value through a rebase over a removal', async () => {
    const { network, a, b, docs } = await start();
    const resume = network.pause('a');
    a.dispatch(opened('A'));
    [opened('B'), edit({ doc: null })].forEach((action) => b.dispatch(action));
    await network.settle();
    resume();
    await network.settle();
    expect(docs()).toEqual(Array(3).fill({ title: 'A', scroll: 0 }));
  });
});

test('a path that leads into an undo history is reported', async () => {
  const network = startNetwork();
  const sync = { slices: ['todos'], local: ['todos.present.selected'] };
  const main = network.openMain({ reducers: { todos: undoable(reducerFor(INITIAL)) }, sync });
  await network.settle();
  expect(main.errors).toMatchObject([
    { message: expect.stringMatching(/"todos" is an undo history/) },
  ]);
});
