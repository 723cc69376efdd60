/** A window that holds only a part of a synced slice. */
import { combineSlices } from '@reduxjs/toolkit';
import {
  connect,
  ELECTRON_PROCESS_NAME as MAIN,
  getActionSource,
  makeGlobalAction,
} from 'electron-redux-comm';
import { setSyncFilter } from 'electron-redux-comm/actions';
import { entitiesWhere, onlyEntities } from 'electron-redux-comm/filter';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import { List, Map, Record } from 'immutable';
import undoable, { ActionCreators } from 'redux-undo';
import { chats, chatStore, row, tappedTransport, theme } from '../support/chats';
import { startNetwork, watchConsole } from '../support/network';

const { added, removed, renamed, liked, statusSet, failed } = chats.actions;
const only = (...ids) => ({ chats: onlyEntities(ids) });

const logged = watchConsole();
afterEach(() => expect(logged).toEqual([]));

async function start(stateFilter = only('b'), options = {}) {
  const network = startNetwork();
  const main = chatStore(network.main, { sync: { stateFilter: only('ignored') } });
  main.dispatch(added(['a', 'b', 'c'].map((id) => row(id))));
  main.dispatch(statusSet('loaded'));
  const frames = [];
  const connection = connect({ transport: tappedTransport(network, frames), windowName: 'part' });
  const part = chatStore(connection, { sync: { stateFilter }, ...options });
  const whole = chatStore(network.connect('whole'));
  await network.settle();
  return { network, main, part, whole, frames };
}

test.each([true, false])('has its rows, and initial values (immediate: %p)', async (immediate) => {
  const { part, main, frames } = await start(only('b'), { immediate });
  expect(part.getState().chats).toEqual({ ids: ['b'], entities: { b: row('b') }, status: 'idle' });
  expect(main.ids()).toEqual(['a', 'b', 'c']);
  expect(frames.join()).not.toMatch(/title of [ac]/);
});

test('has its part as soon as the store exists, and a slice that the filter does not name', async () => {
  const { network, main } = await start();
  main.dispatch(theme.actions.set('dark'));
  const late = chatStore(network.connect('late'), { sync: { stateFilter: only('c') } });
  expect(late.getState()).toMatchObject({ chats: { ids: ['c'], status: 'idle' }, theme: 'dark' });
});

test('shows its write at once, and main runs it on the whole sorted table', async () => {
  const { network, main, part, whole } = await start();
  part.dispatch(renamed({ id: 'b', title: 'a first title' }));
  expect(part.getState().chats.entities.b.title).toBe('a first title');
  await network.settle();
  expect([main.ids(), whole.ids(), part.ids()]).toEqual([['b', 'a', 'c'], ['b', 'a', 'c'], ['b']]);
  expect(whole.seen(renamed.type).map(getActionSource)).toEqual(['part']);
});

test('loses a row that it added outside its part, once main has that row', async () => {
  const { main, part } = await start();
  part.dispatch(added([row('d')]));
  part.dispatch(statusSet('busy'));
  expect(part.ids()).toEqual(['b', 'd']);
  await part.settled();
  expect(part.getState().chats).toMatchObject({ ids: ['b'], status: 'idle' });
  expect(main.getState().chats).toMatchObject({ ids: ['a', 'b', 'c', 'd'], status: 'busy' });
});

test('is sent nothing for an edit outside its part, and only a patch for one inside', async () => {
  const { network, main, part, whole, frames } = await start();
  frames.length = part.actions.length = 0;
  whole.dispatch(liked('a'));
  main.dispatch(removed('c'));
  await network.settle();
  expect([frames, part.actions]).toEqual([[], []]);

  whole.dispatch(liked('b'));
  await network.settle();
  expect(part.getState().chats.entities.b.likes).toBe(1);
  expect(part.seen(liked.type)).toEqual([]);
});

test('sends an action on which its reducer throws, and reports only an error in main', async () => {
  const { network, main, part } = await start();
  part.dispatch(liked('a'));
  await network.settle();
  expect([main.getState().chats.entities.a.likes, part.errors]).toEqual([1, []]);

  part.dispatch(failed('a'));
  await network.settle();
  expect(part.errors).toMatchObject([{ code: 'DISPATCH_FAILED', actions: [failed('a')] }]);
});

test('warns once if an ignored error keeps an action from the local slices', async () => {
  const menu = (state = 'closed', { type }) => (type === 'menu/opened' ? state.no.such : state);
  const { network, part } = await start(only('b'), { reducer: { menu } });
  part.dispatch({ type: 'menu/opened' });
  part.dispatch({ type: 'menu/opened' });
  await network.settle();
  expect(logged.splice(0).flat()).toEqual([
    expect.stringMatching(/"menu\/opened".*'such'.*"menu" did/),
  ]);
});

test('never shows an older text while it is typed, so the caret stays put', async () => {
  const { network, part, whole } = await start();
  network.delay(2);
  let typed = 'title of b';
  const stale = [];
  part.subscribe(() => {
    const { title } = part.getState().chats.entities.b;
    if (title !== typed) stale.push(title);
  });
  for (const letter of 'abcdefghijklmnop') {
    part.dispatch(renamed({ id: 'b', title: (typed += letter) }));
    whole.dispatch(liked('b'));
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
  await network.settle();
  expect([stale, part.getState().chats.entities.b.likes]).toEqual([[], 16]);
});

describe('setSyncFilter', () => {
  test('sends only the difference, keeps pending writes, and is awaited by settled()', async () => {
    const { network, main, part, frames } = await start(only('a', 'b'));
    // A tiny row can be shorter than a patch to it.
    const title = 'b'.repeat(200);
    main.dispatch(renamed({ id: 'b', title }));
    await network.settle();
    frames.length = 0;
    part.dispatch(liked('b'));
    part.dispatch(setSyncFilter(only('b', 'c')));
    part.dispatch(liked('c'));
    await part.settled();
    expect(part.getState().chats.entities).toEqual({
      b: { ...row('b', title), likes: 1 },
      c: { ...row('c'), likes: 1 },
    });
    expect(main.getState().chats.entities.b.likes).toBe(1);
    expect(frames.join()).not.toContain(title);
  });

  test('narrows a whole slice, and widens it again', async () => {
    const { main, whole } = await start();
    whole.dispatch(setSyncFilter(only('a')));
    await whole.settled();
    expect(whole.getState().chats).toMatchObject({ ids: ['a'], status: 'idle' });
    whole.dispatch(setSyncFilter({}));
    await whole.settled();
    expect(whole.getState().chats).toEqual(main.getState().chats);
  });

  test('still holds when main makes its store again', async () => {
    const { network, part } = await start();
    part.dispatch(setSyncFilter(only('c')));
    await part.settled();
    chatStore(network.main).dispatch(added([row('b'), row('c', 'new')]));
    await network.settle();
    expect(part.getState().chats.entities).toEqual({ c: row('c', 'new') });
  });
});

test('a wrong filter gets an error that names the field', async () => {
  const { network, part } = await start();
  const open = (stateFilter) => () => chatStore(network.connect(), { sync: { stateFilter } });
  expect(open({ chat: true })).toThrow('sync.stateFilter: "chat" is not in sync.slices');
  expect(open({ chats: { ids: 'moved' } })).toThrow(/sync.stateFilter: chats.ids: editPath/);
  expect(() => setSyncFilter({ chats: 7 })).toThrow(/setSyncFilter: chats: expected/);
  part.dispatch(setSyncFilter({ other: true }));
  await network.settle();
  expect(part.errors).toMatchObject([{ code: 'INVALID_FILTER', path: 'other' }]);
});

test("a Global Action finds the part with its sender's writes", async () => {
  const { network, part, whole } = await start();
  const likes = [];
  part.subscribe(() => {
    likes[part.seen('LOOK').length] ??= part.getState().chats.entities.b.likes;
  });
  for (const id of ['b', 'a', 'b']) {
    whole.dispatch(liked(id));
    whole.dispatch(makeGlobalAction({ type: 'LOOK' }, 'part'));
    await network.settle();
  }
  expect(likes.slice(1)).toEqual([1, 1, 2]);
});

test('gets a synced action that it subscribes to once, and its change once', async () => {
  const subscribeTo = [{ windowName: 'whole', actionTypes: [liked.type] }];
  const { network, part, whole } = await start(only('b'), { subscribeTo });
  whole.dispatch(liked('b'));
  await network.settle();
  expect(part.seen(liked.type)).toHaveLength(1);
  expect([part.getState().chats.entities.b.likes, part.errors]).toEqual([1, []]);
});

describe('a synced action that is also subscribed to', () => {
  const from = (names, type = liked.type) => ({
    subscribeTo: names.map((windowName) => ({ windowName, actionTypes: [type] })),
  });

  test('is dispatched once, whichever stores forward it', async () => {
    const { network, main, part, whole } = await start(only('b'), from([MAIN, 'whole']));
    for (const store of [main, part, whole]) store.dispatch(liked('b'));
    await network.settle();
    // Main's copy of the action from "whole" comes first, since main passes every message on.
    expect(part.seen(liked.type).map(getActionSource).sort()).toEqual([MAIN, MAIN, undefined]);
  });

  test('is dispatched once if a slow store forwards it after setSyncFilter', async () => {
    const { network, main } = await start();
    const late = chatStore(network.connect('late'), from(['whole']));
    await network.settle();
    const resume = network.pause('whole');
    main.dispatch(liked('b'));
    await network.settle();
    late.dispatch(setSyncFilter(only('b')));
    await late.settled();
    resume();
    await network.settle();
    expect(late.seen(liked.type)).toHaveLength(1);
  });

  test('may throw on a row that the window does not hold', async () => {
    const { network, part, whole } = await start(only('b'), from(['whole']));
    whole.dispatch(liked('a'));
    await network.settle();
    expect([part.seen(liked.type).length, part.errors]).toEqual([1, []]);
  });

  test.each([
    ['main syncs it', 'a', 1],
    ['main drops it', 'absent', 0],
    ['main drops it, although the subscriber has the row', 'pending', 0],
  ])('is dispatched once if it changed nothing in its window, and %s', async (_, id, likes) => {
    const likeIfPresent = (state, action) =>
      chats.reducer(
        state,
        action.type === 'LIKE' && state.entities[action.id] ? liked(action.id) : action,
      );
    const reducer = { chats: likeIfPresent };
    const network = startNetwork();
    const subscribers = [network.main, network.connect('whole')].map((connection) =>
      chatStore(connection, { reducer, ...from(['part'], 'LIKE') }),
    );
    subscribers[0].dispatch(added([row('a')]));
    const part = chatStore(network.connect('part'), { reducer, sync: { stateFilter: only() } });
    await network.settle();
    part.dispatch({ type: 'LIKE', id });
    subscribers[1].dispatch(added([row('pending')]));
    await network.settle();
    for (const store of subscribers) {
      expect([store.seen('LIKE').length, store.errors]).toEqual([1, []]);
      expect(store.getState().chats.entities.a.likes).toBe(likes);
    }
  });
});

/** Main and a partial window with these reducers. */
async function startWith(makeReducer, stateFilter) {
  const network = startNetwork();
  const [main, part] = [network.main, network.connect('part')].map((connection) => {
    const reducer = makeReducer();
    const errors = [];
    const sync = { slices: Object.keys(stateFilter), stateFilter };
    const store = configureCommStore({
      reducer,
      middleware: (getDefault) => getDefault({ serializableCheck: false, immutableCheck: false }),
      comm: { connection, sync, onError: (error) => errors.push(error) },
    });
    return { ...store, reducer, errors };
  });
  await network.settle();
  return { network, main, part };
}

test("undoes with redux-undo, although the window's own history is empty", async () => {
  const stateFilter = { chats: { present: onlyEntities(['b']) } };
  const { main, part } = await startWith(() => ({ chats: undoable(chats.reducer) }), stateFilter);
  main.dispatch(added([row('a'), row('b')]));
  part.dispatch(renamed({ id: 'b', title: 'new' }));
  await part.settled();
  expect(part.getState().chats).toMatchObject({ past: [], present: { ids: ['b'] } });
  const before = part.getState().chats;
  part.dispatch({ type: 'menu/opened', meta: { scope: 'local' } });
  expect(part.getState().chats).toBe(before);

  part.dispatch(renamed({ id: 'b', title: 'newer' }));
  part.dispatch(ActionCreators.undo());
  expect(part.getState().chats.present.entities.b.title).toBe('new');
  part.dispatch(ActionCreators.undo());
  await part.settled();
  expect([part.getState().chats.present.entities, part.errors]).toEqual([{ b: row('b') }, []]);
});

test("keeps an action that changes no synced slice out of main's store", async () => {
  const { network, main, part } = await start();
  part.dispatch({ type: 'menu/opened' });
  await network.settle();
  expect([main.seen('menu/opened'), part.errors]).toEqual([[], []]);
});

test('keeps an Immutable Record a Record', async () => {
  const Table = Record({ ids: List(), entities: Map(), status: 'idle' });
  const table = (state = Table(), { type, id, value }) =>
    type !== 'table/put'
      ? state
      : state
          .merge({ ids: state.ids.toSet().add(id).toList(), status: 'used' })
          .setIn(['entities', id], value);
  const { network, main, part } = await startWith(() => ({ table }), { table: onlyEntities([2]) });
  main.dispatch({ type: 'table/put', id: 1, value: 'x' });
  part.dispatch({ type: 'table/put', id: 2, value: 'y' });
  await network.settle();
  expect(part.getState().table.equals(Table({ ids: List([2]), entities: Map([[2, 'y']]) }))).toBe(
    true,
  );
});

test('does not fill a table with the rows of its initial state', async () => {
  const initial = { byId: { a: row('a'), b: row('b') }, view: { zoom: 1, tab: 'first' } };
  const stateFilter = { list: { byId: { b: true }, view: { zoom: true } } };
  const { part } = await startWith(() => ({ list: () => initial }), stateFilter);
  expect(part.getState().list).toEqual({ byId: { b: row('b') }, view: initial.view });
});

test('completes a lazy slice with its initial values', async () => {
  const makeRoot = () => combineSlices({ other: () => 0 });
  const { network, main, part } = await startWith(makeRoot, only('b'));
  main.reducer.inject(chats);
  main.dispatch(added([row('a'), row('b')]));
  await network.settle();
  part.reducer.inject(chats);
  part.dispatch(statusSet('busy'));
  expect(part.getState().chats).toMatchObject({ ids: ['b'], status: 'busy' });
  await part.settled();
  expect(part.getState().chats).toMatchObject({ ids: ['b'], status: 'idle' });
  // Main's store started without the slice.
  expect(main.errors).toMatchObject([{ message: expect.stringContaining('chats') }]);
});

test('with entitiesWhere, rows enter and leave the window as they change', async () => {
  const { network, main, part, whole, frames } = await start({
    chats: entitiesWhere({ likes: 1 }),
  });
  expect(part.ids()).toEqual([]);
  whole.dispatch(liked('c'));
  part.dispatch(liked('a'));
  await network.settle();
  expect(part.ids()).toEqual(['a', 'c']);

  part.dispatch(added([{ ...row('new', 'a first title'), likes: 1 }]));
  expect(part.ids()).toEqual(['new', 'a', 'c']);
  main.dispatch(liked('a'));
  await network.settle();
  expect(part.ids()).toEqual(['new', 'c']);
  expect(Object.keys(part.getState().chats.entities).sort()).toEqual(['c', 'new']);
  expect(frames.join()).not.toContain('title of b');
  expect(part.errors).toEqual([]);
});

test('a misspelled slice gets a suggestion', async () => {
  const { network } = await start();
  const typo = chatStore(network.connect('typo'), {
    sync: { slices: ['chat'] },
    reducer: { chat: chats.reducer },
  });
  await network.settle();
  expect(typo.errors[0].message).toContain('did you mean "chats"?');
});

test('configureCommStore warns of an option that belongs inside comm', () => {
  const comm = { connection: startNetwork().main };
  configureCommStore({ reducer: { chats: chats.reducer }, sync: { slices: ['chats'] }, comm });
  expect(logged.splice(0).flat().map(String)).toEqual([expect.stringContaining('ignores "sync"')]);
});
