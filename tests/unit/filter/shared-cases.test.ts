import { filterState } from 'electron-redux-comm/filter';
import { fromJS, isCollection } from 'immutable';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

// Results of electron-redux-multi-window-comm 1.1.0, kept beside the checkout where it is developed.
const path = join(__dirname, '../../../../shared/filter-cases.json');
const { state, cases } = existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : { cases: [] };

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));

test('a filter gives a plain object keyed by reducer, from an Immutable root too', () => {
  const view = filterState(fromJS({ App: { a: 1, b: 2 }, Other: {} }), { App: { a: true } });
  expect(view).toStrictEqual({ App: fromJS({ a: 1 }) });
});

for (const [index, { filter, ...rest }] of cases.entries()) {
  const [expected] = Object.values(rest);
  test(`case ${index}: ${JSON.stringify(filter)}`, () => {
    expect(filterState(state, filter)).toEqual(expected);

    const view = filterState(mapValues(state, fromJS), filter);
    expect(Object.values(view).every(isCollection)).toBe(true);
    expect(mapValues(view, (value) => value.toJS())).toEqual(expected);
  });
}
