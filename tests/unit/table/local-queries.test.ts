/** Queries in a store that holds the whole table. They run the same engine as main does for a window. */
import { filterState } from 'electron-redux-comm/filter';
import { createTable, liveQuery } from 'electron-redux-comm/table';
import fc from 'fast-check';
import { legacy_createStore } from 'redux';
import { runs } from '../../support/arbitraries';
import {
  added,
  idsOf,
  messages,
  plainResult,
  removed,
  rowsIn,
  shownIds,
  SLICES,
  updated,
  updatedAll,
} from '../../support/messages';
import { watchConsole } from '../../support/network';
import { createRandom } from '../../support/random';

const logged = watchConsole();

function storeWith(rows, kind = 'table') {
  const store = legacy_createStore((state, action) => ({
    messages: SLICES[kind].reducer(state?.messages, action),
  }));
  store.dispatch(added(rows));
  return store;
}

const literal = fc.constantFrom(
  0,
  1,
  2,
  10,
  '1',
  '',
  'a',
  'B',
  'ab',
  'É',
  'a 2',
  'a 10',
  true,
  false,
  null,
);
const bound = literal.filter((value) => ['string', 'number'].includes(typeof value));
const values = fc.oneof(literal, fc.array(literal, { maxLength: 4 }));
const comparisons = fc
  .record(
    {
      gt: bound,
      gte: bound,
      lt: bound,
      lte: bound,
      not: values,
      contains: fc.constantFrom('', 'A', 'b'),
    },
    { requiredKeys: [] },
  )
  .map((all) => Object.fromEntries(Object.entries(all).slice(-2)))
  .filter((all) => Object.keys(all).length > 0);
const condition = fc.oneof(
  literal,
  values,
  comparisons,
  fc.tuple(fc.constantFrom('gt', 'gte'), bound).map(([name, value]) => ({ [name]: value })),
);
const id = fc.nat(40);
const plain = (arbitrary) => arbitrary.map((object) => ({ ...object }));
const where = plain(
  fc.oneof(
    { weight: 5, arbitrary: fc.dictionary(fc.constantFrom('x', 'y'), condition) },
    {
      weight: 1,
      arbitrary: fc.record(
        { id: fc.oneof(id, fc.array(id)), x: condition },
        { requiredKeys: ['id'] },
      ),
    },
  ),
);
const options = plain(
  fc.record(
    {
      where,
      orderBy: fc.dictionary(fc.constantFrom('x', 'y', 'id'), fc.constantFrom('asc', 'desc')),
      limit: fc.nat(20),
      offset: fc.nat(6),
    },
    { requiredKeys: [] },
  ),
);
const fields = plain(fc.record({ x: literal, y: literal }, { requiredKeys: [] }));
const rows = fc.array(
  fc.tuple(id, fields).map(([id, rest]) => ({ id, ...rest })),
  { maxLength: 60, size: 'max' },
);
const action = fc.oneof(
  rows.map((all) => added(all.slice(0, 3))),
  fc.tuple(id, fields).map((each) => updated(...each)),
  fc.array(id, { maxLength: 3 }).map((ids) => removed(ids)),
);

test.each(['table', 'adapter'])(
  'each query on a %s equals a plain filter and sort, after each change',
  (kind) => {
    const property = fc.property(
      rows,
      fc.array(options, { minLength: 1, maxLength: 4 }),
      fc.array(action),
      (first, all, actions) => {
        const store = storeWith(first, kind);
        const queries = all.map((each) => liveQuery(store, 'messages', each));
        for (const next of [{ type: 'nothing' }, ...actions]) {
          store.dispatch(next);
          const expected = all.map((each) => ({
            ...plainResult(rowsIn(store.getState().messages), each),
            status: 'live',
          }));
          expect(queries.map((query) => query.getResult())).toMatchObject(expected);
        }
      },
    );
    fc.assert(property, runs(400));
  },
);

test("a filter's matching selects the same rows as a query's where", () => {
  const property = fc.property(rows, where, (all, matching) => {
    const { list } = filterState({ list: all }, { list: { '[FILTER]': true, matching } });
    expect(list).toEqual(all.filter((row) => plainResult([row], { where: matching }).total === 1));
  });
  fc.assert(property, runs(300));
});

test('large pages stay right while thousands of rows come, go and move', async () => {
  const random = createRandom(1);
  const store = storeWith(messages(3000, () => ({ sentAt: random.below(500) })));
  const all = [
    { orderBy: { sentAt: 'desc' }, offset: 700, limit: 300 },
    {
      where: { chat: 'c1', sentAt: { gte: 100, lt: 400 } },
      orderBy: { sentAt: 'asc' },
      offset: 100,
    },
    { where: { chat: { not: 'c1' } }, limit: 600 },
  ];
  const queries = all.map((each) => liveQuery(store, 'messages', each));
  await Promise.all(queries.map(({ ready }) => ready));
  for (let step = 0; step < 150; step++) {
    const some = Array.from({ length: random.pick([1, 3, 20, 400]) }, () => random.below(6000));
    // Rows are added in a narrow band, and removed by their order, so that chunks split and empty.
    const oldest = () =>
      idsOf(
        plainResult(rowsIn(store.getState().messages), {
          orderBy: { sentAt: 'asc' },
          limit: some.length,
        }).rows,
      );
    store.dispatch(
      random.pick([
        () => added(some.map((id) => ({ id, chat: `c${id % 3}`, sentAt: 300 + random.below(3) }))),
        () => updatedAll(some.map((id) => ({ id, changes: { sentAt: random.below(500) } }))),
        () => removed(random.chance(0.5) ? some : oldest()),
      ])(),
    );
    const current = rowsIn(store.getState().messages);
    const summary = ({ rows, total }) => `${total}: ${idsOf(rows)}`;
    expect(queries.map((query) => summary(query.getResult()))).toEqual(
      all.map((each) => summary(plainResult(current, each))),
    );
  }
});

test('text sorts as people expect, a Date as its time, and a missing value first', () => {
  const titles = ['item 10', 'Éclair', 'apple', undefined, 'item 2', 'Banana', 'fig'];
  const store = storeWith(
    titles.map((title, id) => ({ id, title, at: new Date(1000 * (10 - id)) })),
  );
  const { rows } = liveQuery(store, 'messages', { orderBy: { title: 'asc' } }).getResult();
  expect(rows.map(({ title }) => title)).toEqual([
    undefined,
    'apple',
    'Banana',
    'Éclair',
    'fig',
    'item 2',
    'item 10',
  ]);
  expect(
    shownIds(
      liveQuery(store, 'messages', {
        where: { at: { gte: new Date(8000) } },
        orderBy: { at: 'asc' },
      }),
    ),
  ).toEqual([2, 1, 0]);
});

test('where: { id } compares the field, also in a table that stores its rows under other keys', () => {
  const books = createTable({ selectId: ({ isbn }) => isbn });
  const initial = books.getInitialState({}, [
    { isbn: 'a', id: 'b' },
    { isbn: 'b', id: 'b' },
    { isbn: 'c', id: 'a' },
  ]);
  const store = legacy_createStore(() => ({ shelf: { books: initial } }));
  const { rows } = liveQuery(store, 'shelf.books', { where: { id: 'b' } }).getResult();
  expect(rows.map(({ isbn }) => isbn)).toEqual(['a', 'b']);
});

test('a large table is indexed in the background, and a change meanwhile is not missed', async () => {
  const store = storeWith(messages(20_000));
  const query = liveQuery(store, 'messages', { orderBy: { sentAt: 'desc' }, limit: 2 });
  expect(query.getResult()).toEqual({ rows: [], total: 0, status: 'loading' });
  store.dispatch(updated(5, { sentAt: 1e9 }));
  await query.ready;
  expect(shownIds(query)).toEqual([5, 19_999]);

  const nextPage = liveQuery(store, 'messages', {
    orderBy: { sentAt: 'desc' },
    limit: 2,
    offset: 2,
  });
  expect([nextPage.getResult().status, shownIds(nextPage)]).toEqual(['live', [19_998, 19_997]]);
});

test('after a change of very many rows, the old rows stay until the index has been built again', async () => {
  const store = storeWith(messages(10));
  const query = liveQuery(store, 'messages', { orderBy: { sentAt: 'desc' }, limit: 2 });
  store.dispatch(added(messages(20_000)));
  expect([query.getResult().status, shownIds(query)]).toEqual(['loading', [9, 8]]);
  await new Promise((resolve) => query.subscribe(resolve));
  expect([query.getResult().status, shownIds(query)]).toEqual(['live', [19_999, 19_998]]);
});

test('an unused index is kept for a minute, and at most eight are kept', async () => {
  jest.useFakeTimers({ doNotFake: ['setImmediate', 'performance'] });
  const store = storeWith(messages(2500));
  async function isIndexed(text) {
    const query = liveQuery(store, 'messages', { where: { text: { contains: text } }, limit: 1 });
    const { status } = query.getResult();
    await query.ready;
    query.stop();
    await new Promise((resolve) => setImmediate(resolve));
    return status === 'live';
  }
  try {
    expect([await isIndexed('0'), await isIndexed('0')]).toEqual([false, true]);
    jest.advanceTimersByTime(60_000);
    expect(await isIndexed('0')).toBe(false);
    for (const text of '12345678') await isIndexed(text);
    expect([await isIndexed('1'), await isIndexed('0')]).toEqual([true, false]);
  } finally {
    jest.useRealTimers();
  }
});

test('a table below a slice has no rows until it exists, and a value that is no table is an error', () => {
  const store = legacy_createStore((state = { open: {} }, { open }) => (open ? { open } : state));
  const query = liveQuery(store, ['open', 'a.b']);
  expect(query.getResult()).toEqual({ rows: [], total: 0, status: 'live' });
  store.dispatch({ type: 'set', open: { 'a.b': 5 } });
  expect(query.getResult()).toMatchObject({ status: 'stale', error: { code: 'INVALID_ARGUMENT' } });
  expect(logged).toHaveLength(1);
  store.dispatch({ type: 'set', open: { 'a.b': { entities: { 1: { id: 1 } } } } });
  expect(query.getResult()).toEqual({ rows: [{ id: 1 }], total: 1, status: 'live' });
});

test.each([
  ['mesages', {}, /the state has no "mesages"; did you mean "messages"/],
  [[], {}, /liveQuery: path: expected a slice's name/],
  ['messages', { orderby: {} }, /did you mean "orderBy"/],
  ['messages', { orderBy: { sentAt: 'down' } }, /orderBy.sentAt: expected 'asc' or 'desc'/],
  ['messages', { limit: -1 }, /limit: expected a whole number/],
  ['messages', { where: { id: undefined } }, /where.id: expected a string.* got undefined/],
  ['messages', { where: { sentAt: {} } }, /use a comparison/],
  [
    'messages',
    { where: { sentAt: { gte: undefined } } },
    /"gte" expects a string or a finite number/,
  ],
  ['messages', { where: { text: { contain: 'a' } } }, /did you mean "contains"/],
  ['messages', { where: { text: { gte: 'a'.repeat(1001) } } }, /longer than 1000/],
])('bad input names its cause: %j, %#', (path, given, error) => {
  expect(() => liveQuery(storeWith([]), path, given)).toThrow(error);
});
