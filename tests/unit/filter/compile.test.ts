import { SHAPE_FILTER_KEY } from 'electron-redux-comm';
import { filterState } from 'electron-redux-comm/filter';
import fc from 'fast-check';
import Immutable, { List } from 'immutable';
import { compileFilter } from '../../../lib/filter/compile';
import { parseFilter } from '../../../lib/filter/parse';
import { kindOf } from '../../../lib/values/container-kinds';
import * as random from '../../support/arbitraries';
import { expectSame, isSame, thrownBy } from '../../support/same';

const { applyStateEdit, childrenOf, MAPS, runs, SEQUENCES } = random;
const only = (operations) => ({ [SHAPE_FILTER_KEY]: true, ...operations });
const compile = (filter) => compileFilter(parseFilter(filter));
const range = (size) => [...Array(size).keys()];

/** Calls `check` with the states and the compiled filter's views, before and after each edit. */
function assertOverEdits(check) {
  const batches = fc.array(fc.array(random.stateEdit, { minLength: 1, maxLength: 2 }), {
    maxLength: 12,
    size: 'max',
  });
  const property = fc.property(random.state, random.filter, batches, (first, filter, all) => {
    const viewOf = compile(filter);
    let last = { state: first, view: viewOf(first) };
    for (const edits of all) {
      const state = edits.reduce(applyStateEdit, last.state);
      const next = { state, view: viewOf(state) };
      check(last, next, filter);
      last = next;
    }
  });
  fc.assert(property, runs(200));
}

test('an incrementally updated view equals a fresh one, and the previous view is not mutated', () => {
  assertOverEdits((last, next, filter) => {
    for (const { state, view } of [last, next]) expectSame(view, filterState(state, filter));
  });
});

test('the view keeps its identity if the parts of the state that it shows are unchanged', () => {
  const partsOf = (value) => [value, ...childrenOf(value).flatMap(partsOf)];
  let checked = 0;
  assertOverEdits((last, next) => {
    if (!isSame(last.view, next.view)) return;
    // A reducer that changes kind may start to fit its rule. That is a change, even if it is empty.
    if (
      Object.keys(next.state).some((name) => kindOf(last.state[name]) !== kindOf(next.state[name]))
    )
      return;
    // An equal copy that a reducer made is a change, because the view holds the state's own objects.
    const ofState = new Set([...partsOf(last.state), ...partsOf(next.state)]);
    const [before, after] = [last, next].map(({ view }) => partsOf(view));
    const isCopy = (part, at) =>
      (ofState.has(part) || ofState.has(before[at])) && !Object.is(part, before[at]);
    if (after.some(isCopy)) return;
    expect(next.view).toBe(last.view);
    checked++;
  });
  expect(checked).toBeGreaterThan(100);
});

test.each(['Map', 'OrderedMap'])(
  'a selection from %s stays correct as numeric keys and their string forms are added and removed',
  (kind) => {
    const key = fc.oneof(fc.nat(3), fc.nat(3).map(String));
    const edits = fc.array(fc.tuple(key, fc.constantFrom(0, -0, 1, 'delete')), { maxLength: 20 });
    const property = fc.property(fc.array(key), edits, (keys, all) => {
      const filter = { App: { rows: ['ids'] } };
      const viewOf = compile(filter);
      const ids = [...keys, ...'abcdefghij'];
      let rows = MAPS[kind]([]);
      for (const [at, value] of all) {
        rows = value === 'delete' ? rows.delete(at) : rows.set(at, value);
        expectSame(viewOf({ App: { ids, rows } }), filterState({ App: { ids, rows } }, filter));
      }
    });
    fc.assert(property, runs(100));
  },
);

describe.each([
  ['object', 'array'],
  ['nativeMap', 'array'],
  ['Map', 'List'],
  ['OrderedMap', 'List'],
])('on %s and %s', (mapKind, listKind) => {
  const row = (id, more) => MAPS[mapKind](Object.entries({ id, tag: id % 2, note: '', ...more }));
  const rows = range(20).map(row);
  const stateOf = (items, ids = [...range(10), NaN]) => ({
    App: {
      ids,
      even: 0,
      map: MAPS[mapKind](items.map((item, id) => [String(id), item])),
      list: SEQUENCES[listKind](items),
    },
  });
  const edited = (at, more) => rows.map((old, id) => (id === at ? row(id, more) : old));
  const both = (rule) => ({ map: rule, list: rule });

  test.each([
    ['a slice', { list: [1, 10] }],
    ['a selector', { map: ['ids'] }],
    ['a short selector', { map: ['ids', 0] }],
    ['nested rules', { map: { 1: { id: true }, 15: { id: true } } }],
    ['filterByValue', both(only({ filterByValue: { tag: ['even'] } }))],
    ['filterKeys', both(only({ filterKeys: ['id'] }))],
    ['both', both(only({ filterKeys: ['id'], filterByValue: { id: ['ids'] } }))],
  ])('an edit outside %s gives the same view', (_, rule) => {
    const viewOf = compile({ App: rule });
    const view = viewOf(stateOf(rows));
    expect(viewOf(stateOf(edited(15, { note: 'new' })))).toBe(view);
    expect(viewOf(stateOf(rows, [...range(10), 'absent']))).toBe(view);
  });

  test('a pruned row keeps its identity while its kept fields do', () => {
    const viewOf = compile({ App: both(only({ filterKeys: ['tag'] })) });
    const before = viewOf(stateOf(rows)).App;
    const items = edited(3, { note: 'hidden' });
    items[4] = row(4, { tag: 'shown' });
    const after = viewOf(stateOf(items)).App;
    for (const name of ['map', 'list']) {
      const old = new Set(childrenOf(before[name]));
      expect(childrenOf(after[name]).filter((item) => !old.has(item))).toHaveLength(1);
    }
  });
});

test('a view recovers after a state on which its selectors took too many steps', () => {
  const viewOf = compile({ App: { rows: ['grid', ['ids'], ['ids']] } });
  const stateOf = (size) => {
    const ids = range(size);
    return { App: { ids, grid: ids.map(() => ids), rows: { 0: 'a', 1: 'b' } } };
  };
  expect(viewOf(stateOf(1))).toEqual({ App: { rows: { 0: 'a' } } });
  expect(thrownBy(() => viewOf(stateOf(3000))).code).toBe('LIMIT_EXCEEDED');
  expect(viewOf(stateOf(2))).toEqual({ App: { rows: { 0: 'a', 1: 'b' } } });
});

test('what lies outside a filter is never visited', () => {
  const { proxy: trap, revoke } = Proxy.revocable({}, {});
  revoke();
  const guarded = (fields) =>
    Object.defineProperty({ ...fields, trap }, 'getter', {
      enumerable: true,
      get: () => trap.boom,
    });
  const stateOf = (n) =>
    guarded({
      App: guarded({
        id: 'a',
        nested: guarded({ n }),
        selected: guarded({ a: n }),
        persistent: Immutable.Map({ a: n, trap }),
        sliced: [n, trap],
        slicedList: List([n, trap]),
        pruned: { a: guarded({ n }) },
        matched: [guarded({ id: 'other' })],
      }),
    });
  const viewOf = compile({
    App: {
      nested: { n: true },
      selected: ['id'],
      persistent: ['id'],
      sliced: [0, 1],
      slicedList: [0, 1],
      pruned: only({ filterKeys: ['n'] }),
      matched: only({ filterByValue: { id: ['id'] } }),
    },
  });
  for (const n of [1, 2]) {
    expectSame(viewOf(stateOf(n)).App, {
      nested: { n },
      selected: { a: n },
      persistent: Immutable.Map({ a: n }),
      sliced: [n],
      slicedList: List([n]),
      pruned: { a: { n } },
      matched: [],
    });
  }
});
