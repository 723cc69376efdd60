import { createEntityAdapter, createSlice } from '@reduxjs/toolkit';
import { createTable } from 'electron-redux-comm/table';
import fc from 'fast-check';
import { runs } from '../../support/arbitraries';

const id = fc.integer({ min: 0, max: 12 });
const fields = fc.record(
  { title: fc.constantFrom('a', 'b', 'c'), likes: fc.nat(3) },
  { requiredKeys: [] },
);
const row = fc.tuple(id, fields).map(([id, rest]) => ({ id, title: 'z', ...rest }));
const list = fc.array(row, { maxLength: 6 });
const rows = fc.oneof(
  list,
  list.map((all) => Object.fromEntries(all.map((each) => [each.id, each]))),
);
const update = fc.record({ id, changes: fields });

const ARGUMENTS = {
  addOne: row,
  addMany: rows,
  setOne: row,
  setMany: rows,
  setAll: fc.uniqueArray(row, { selector: (each) => each.id, maxLength: 6 }),
  updateOne: update,
  updateMany: fc.array(update, { maxLength: 4 }),
  upsertOne: row,
  upsertMany: fc.uniqueArray(row, { selector: (each) => each.id, maxLength: 6 }),
  removeOne: id,
  removeMany: fc.array(id, { maxLength: 4 }),
  removeAll: fc.constant(undefined),
};
const operation = fc.oneof(
  ...Object.entries(ARGUMENTS).map(([method, argument]) => fc.tuple(fc.constant(method), argument)),
  fc.tuple(fc.constant('updateOne'), fc.record({ id, changes: fc.record({ id }) })),
);

const sliceOf = (table, reducers, more) =>
  createSlice({ name: 'rows', initialState: table.getInitialState(more), reducers });

describe("a table agrees with Toolkit's adapter on random operations", () => {
  const byTitle = (a, b) => a.title.localeCompare(b.title);

  test.each([
    [
      'as case reducers',
      (table) => {
        const { reducer, actions } = sliceOf(
          table,
          Object.fromEntries(Object.keys(ARGUMENTS).map((name) => [name, table[name]])),
          { own: 1 },
        );
        return (state, [method, argument]) => reducer(state, actions[method](argument));
      },
    ],
    [
      'in a plain reducer',
      (table) =>
        (state, [method, argument]) =>
          table[method](state, argument),
    ],
  ])('%s', (_, makeReducer) => {
    const property = fc.property(
      fc.array(operation, { maxLength: 25 }),
      fc.boolean(),
      (operations, isSorted) => {
        const table = createTable({ sortComparer: isSorted && byTitle });
        const adapter = createEntityAdapter();
        const [ours, theirs] = [table, adapter].map((each) =>
          operations.reduce(makeReducer(each), each.getInitialState({ own: 1 })),
        );
        const expected = Object.values(theirs.entities).sort(
          (a, b) => (isSorted && byTitle(a, b)) || a.id - b.id,
        );
        const selectors = table.getSelectors();

        expect({ ...ours, entities: ours.entities.toObject() }).toEqual({
          own: 1,
          entities: theirs.entities,
        });
        expect(selectors.selectAll(ours)).toEqual(expected);
        expect(selectors.selectIds(ours)).toEqual(expected.map((each) => each.id));
        expect(selectors.selectTotal(ours)).toBe(expected.length);
      },
    );
    fc.assert(property, runs(300));
  });
});

const table = createTable();
const { selectAll, selectIds, selectById, selectByIds } = table.getSelectors();
const withRows = (...all) => table.getInitialState({}, all);

test("the ids 7 and '7' are one row, and __proto__ is an id like any other", () => {
  const state = table.addMany(withRows({ id: 7 }), [{ id: '7', late: true }, { id: '__proto__' }]);
  expect(selectAll(state)).toEqual([{ id: 7 }, { id: '__proto__' }]);
  expect([selectById(state, '7'), selectById(state, 'constructor')]).toEqual([
    { id: 7 },
    undefined,
  ]);
  expect(selectIds(table.removeOne(state, '7'))).toEqual(['__proto__']);
});

test('the order does not depend on the order in which rows were added', () => {
  const all = ['b', 10, 'a', '9', 'B'].map((id) => ({ id }));
  for (const each of [all, [...all].reverse()])
    expect(selectIds(withRows(...each))).toEqual(['9', 10, 'B', 'a', 'b']);
});

test('an operation that changes nothing returns the same state, and selectors return the same arrays', () => {
  const state = withRows({ id: 1, title: 'a' }, { id: 2 });
  expect(table.updateOne(state, { id: 1, changes: { title: 'a' } })).toBe(state);
  expect(table.removeOne(state, 3)).toBe(state);
  expect(table.edit(state, 3, () => expect.unreachable())).toBe(state);
  const [ids, wanted] = [selectIds(state), [2, 3]];
  const picked = selectByIds(state, wanted);
  const edited = table.updateOne(state, { id: 1, changes: { title: 'b' } });
  expect(picked).toEqual([{ id: 2 }]);
  expect(selectAll(state)).toBe(selectAll(state));
  expect(selectIds(edited)).toBe(ids);
  expect(selectByIds(edited, wanted)).toBe(picked);
});

test('edit changes a draft, ignores a value that the recipe returns by accident, and can change the id', () => {
  const state = withRows({ id: 1, tags: [], meta: {} });
  const edited = table.edit(state, '1', (draft) => draft.tags.push('x'));
  expect([selectAll(state)[0].tags, selectAll(edited)[0].tags]).toEqual([[], ['x']]);
  expect(selectAll(edited)[0].meta).toBe(selectAll(state)[0].meta);
  expect([...table.edit(state, 1, (draft) => void (draft.id = 2)).entities.keys()]).toEqual(['2']);
});

test("a part of the reducer's draft that gets into a row is usable afterwards", () => {
  const reducers = {
    run(state) {
      state.defaults.tags.push('new');
      table.addOne(state, { id: 1, nested: { tags: state.defaults.tags } });
      table.edit(state, 1, (draft) => void (draft.defaults = [state.defaults]));
      table.updateOne(state, { id: 1, changes: { again: state.defaults } });
    },
  };
  const { reducer, actions } = sliceOf(table, reducers, { defaults: { tags: ['old'] } });
  const defaults = { tags: ['old', 'new'] };
  expect(selectAll(reducer(undefined, actions.run()))).toEqual([
    { id: 1, nested: defaults, defaults: [defaults], again: defaults },
  ]);
});

test('changing a row in place throws', () => {
  const [stored] = selectAll(withRows({ id: 1, tags: [] }));
  expect(() => stored.tags.push('x')).toThrow(/not extensible/);
});

test('a row that is held without its id keeps its key', () => {
  const books = createTable({ selectId: ({ shelf, place }) => `${shelf}:${place}` });
  const state = { entities: books.getInitialState().entities.set('a:1', { title: 'x' }) };
  expect(
    books.updateOne(state, { id: 'a:1', changes: { title: 'y' } }).entities.toObject(),
  ).toEqual({ 'a:1': { title: 'y' } });
});

test('removeMany takes a where, and a row may have a field called type', () => {
  const state = table.addOne(withRows({ id: 1, type: 'a' }), { id: 2, type: 'b' });
  expect(selectIds(table.removeMany(state, { where: { type: 'a' } }))).toEqual([2]);
  expect(table.removeMany(state, { where: {} })).toBe(state);
});

test.each([
  [
    () => table.addOne({ ids: [], entities: {} }, { id: 1 }),
    /table.addOne: "entities" is a plain object.*getInitialState\({}, old.entities\)/,
  ],
  [() => selectAll({ entities: {} }), /table.selectAll: "entities" is a plain object/],
  [() => table.removeAll({}), /"entities" is undefined/],
  [
    () => table.addOne(withRows(), { title: 'a' }),
    /a row's id: expected a string or a number, got undefined/,
  ],
  [() => table.addOne(withRows(), new Date()), /a row: expected a plain object/],
  [() => table.addMany(withRows(), 'ab'), /the rows: expected an array/],
  [() => table.updateOne(withRows(), { id: 1, title: 'a' }), /"changes" of an update/],
  [() => table.removeMany(withRows(), 'a'), /an array of ids/],
  [() => createTable({ sortCompare() {} }), /did you mean "sortComparer"/],
])('bad input names its cause: %#', (run, error) => expect(run).toThrow(error));

test("a recipe may call the table's other methods, but not on its own row", () => {
  const reducers = {
    moved(state) {
      table.edit(state, 1, (from) => {
        from.coins -= 5;
        table.edit(state, 2, (to) => void (to.coins += 5));
        table.addOne(state, { id: 3 });
      });
    },
    clashed: (state) =>
      table.edit(
        state,
        1,
        (row) => void (row.coins++, table.updateOne(state, { id: 1, changes: { x: 1 } })),
      ),
  };
  const { reducer, actions } = sliceOf(table, reducers);
  const state = withRows({ id: 1, coins: 5 }, { id: 2, coins: 0 });
  expect(selectAll(reducer(state, actions.moved()))).toEqual([
    { id: 1, coins: 0 },
    { id: 2, coins: 5 },
    { id: 3 },
  ]);
  expect(() => reducer(state, actions.clashed())).toThrow(/both through its draft/);
});

test('the selectors freeze a row that has come from a file or from main', () => {
  const state = { entities: withRows().entities.set('1', { id: 1 }) };
  expect(() => (selectById(state, 1).likes = 1)).toThrow(/not extensible/);
});

test("removeMany's where has the conditions of a query, and refuses undefined", () => {
  const state = withRows({ id: 1, n: 1 }, { id: 2, n: 9 }, { id: 3 });
  expect(selectIds(table.removeMany(state, { where: { n: { lt: 5 } } }))).toEqual([2, 3]);
  expect(() => table.removeMany(state, { where: { n: undefined } })).toThrow(/where.n: expected/);
});
