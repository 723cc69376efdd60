import { SHAPE_FILTER_KEY } from 'electron-redux-comm';
import { filterState } from 'electron-redux-comm/filter';
import Immutable, { List, Record } from 'immutable';
import { AWKWARD_KEYS, MAPS, SEQUENCES } from '../../support/arbitraries';
import { expectSame, watchPrototypes } from '../../support/same';

const only = (operations) => ({ [SHAPE_FILTER_KEY]: true, ...operations });

const [b1, b2, b3, b4] = [
  { id: 'b1', by: 'ann', shelf: 'poems', year: 1990 },
  { id: 'b2', by: 'bo', shelf: 'maps', year: 2001 },
  { id: 'b3', by: 'ann', shelf: 'maps', year: 2001 },
  { id: 'b4', by: 'cy', shelf: 'poems', year: 2010 },
];
const [ann, bo, cy] = [{ wrote: ['b1', 'b3'] }, { wrote: ['b2'] }, { wrote: ['b4'] }];
const Shop = {
  open: 'b2',
  cart: ['b1', 'b3', 'b4'],
  shelf: 'maps',
  liked: ['ann', 'cy'],
  none: [],
  nothing: null,
  count: 3,
  books: { b1, b2, b3, b4 },
  people: { ann, bo, cy },
  sold: [b4, b1, b2],
  ui: { pinned: 'bo', panel: { width: 200, height: 100 } },
};

/** A rule for the reducer `Shop`, and what it gives. */
const CASES = {
  true: [
    { open: true, nothing: true },
    { open: 'b2', nothing: null },
  ],
  false: [{ open: false, count: true }, { count: 3 }],
  'a string': [{ open: 'current' }, { current: 'b2' }],
  'a slice to the end': [{ cart: [1] }, { cart: ['b3', 'b4'] }],
  'a slice with an end': [{ cart: [0, 2] }, { cart: ['b1', 'b3'] }],
  'a slice from the end': [{ cart: [-2, -1] }, { cart: ['b3'] }],
  'a slice from -0': [
    { cart: [-0], liked: [0, -0] },
    { cart: Shop.cart, liked: [] },
  ],
  'a slice past the end': [
    { cart: [7, 9], liked: [1, 0] },
    { cart: [], liked: [] },
  ],
  'nested rules': [{ ui: { panel: { width: true } } }, { ui: { panel: { width: 200 } } }],
  'a key that the state lacks': [{ absent: true, gone: { deeper: true }, lost: only({}) }, {}],
  'nested rules that find nothing': [{ ui: { panel: { depth: true } }, books: {} }, {}],
  'rules that do not fit': [
    { count: [0], books: [0], open: { length: true }, nothing: { a: true }, cart: ['open'] },
    {},
  ],
  'nested rules on a list': [{ cart: { 0: true, length: true, size: true } }, {}],

  'a selector of one value': [{ books: ['open'] }, { books: { b2 } }],
  'a selector of a list': [{ books: ['cart'] }, { books: { b1, b3, b4 } }],
  'a selector with a path': [{ people: ['ui', 'pinned'] }, { people: { bo } }],
  'a selector with an index': [{ books: ['cart', 0] }, { books: { b1 } }],
  'a selector with an index as text': [{ books: ['cart', '1'] }, { books: { b3 } }],
  'a selector with an index from the end': [{ books: ['cart', -1] }, { books: { b4 } }],
  'a selector with a slice': [{ books: ['cart', [0, 2]] }, { books: { b1, b3 } }],
  'a selector that goes on after a slice': [
    { people: ['sold', [1], 'by'] },
    { people: { ann, bo } },
  ],
  'a nested selector': [{ people: ['books', ['cart'], 'by'] }, { people: { ann, cy } }],
  'a selector nested twice': [
    { books: ['people', ['books', ['cart', 0], 'by'], 'wrote'] },
    { books: { b1, b3 } },
  ],
  'selectors that find nothing': [
    { books: ['none'], people: ['cart', 3], ui: ['count', 'deeper', [0]] },
    {},
  ],

  'a filter object with no operation': [{ count: only({}) }, { count: 3 }],
  'a filter object that is off': [{ count: { [SHAPE_FILTER_KEY]: false, editPath: 'n' } }, {}],
  sliceList: [{ sold: only({ sliceList: [1, 2] }) }, { sold: [b1] }],
  selectKeys: [{ books: only({ selectKeys: ['open'] }) }, { books: { b2 } }],
  selectRoot: [
    { people: only({ selectRoot: ['ui'], selectKeys: ['pinned'] }) },
    { people: { bo } },
  ],
  'selectRoot before a nested selector': [
    { books: only({ selectRoot: ['people'], selectKeys: [['absent'], 'wrote'] }) },
    { books: {} },
  ],
  'filterByValue on a map': [
    { books: only({ filterByValue: { shelf: ['shelf'] } }) },
    { books: { b2, b3 } },
  ],
  'filterByValue on a list': [
    { sold: only({ filterByValue: { by: ['liked'] } }) },
    { sold: [b4, b1] },
  ],
  'filterByValue on two fields': [
    { books: only({ filterByValue: { by: ['liked'], shelf: ['shelf'] } }) },
    { books: { b3 } },
  ],
  'filterByValue on no field': [{ cart: only({ filterByValue: {} }) }, { cart: Shop.cart }],
  'filterByValue with a selector that yields nothing': [
    {
      books: only({ filterByValue: { by: ['none'] } }),
      sold: only({ filterByValue: { absent: ['absent'] } }),
    },
    { books: {}, sold: [] },
  ],
  'filterKeys as an array': [
    { sold: only({ filterKeys: ['by', 'absent'] }) },
    { sold: [{ by: 'cy' }, { by: 'ann' }, { by: 'bo' }] },
  ],
  'filterKeys as an object': [
    { ui: only({ filterKeys: { width: true, height: false } }) },
    { ui: { panel: { width: 200 } } },
  ],
  'operations that do not fit': [
    {
      books: only({ sliceList: [0] }),
      sold: only({ selectKeys: ['open'] }),
      count: only({ filterKeys: ['a'] }),
    },
    {},
  ],
  'all operations on a map, in their order': [
    {
      books: only({
        editPath: '+chosen',
        filterKeys: ['year'],
        filterByValue: { shelf: ['shelf'] },
        selectKeys: ['cart'],
      }),
    },
    { books: { chosen: { b3: { year: 2001 } } } },
  ],
  'a slice before filterByValue': [
    { sold: only({ filterByValue: { by: ['liked'] }, sliceList: [1] }) },
    { sold: [b1] },
  ],
  'two rules that write into the same new map': [
    { open: '=/x/a', ui: { pinned: '=/x/b' } },
    { x: { a: 'b2', b: 'bo' } },
  ],
};

function convert(value, makeMap, makeList) {
  if (typeof value !== 'object' || value === null) return value;
  const inner = (child) => convert(child, makeMap, makeList);
  if (Array.isArray(value)) return makeList(value.map(inner));
  return makeMap(Object.entries(value).map(([key, child]) => [key, inner(child)]));
}

describe.each([
  ['object', 'array'],
  ['bare', 'array'],
  ['nativeMap', 'array'],
  ['Map', 'List'],
  ['OrderedMap', 'List'],
])('on %s and %s', (mapKind, listKind) => {
  const make = (value) => convert(value, MAPS[mapKind], SEQUENCES[listKind]);

  test.each(Object.entries(CASES))('%s', (_, [rule, expected]) => {
    expectSame(filterState(make({ Shop }), { Shop: rule }), { Shop: make(expected) });
  });

  test('a value included whole keeps its identity', () => {
    const whole = make(Shop);
    const state = { A: whole, B: MAPS[mapKind]([['whole', whole]]) };
    const view = filterState(state, { A: true, B: { whole: 'moved' } });
    expect(view.A).toBe(whole);
    expect(view.B.moved ?? view.B.get('moved')).toBe(whole);
  });

  test.each([
    ['one that is missing', { Absent: true, Gone: { a: true } }, {}],
    ['false', { Shop: false }, {}],
    ['a filter object that is off', { Shop: { [SHAPE_FILTER_KEY]: false } }, {}],
    ['no rule', { Shop: {} }, { Shop: {} }],
    ['a rule that does not fit', { Shop: [0, 1] }, { Shop: {} }],
    ['a string', { Shop: 'Store' }, { Store: Shop }],
    ['a path', { Shop: '+inner' }, { Shop: { inner: Shop } }],
    [
      'a filter object',
      { Shop: only({ filterKeys: [], selectKeys: ['none'], editPath: 'S' }) },
      { S: {} },
    ],
  ])('on a reducer: %s', (_, filter, expected) => {
    const view = Object.entries(expected).map(([name, value]) => [name, make(value)]);
    expectSame(filterState({ Shop: make(Shop) }, filter), Object.fromEntries(view));
  });

  test.each(AWKWARD_KEYS)('"%s" is a key like any other', (key) => {
    const expectClean = watchPrototypes();
    const run = (App, rule) => filterState({ App: make(App) }, { App: rule }).App;
    const rows = { [key]: { [key]: key } };
    const everything = only({
      selectKeys: ['id'],
      filterByValue: { [key]: ['id'] },
      filterKeys: [key],
    });

    expectSame(run({ id: key, rows }, { rows: everything }), make({ rows }));
    expectSame(run({ id: key, rows: {} }, { [key]: true, rows: ['id'] }), make({}));
    expectSame(run({ rows: { Object: 1 } }, { rows: [key, 'name'] }), make({}));
    if (key)
      expectSame(run({ a: 1 }, { a: `=/${key}/polluted` }), make({ [key]: { polluted: 1 } }));
    expectSame(filterState({ [key]: 1 }, { [key]: true }), { [key]: 1 });
    expectClean();
  });
});

describe('on Records', () => {
  const asRecord = (entries) => Record(Object.fromEntries(entries))();

  test.each(Object.entries(CASES))('%s', (_, [rule, expected]) => {
    const view = filterState(convert({ Shop }, asRecord, List), { Shop: rule });
    expect(Immutable.isMap(view.Shop)).toBe(true);
    expect(view.Shop.toJS()).toStrictEqual(expected);
  });

  test('a pruned Record becomes a Map, and a whole one stays a Record', () => {
    const row = asRecord(Object.entries(b1));
    const state = { App: { a: [row], b: [row] } };
    const { App } = filterState(state, { App: { a: only({ filterKeys: ['id'] }), b: [0] } });
    expectSame(App.a, [Immutable.Map({ id: 'b1' })]);
    expect(App.b[0]).toBe(row);
  });
});

const run = (App, rule) => filterState({ App }, { App: rule }).App;

describe('a number and its decimal string', () => {
  const mapOf = (...keys) => new Map(keys.map((key) => [key, typeof key]));

  test('match as keys, and the key keeps its own type', () => {
    expectSame(run({ ids: [1, '2'], m: mapOf('1', 2, 3) }, { m: ['ids'] }).m, mapOf('1', 2));
    expectSame(run(mapOf(1, 2), { 1: true }), mapOf(1));
    expectSame(run({ a: mapOf(1, '2', 3) }, only({ filterKeys: ['1', 2] })).a, mapOf(1, '2'));
  });

  test('do not match when the exact key is there', () => {
    expectSame(run({ id: 1, m: mapOf('1', 1) }, { m: ['id'] }).m, mapOf(1));
    expectSame(run(mapOf(1, '1'), { 1: true }), mapOf('1'));
  });

  test('match as values', () => {
    const rows = [1, '1', '2', 2, '01', true, 1n].map((n) => ({ n }));
    const view = run({ ns: [1, '2'], rows }, { rows: only({ filterByValue: { n: ['ns'] } }) });
    expect(view.rows).toEqual(rows.slice(0, 4));
  });
});

test('filterByValue compares Dates and Immutable values by value, and other objects by identity', () => {
  const shared = {};
  const rows = [new Date(1), List([1]), shared, NaN, undefined, new Date(2), {}].map((n) => ({
    n,
  }));
  const ns = [new Date(1), List([1]), shared, NaN, undefined];
  const view = run({ ns, rows: [...rows, {}] }, { rows: only({ filterByValue: { n: ['ns'] } }) });
  expectSame(view.rows, rows.slice(0, 5));
});

test.each(Object.entries(SEQUENCES))('a selector that ends at %s yields its items', (_, make) => {
  expect(run({ ids: make(['b']), m: { a: 1, b: 2 } }, { m: ['ids'] })).toEqual({ m: { b: 2 } });
});

test('selectRoot is put before each nested selector too', () => {
  const App = { db: { open: 'b2', books: Shop.books }, people: Shop.people, open: 'b1' };
  const people = only({ selectRoot: ['db'], selectKeys: ['books', ['open'], 'by'] });
  expect(run(App, { people })).toEqual({ people: { bo } });
});

test("selected entries come in the selector's order, and kept fields in the row's", () => {
  const books = only({ selectKeys: ['ids'], filterKeys: ['year', 'id'] });
  expectSame(run({ ids: ['b3', 'b1', 'b3'], books: Shop.books }, { books }).books, {
    b3: { id: 'b3', year: 2001 },
    b1: { id: 'b1', year: 1990 },
  });
});

test('undefined is a value, and each container of a mixed state keeps its kind', () => {
  const mixed = (inner) => Immutable.Map({ a: new Map([['b', inner]]) });
  const view = run(mixed({ c: undefined, d: 1 }), { a: { b: { c: true } } });
  expectSame(view, mixed({ c: undefined }));
});

test('a state that is not a map gives an empty view', () => {
  for (const state of [undefined, null, 1, []]) expect(filterState(state, { 0: true })).toEqual({});
});
