/** Loading a saved state must neither drop saved data nor add data that was never there. */
import { combineReducers, combineSlices, createEntityAdapter, createSlice } from '@reduxjs/toolkit';
import { persist } from 'electron-redux-comm/persist';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import { List, Map as ImmutableMap, Record } from 'immutable';
import { settable, startNetwork, watchConsole } from '../support/network';
import { expectSame } from '../support/same';
import { useFolder } from '../support/saving';
import { share } from '../support/shared';

const folder = useFolder();
// `combineReducers` warns about the keys that it drops.
watchConsole();
const storeOf = (reducer, more) =>
  configureCommStore({
    reducer,
    middleware: () => [],
    comm: { connection: startNetwork().main },
    ...more,
  });
const lazy = (name, initial) => ({ reducerPath: name, reducer: settable(name, initial) });
const set = (store, slice, value) => store.dispatch({ type: 'SET', slice, value });

describe('the state is saved even though no action has changed it', () => {
  test('when it was preloaded, or has a generated id', async () => {
    const start = (id, preloadedState) =>
      folder.save(
        storeOf(
          { notes: settable('notes', []), user: settable('user', { id }) },
          { preloadedState },
        ),
      );
    await start('first', { notes: ['preloaded'] }).flush();
    folder.crash();
    expect(start('second').getState()).toMatchObject({
      notes: ['preloaded'],
      user: { id: 'first' },
    });
  });

  test('when persist is called with a new file ("save as")', async () => {
    const store = folder.start({ a: 0 });
    store.set('a', 1);
    await folder.save(store, { file: folder.file('copy.json') }).flush();
    expect(folder.json('copy.json').state).toEqual({ a: 1 });
  });

  test('when a new default is a generated id', async () => {
    folder.writeState({ a: {} });
    folder.start({ a: { id: 'first' } });
    expect(folder.start({ a: { id: 'second' } }).getState().a.id).toBe('first');
  });
});

describe('a built-in row that a release adds is not merged into a saved table', () => {
  const tableOf =
    (selectId) =>
    (...names) =>
      createEntityAdapter({ selectId }).getInitialState(
        {},
        names.map((slug, n) => ({ slug, n })),
      );
  const byName = (names, row) => Object.fromEntries(names.map((name) => [name, row(name)]));

  test.each([
    ['keyed by a field of another name', tableOf(({ slug }) => slug)],
    ['keyed by a number', tableOf(({ n }) => n)],
    ['keyed by a computed id', tableOf(({ slug, n }) => `${slug}:${n}`)],
    ['with no list of ids', (...names) => ({ tags: byName(names, (name) => ({ name })) })],
    ['that is a whole slice', (...names) => byName(names, (code) => ({ code }))],
    [
      'whose rows are strings',
      (...names) => ({ allIds: names, byId: byName(names, (name) => `${name}!`) }),
    ],
    [
      'made of Immutable collections',
      (...names) =>
        ImmutableMap({ order: List(names), rows: ImmutableMap(byName(names, () => 1)) }),
    ],
  ])('%s', (_, make) => {
    folder.start({ a: make('one') });
    expectSame(folder.start({ a: make('one', 'two') }).getState().a, make('one'));
  });

  test('but an object that only looks like a table, with a value equal to its key, gets its defaults', () => {
    folder.start({ view: { mode: 'view' } });
    folder.start({ view: { mode: 'view', panel: { kind: 'panel' } } });
    const newest = { mode: 'view', panel: { kind: 'panel', width: 1 } };
    expect(folder.start({ view: newest }).getState().view).toEqual(newest);
  });
});

describe('a lazy reducer gets its saved state', () => {
  test('when it was injected before persist, and with its new defaults', () => {
    folder.writeState({ editor: { size: 2 } });
    const root = combineSlices({ core: () => 0 });
    const store = storeOf(root);
    root.inject(lazy('editor', { size: 1, recent: [] }));
    folder.save(store).stop();
    expect(folder.json()).toEqual({
      format: 1,
      version: 1,
      state: { core: 0, editor: { size: 2, recent: [] } },
    });
  });

  test('when it is injected after a "save as"', () => {
    folder.writeState({ drafts: ['one'] });
    const root = combineSlices({ prefs: () => 0 });
    const store = folder.save(folder.save(storeOf(root)), { file: folder.file('copy.json') });
    root.inject(lazy('drafts', []));
    store.dispatch({ type: 'any' });
    expect(store.getState().drafts).toEqual(['one']);
  });

  test('when the store is saved to two files, and the slice is in the first', () => {
    folder.writeState({ drafts: ['one'] });
    const root = combineSlices({ prefs: () => 0 });
    const store = folder.save(storeOf(root), { slices: ['drafts'] });
    const second = persist(store, { file: folder.file('prefs.json'), slices: ['prefs'] });
    void second.stop();
    root.inject(lazy('drafts', []));
    store.dispatch({ type: 'any' });
    expect(store.getState().drafts).toEqual(['one']);
  });

  /** In Toolkit 2.0, an empty `combineSlices()` throws its state away. This group does not. */
  function emptyGroup() {
    let group;
    const reducer = (state = {}, action) => (group ? group(state, action) : state);
    return Object.assign(reducer, { inject: (slice) => (group ??= combineSlices()).inject(slice) });
  }

  test.each([
    ['beside another reducer', () => combineSlices({ clock: () => 0 }), ['STATE_MISMATCH']],
    ['in a group that starts empty', emptyGroup, []],
  ])('when it is nested %s', (_, makeGroup, firstCodes) => {
    folder.writeState({ plugins: { marks: { pages: [12] }, notes: ['a'] } });
    const initial = { notes: [], marks: { pages: [], color: 'red' } };
    const [first, , last] = [['notes'], [], ['notes', 'marks']].map((names) => {
      const plugins = makeGroup();
      const store = folder.save(storeOf({ plugins }));
      for (const name of names) {
        plugins.inject(lazy(name, initial[name]));
        store.dispatch({ type: 'any' });
      }
      return store;
    });
    expect(last.getState().plugins).toMatchObject({
      marks: { pages: [12], color: 'red' },
      notes: ['a'],
    });
    expect([first.codes(), last.codes()]).toEqual([firstCodes, []]);
  });

  test('and a key that the app removed from a nested one stays removed', () => {
    for (const isFirst of [true, false, false]) {
      const plugins = combineSlices({ clock: () => 0 });
      const store = folder.save(storeOf({ plugins }));
      plugins.inject(lazy('keys', { copy: 'c', paste: 'v' }));
      set(store, 'keys', (keys) => (isFirst ? { copy: 'x' } : keys));
      expect(store.getState().plugins.keys).toEqual({ copy: 'x' });
    }
  });
});

describe('when loading may lose data, the original file is kept and STATE_MISMATCH is reported', () => {
  const onlyValid = (state = { rows: [] }) => ({ rows: state.rows.filter((row) => row.isValid) });

  test.each([
    ['filters a list', onlyValid, { rows: [{ text: 'lost' }] }, 'a.rows'],
    [
      'rebuilds its rows',
      (rows = []) => rows.map(({ id }) => ({ id })),
      [{ id: 1, text: 'lost' }],
      'a.0.text',
    ],
    ['discards its state', () => null, { text: 'lost' }, 'a'],
    ['has no place for a key', combineReducers({ b: () => 0 }), { b: 0, c: 'lost' }, 'a.c'],
    [
      'has a Record that lacks a field',
      settable('a', Record({ b: 0 })()),
      { '~': ['Map', 'c', 'lost'] },
      'a.c',
    ],
  ])('if a reducer %s', (_, a, saved, path) => {
    folder.writeState({ a: saved });
    const original = folder.text();
    const { errors } = folder.save(storeOf({ a }));
    expect(errors).toMatchObject([{ code: 'STATE_MISMATCH', path }]);
    expect(folder.text(/kept as (state[\w.-]*\w)/.exec(errors[0].message)[1])).toBe(original);
    expect(folder.save(storeOf({ a })).errors).toEqual([]);
  });

  test('if the version rises with no migrate', () => {
    folder.writeState({ a: 1 });
    const store = folder.start({ a: 0 }, { version: 2 });
    expect([store.getState().a, store.codes(), folder.json('state.json.v1').state]).toEqual([
      1,
      ['STATE_MISMATCH'],
      { a: 1 },
    ]);
  });

  test('but not if a reducer only counts actions, or clears its state on STATE_RESTORED', () => {
    folder.writeState({ count: 5, toasts: ['old'] });
    const toasts = createSlice({
      name: 'toasts',
      initialState: [],
      reducers: {},
      extraReducers: (on) => on.addCase('@@electron-redux-comm/STATE_RESTORED', () => []),
    });
    const store = folder.save(storeOf({ count: (count = 0) => count + 1, toasts: toasts.reducer }));
    expect([store.errors, store.getState().toasts]).toEqual([[], []]);
  });
});

describe('migrate', () => {
  const shared = (initial, options) => folder.save(share(startNetwork().main, initial), options);

  test('may mutate the old state, even where rows shared an object', () => {
    const timer = { minutes: 25, since: new Date(0), laps: ImmutableMap({ all: [1] }) };
    shared({ cards: [] }).setState(() => ({ cards: [{ timer }, { timer }] }));
    function migrate(old) {
      for (const card of old.cards) {
        card.timer.minutes *= 60;
        card.timer.since.setTime(card.timer.since.getTime() + 1);
        card.timer.laps.get('all').push(2);
      }
      return old;
    }
    const { cards } = shared({ cards: [] }, { version: 2, migrate }).getState();
    expectSame(cards[1].timer, {
      minutes: 1500,
      since: new Date(1),
      laps: ImmutableMap({ all: [1, 2] }),
    });
    expect(cards[0].timer).toBe(cards[1].timer);
  });

  test('changes only the row that it mutates, even if another row shared the object', () => {
    const style = { color: 'red' };
    shared({ cards: [] }).setState(() => ({ cards: [{ style }, { style }] }));
    const migrate = (old) => ((old.cards[0].style.color = 'blue'), old);
    const { cards } = shared({ cards: [] }, { version: 2, migrate }).getState();
    expect(cards.map((card) => card.style.color)).toEqual(['blue', 'red']);
  });
});
