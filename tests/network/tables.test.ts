/** A table together with the other features. */
import { createSlice } from '@reduxjs/toolkit';
import { subscribeToWindowState } from 'electron-redux-comm';
import { entitiesWhere, onlyEntities } from 'electron-redux-comm/filter';
import { liveQuery } from 'electron-redux-comm/table';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import undoable, { ActionCreators } from 'redux-undo';
import { z } from 'zod';
import {
  added,
  idsOf,
  message,
  messages,
  messageStore,
  NO_ROWS,
  removed,
  rowsIn,
  shownIds,
  SLICES,
  table,
  updated,
} from '../support/messages';
import { startNetwork, watchConsole } from '../support/network';
import { useFolder } from '../support/saving';
import { mirrorOf } from '../support/stores';

const logged = watchConsole();
const folder = useFolder();

test("Toolkit's checks accept a table in a plain reducer, and do not read its rows", () => {
  let reads = 0;
  const watched = {
    id: 1,
    get text() {
      return reads++;
    },
  };
  const initial = { entities: table.getInitialState().entities.set('1', watched) };
  const store = configureCommStore({
    reducer: {
      rows: (state = initial, { type, payload }) =>
        type === 'added' ? table.addOne(state, payload) : state,
    },
    middleware: (defaults) =>
      defaults({
        immutableCheck: { warnAfter: Infinity },
        serializableCheck: { warnAfter: Infinity },
      }),
    comm: { connection: startNetwork().main },
  });
  store.dispatch({ type: 'added', payload: { id: 2 } });
  expect([reads, logged, store.getState().rows.entities.size]).toEqual([0, [], 2]);

  store.dispatch({ type: 'added', payload: { id: 3, at: new Date() } });
  expect(logged).toHaveLength(1);
});

test('the rules for rows, with comparisons, work in a sync filter and in a subscription', async () => {
  const network = startNetwork();
  const main = messageStore(network.main);
  main.dispatch(added(messages(6)));
  const recent = messageStore(network.connect('recent'), {
    stateFilter: { messages: entitiesWhere({ sentAt: { gte: 30 }, chat: { not: 'c1' } }) },
  });
  recent.dispatch(
    subscribeToWindowState(
      'ELECTRON_PROCESS',
      { messages: onlyEntities([1], { fields: ['id'] }) },
      { merge: false },
    ),
  );
  await network.settle();
  main.dispatch(updated(0, { sentAt: 99 }));
  await network.settle();
  expect([recent.held(), Object.keys(recent.getState().messages).sort()]).toEqual([
    [0, 3, 5],
    ['entities', 'status'],
  ]);
  expect(rowsIn(mirrorOf(recent, 'ELECTRON_PROCESS').messages)).toEqual([{ id: 1 }]);
  expect(logged).toEqual([]);
});

test('a query on the present of an undo history follows an undo', async () => {
  const network = startNetwork();
  const reducer = { messages: undoable(SLICES.table.reducer) };
  messageStore(network.main, { reducer }).dispatch(added(messages(6)));
  const list = messageStore(network.connect('list'), {
    reducer,
    stateFilter: { messages: { present: NO_ROWS.messages } },
  });
  const query = liveQuery(list, 'messages.present', { limit: 2 });
  await query.ready;
  list.dispatch(removed([0]));
  await network.settle();
  expect(shownIds(query)).toEqual([1, 2]);
  list.dispatch(ActionCreators.undo());
  await network.settle();
  expect([shownIds(query), list.errors]).toEqual([[0, 1], []]);
});

describe('saving', () => {
  const start = (kind, options) =>
    folder.save(messageStore(startNetwork().main, { kind }), options);

  test('a table survives a crash, with omit and secrets applied to its rows', async () => {
    const options = {
      omit: ['messages.entities.*.chat'],
      secrets: { paths: ['messages.entities.*.text'], key: Buffer.alloc(32, 1) },
    };
    const first = start('table', options);
    first.dispatch(added(messages(2000)));
    await first.flush();
    first.dispatch(updated(1, { text: 'a secret' }));
    first.dispatch(removed([0]));
    await first.flush({ compact: false });
    expect([folder.text('state.json.journal').length < 1000, folder.holders('a secret')]).toEqual([
      true,
      [],
    ]);
    folder.crash();

    const second = start('table', options);
    const rows = rowsIn(second.getState().messages);
    expect([rows.length, rows[0], second.errors]).toEqual([
      1999,
      { id: 1, sentAt: 10, text: 'a secret' },
      [],
    ]);
  });

  test("a schema sees a table's rows as an object, and a row that it rejects is left out", () => {
    start('table').dispatch(added([message(1), message(2, { text: 7 })]));
    const rows = z.record(z.string(), z.object({ text: z.string() }));
    const loaded = start('table', { schema: z.object({ messages: z.object({ entities: rows }) }) });
    expect([[...loaded.getState().messages.entities.keys()], loaded.codes()]).toEqual([
      ['1'],
      ['STATE_MISMATCH'],
    ]);
  });

  test("a saved adapter's state becomes a table in migrate, and the error without that says how", () => {
    start('adapter').dispatch(added(messages(200)));
    expect(() => start('table').dispatch(removed([1]))).toThrow(/"migrate"/);

    const migrate = (old) => ({
      ...old,
      messages: table.getInitialState({}, old.messages.entities),
    });
    const migrated = start('table', { version: 2, migrate });
    migrated.dispatch(added([message(200)]));
    const { messages: state } = start('table', { version: 2, migrate }).getState();
    expect([rowsIn(state), state.status, 'ids' in state, migrated.errors]).toEqual([
      messages(201),
      'idle',
      false,
      [],
    ]);
  });
});

describe('in a partial window', () => {
  async function start(initialState, reducers, stateFilter, fill) {
    const { reducer, actions } = createSlice({ name: 'messages', initialState, reducers });
    const network = startNetwork();
    const main = messageStore(network.main, { reducer: { messages: reducer } });
    fill(actions).forEach((action) => main.dispatch(action));
    const part = messageStore(network.connect('part'), {
      reducer: { messages: reducer },
      stateFilter: { messages: stateFilter },
    });
    await network.settle();
    async function warningsAfter(action) {
      part.dispatch(action);
      await network.settle();
      return logged.splice(0).map(String);
    }
    return { actions, part, warningsAfter };
  }

  test.each([
    ['a key', { r0: true }],
    ['a selector', ['selected']],
  ])('a table stays in the state if %s names a row that does not exist yet', async (_, bodies) => {
    const reducers = {
      made: () => ({ selected: 'r0', alpha: { title: 'A', bodies: { r9: 'other' } } }),
    };
    const { part } = await start(
      {},
      reducers,
      { alpha: { title: true, bodies }, beta: { bodies } },
      ({ made }) => [made()],
    );
    expect(part.getState().messages).toEqual({ alpha: { title: 'A', bodies: {} } });
  });

  const adding = (makeId) => ({
    added(state, { payload }) {
      table.addOne(state, { ...payload, id: makeId(state, payload), at: Math.random() });
    },
  });
  const fourRows = ({ added }) => ['c0', 'c0', 'c0', 'c1'].map((chat, n) => added({ chat, n }));

  test.each([
    ['a counter', (state) => ++state.lastId, 1],
    ['the number of rows', (state) => state.entities.size + 1, 1],
    ['an id that follows from the action', (_, { chat, n }) => `${chat}:${n}`, 0],
    ['a random id', () => String(Math.random()), 0],
  ])(
    'a reducer that makes an id from %s is warned of only if that harms other rows',
    async (_, makeId, count) => {
      const { actions, warningsAfter } = await start(
        table.getInitialState({ lastId: 0 }),
        adding(makeId),
        entitiesWhere({ chat: 'c1' }),
        fourRows,
      );
      const warning = expect.stringMatching(
        /"messages\/added" does not suit .* "messages.entities".* numbers a new row/,
      );
      expect(await warningsAfter(actions.added({ chat: 'c1', n: 3 }))).toEqual(
        Array(count).fill(warning),
      );
      expect(await warningsAfter(actions.added({ chat: 'c1', n: 4 }))).toEqual([]);
      expect(await warningsAfter(actions.added({ chat: 'c0', n: 5 }))).toEqual([]);
    },
  );

  test.each([
    ['outside the part', (state) => ++state.lastId, {}, 1],
    ['from a counter that is synced', (state) => ++state.lastId, { lastId: true }, 0],
  ])('a row that is numbered %s', async (_, makeId, more, count) => {
    const filter = { ...entitiesWhere({ chat: 'c2' }, { fields: ['id'] }), ...more };
    const { actions, warningsAfter } = await start(
      table.getInitialState({ lastId: 0 }),
      adding(makeId),
      filter,
      fourRows,
    );
    expect(await warningsAfter(actions.added({ chat: 'c0' }))).toHaveLength(count);
  });

  test("an index into a table's ids is warned of", async () => {
    const { selectIds } = table.getSelectors();
    const reducers = {
      added: table.addMany,
      removedAt: (state, { payload }) => table.removeOne(state, selectIds(state)[payload]),
    };
    const { actions, warningsAfter } = await start(
      table.getInitialState(),
      reducers,
      entitiesWhere({ chat: 'c2' }),
      ({ added }) => [added(messages(9))],
    );
    expect(await warningsAfter(actions.removedAt(1))).toEqual([
      expect.stringMatching(/by its index/),
    ]);
  });

  test('an action by index is warned of in a paged list, and an action by id is not', async () => {
    const reducers = {
      filled: (state) => void (state.list = messages(10, (id) => ({ id: id + 100 }))),
      atIndex: (state, { payload }) => void (state.list[payload].text = 'edited'),
      removedAt: (state, { payload }) => void state.list.splice(payload.index, 1),
      prepended: (state, { payload }) => void state.list.unshift(payload),
      byId: (state, { payload }) =>
        void (state.list = state.list.filter(({ id }) => id !== payload.id)),
    };
    const { actions, part, warningsAfter } = await start(
      { list: [] },
      reducers,
      { list: [3, 7] },
      ({ filled }) => [filled()],
    );
    expect(await warningsAfter(actions.byId({ id: 104, count: 1 }))).toEqual([]);
    expect(idsOf(part.getState().messages.list)).toEqual([103, 105, 106, 107]);
    expect(await warningsAfter(actions.prepended(message(99)))).toEqual([]);
    for (const action of [actions.atIndex(0), actions.removedAt({ index: 2 })]) {
      expect(await warningsAfter(action)).toEqual([
        expect.stringMatching(/"messages.list".* by its index/),
      ]);
    }
  });
});
