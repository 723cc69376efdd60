import { SHAPE_FILTER_KEY } from 'electron-redux-comm';
import { filterState, validateFilter } from 'electron-redux-comm/filter';
import fc from 'fast-check';
import Immutable from 'immutable';
import { findOverlap } from '../../../lib/filter/parse';
import { AWKWARD_KEYS, runs, state } from '../../support/arbitraries';
import { thrownBy, watchPrototypes } from '../../support/same';

const rows = (rule) => ({ App: { rows: rule } });
const only = (operations) => rows({ [SHAPE_FILTER_KEY]: true, ...operations });
const range = (size) => [...Array(size).keys()];
const manyRules = (size) => Object.fromEntries(range(size).map((key) => [key, true]));

test.each([
  [null, '', 'expected an object whose keys name reducers, got null'],
  [['App'], '', 'expected an object whose keys name reducers, got an array'],
  [Immutable.Map(), '', 'got an instance of Map'],
  [{ [SHAPE_FILTER_KEY]: true }, '', 'expected an object whose keys name reducers'],
  [rows(1), 'App.rows', 'expected true, false, a string, an array or an object, got 1'],
  [rows(null), 'App.rows', 'got null'],
  [rows(undefined), 'App.rows', 'got undefined'],
  [rows(() => true), 'App.rows', 'got a function'],
  [rows([0.5]), 'App.rows', 'expected a slice of whole numbers'],
  [rows(['ids', [0, NaN]]), 'App.rows', 'expected a slice of whole numbers'],
  [rows(['ids', {}]), 'App.rows', 'only keys, slices and selectors in a selector, got an object'],
  [rows({ [SHAPE_FILTER_KEY]: 1 }), 'App.rows.[FILTER]', 'expected true or false, got 1'],
  [only({ selectkeys: [] }), 'App.rows', 'unknown field "selectkeys"; did you mean "selectKeys"?'],
  [only({ where: {} }), 'App.rows', 'unknown field "where"; expected one of sliceList, '],
  [only({ sliceList: [1, 2, 3] }), 'App.rows.sliceList', '[start] or [start, end]'],
  [only({ selectKeys: 'id' }), 'App.rows.selectKeys', 'such as [\'selected\'], got "id"'],
  [only({ selectRoot: [['a']] }), 'App.rows.selectRoot', 'expected an array of keys'],
  [only({ filterByValue: ['a'] }), 'App.rows.filterByValue', 'expected { field: selector }'],
  [only({ filterByValue: { a: 1 } }), 'App.rows.filterByValue.a', 'expected a selector'],
  [only({ filterKeys: 'a' }), 'App.rows.filterKeys', "expected ['a', 'b'] or { a: true }"],
  [only({ filterKeys: { a: 1 } }), 'App.rows.filterKeys', "expected ['a', 'b'] or { a: true }"],
  [only({ editPath: 1 }), 'App.rows.editPath', 'expected a string, got 1'],
  [rows('-'), 'App.rows', 'the edit "-" leaves no path; keep one key'],
  [{ App: '=' }, 'App', 'the edit "=" leaves no path'],
  [rows('-x'), 'App.rows', '"-x" is not a command; for a name that starts so, write "|-x"'],
  [rows('+'), 'App.rows', '"+" is not a command'],
  [{ App: { a: true, b: 'a' } }, 'App.b', 'writes App.a, where App.a writes too; give one of'],
  [{ App: { a: true, b: '=/a/b' } }, 'App.b', 'writes App.a.b, where App.a writes too'],
  [{ App: { a: { b: true }, c: 'a' } }, 'App.c', 'writes App.a, where App.a.b writes too'],
  [{ A: { x: true }, B: 'A' }, 'B', 'writes A, where A.x writes too'],
])('an invalid filter is rejected with its path and a hint: %#', (filter, path, hint) => {
  for (const check of [() => validateFilter(filter), () => filterState({}, filter)]) {
    const error = thrownBy(check);
    expect(error).toMatchObject({ name: 'CommError', code: 'INVALID_FILTER', path });
    expect(error.message.split(': ')[0]).toBe(path || 'stateFilter');
    expect(error.message).toContain(hint);
  }
});

test('two targets overlap exactly when one starts with the other', () => {
  const target = fc.array(fc.constantFrom('a', 'b', 'ab', 'a","b', ''), {
    minLength: 1,
    maxLength: 3,
  });
  const leads = (a, b) => a !== b && a.target.every((key, at) => key === b.target[at]);
  const property = fc.property(fc.array(fc.record({ target }), { maxLength: 5 }), (rules) => {
    const pair = findOverlap(rules);
    expect(!!pair).toBe(rules.some((a) => rules.some((b) => leads(a, b))));
    if (pair) expect(leads(pair[0], pair[1]) || leads(pair[1], pair[0])).toBe(true);
  });
  fc.assert(property, runs(300));
});

describe('the work that a filter causes is bounded', () => {
  const [cycle, loop] = [{}, ['a']];
  cycle.a = cycle;
  loop.push(loop);
  const doubling = range(40).reduce((inner) => ({ a: inner, b: inner }), true);

  test.each([
    ['rules that never end', cycle, 'nested deeper than 64'],
    ['a selector that never ends', rows(loop), 'nested deeper than 64'],
    ['a target that is too deep', rows('+a/'.repeat(70)), 'nested deeper than 64'],
    ['rules that double at each level', doubling, 'more than 100000 parts'],
    ['a long selector', rows(range(100_001)), 'more than 100000 parts'],
    ['a long edit', rows('?/'.repeat(50_001)), 'more than 100000 parts'],
    ['many fields', only({ filterKeys: range(100_001) }), 'more than 100000 parts'],
    [
      'a long root before many selectors',
      only({ selectRoot: range(1000), selectKeys: range(1000).map(() => ['a']) }),
      'more than 100000 parts',
    ],
  ])('%s', (_, filter, message) => {
    expect(thrownBy(() => validateFilter(filter))).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining(message),
    });
  });

  test('selectors that multiply', () => {
    const ids = range(300);
    const square = ids.map(() => ids);
    const App = { ids, cube: ids.map(() => square), rows: {} };
    expect(
      thrownBy(() => filterState({ App }, rows(['cube', ['ids'], ['ids'], ['ids']]))),
    ).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining('more than 5000000 steps'),
    });
  });

  test('a huge key is not copied for each rule under it, which would take 20 GB', () => {
    const huge = '1'.repeat(1_000_000);
    expect(filterState({ App: {} }, { App: { [huge]: manyRules(20_000) } })).toEqual({ App: {} });
  });
});

test('a malformed filter is rejected or works, and never touches a prototype', () => {
  const expectClean = watchPrototypes();
  const word = fc.oneof(
    fc.constantFrom('rows', 'ids', 'list', SHAPE_FILTER_KEY, 'sliceList', 'selectKeys'),
    fc.constantFrom('selectRoot', 'filterByValue', 'filterKeys', 'editPath', '..', '/-', '+a'),
    fc.constantFrom(...AWKWARD_KEYS, '=/__proto__/polluted', '=/constructor/prototype/polluted'),
  );
  const { json } = fc.letrec((tie) => {
    const fields = fc.array(fc.tuple(word, tie('json')), { maxLength: 3 }).map(Object.fromEntries);
    return {
      json: fc.oneof(
        { maxDepth: 3 },
        fc.oneof(word, fc.constantFrom(true, false, null, 0, -1, 1e300)),
        fc.array(tie('json'), { maxLength: 3 }),
        fields,
        fields.map((rest) => ({ [SHAPE_FILTER_KEY]: true, ...rest })),
      ),
    };
  });
  const property = fc.property(state, json, json, (root, first, second) => {
    const filter = { App: { rows: first }, Other: second };
    try {
      validateFilter(filter);
    } catch (error) {
      return expect(error.code).toBe('INVALID_FILTER');
    }
    expect(Object.getPrototypeOf(filterState(root, filter))).toBe(Object.prototype);
  });
  fc.assert(property, runs(400));
  expectClean();
});
