/** The rules for a Redux Toolkit entity table, and the operations that they are made of. */
import { SHAPE_FILTER_KEY } from 'electron-redux-comm';
import {
  entitiesWhere,
  filterState,
  onlyEntities,
  validateFilter,
} from 'electron-redux-comm/filter';
import { allowOnly } from 'electron-redux-comm/testing';
import fc from 'fast-check';
import { fromJS } from 'immutable';
import { compileFilter } from '../../../lib/filter/compile';
import { parseFilter } from '../../../lib/filter/parse';

describe('onlyEntities', () => {
  const table = { ids: [3, 1, 2], entities: { 1: 'x', 2: 'y', 3: 'z' }, status: 'ok' };

  test("keeps the table's order, and matches a number to its string", () => {
    const kept = { ids: [3, 2], entities: { 2: 'y', 3: 'z' } };
    const filter = { table: onlyEntities(['2', 3, 9]) };
    expect(filterState({ table }, filter)).toEqual({ table: kept });
    expect(filterState({ table: fromJS(table) }, filter).table.toJS()).toEqual(kept);
  });

  test('has both keys even if no row matches, and takes more fields by spreading', () => {
    expect(filterState({ table }, { table: { ...onlyEntities([]), status: true } })).toEqual({
      table: { ids: [], entities: {}, status: 'ok' },
    });
  });

  test('names an id that is wrong', () => {
    expect(() => onlyEntities(['a', undefined])).toThrow('onlyEntities: ids.1');
    expect(() => onlyEntities('a')).toThrow('onlyEntities: ids');
  });
});

const tableOf = (rows) => ({
  ids: rows.map(({ id }) => id),
  entities: Object.fromEntries(rows.map((row) => [row.id, row])),
});

const CARDS = [
  { id: 9, board: 'a', done: false, note: 'private' },
  { id: 5, board: 'b', done: true, note: 'private' },
  { id: 2, board: 'a', done: true, note: 'private' },
  { id: 7, board: null, done: false, note: 'private' },
];
const cards = tableOf(CARDS);

describe('entitiesWhere', () => {
  test.each([
    [{ board: 'a' }, [9, 2]],
    [{ board: 'a', done: true }, [2]],
    [{ board: ['b', null] }, [5, 7]],
    [{ id: '5' }, [5]],
    [{ board: [] }, []],
    [{ missing: null }, []],
    [{}, [9, 5, 2, 7]],
  ])("%j keeps the rows %j, in the table's order", (match, ids) => {
    const filter = { cards: entitiesWhere(match) };
    const kept = tableOf(CARDS.filter(({ id }) => ids.includes(id)));
    expect(filterState({ cards }, filter)).toEqual({ cards: { ...kept, ids } });
    expect(filterState({ cards: fromJS(cards) }, filter).cards.toJS()).toEqual(kept);
  });

  test('works on a nested table', () => {
    const filter = { history: { present: entitiesWhere({ board: 'b' }) } };
    expect(filterState({ history: { present: cards } }, filter)).toEqual({
      history: { present: tableOf([CARDS[1]]) },
    });
  });

  test('follows any series of edits, and keeps its view when only other rows change', () => {
    const edit = fc.record({
      id: fc.nat(6),
      board: fc.constantFrom('a', 'b', 'deleted'),
      isFirst: fc.boolean(),
    });
    fc.assert(
      fc.property(fc.array(edit, { maxLength: 30, size: 'max' }), (edits) => {
        const view = compileFilter(parseFilter({ cards: entitiesWhere({ board: 'a' }) }));
        let rows = [];
        let last = view({ cards: tableOf(rows) });
        for (const { id, board, isFirst } of edits) {
          const wasKept = rows.some((row) => row.id === id && row.board === 'a');
          rows = rows.filter((row) => row.id !== id);
          if (board !== 'deleted') rows.splice(isFirst ? 0 : rows.length, 0, { id, board });
          const next = view({ cards: tableOf(rows) });
          expect(next.cards).toEqual(tableOf(rows.filter((row) => row.board === 'a')));
          if (!wasKept && board !== 'a') expect(next).toBe(last);
          last = next;
        }
      }),
      { seed: 1 },
    );
  });

  test('refuses a value that is undefined, which would otherwise match every row', () => {
    expect(() => entitiesWhere({ board: undefined })).toThrow('entitiesWhere: match.board');
    expect(() => entitiesWhere(['a'])).toThrow('entitiesWhere: match');
  });
});

test('the fields option keeps only those fields of each row', () => {
  const options = { fields: ['id', 'done'] };
  for (const rule of [onlyEntities([5], options), entitiesWhere({ board: 'b' }, options)]) {
    expect(filterState({ cards }, { cards: rule })).toEqual({
      cards: tableOf([{ id: 5, done: true }]),
    });
  }
  expect(() => onlyEntities([5], { field: ['id'] })).toThrow('did you mean "fields"?');
});

const operations = (fields) => ({ [SHAPE_FILTER_KEY]: true, ...fields });

test.each([
  [{ ids: operations({ matching: [] }) }, 'cards.ids.matching: expected { field: value }'],
  [{ ids: operations({ matching: { a: [{}] } }) }, 'cards.ids.matching.a: expected a string'],
  [{ ids: operations({ filterByValue: { a: 'b' } }) }, 'a fixed value, use "matching"'],
  [{ ids: operations({ idsOf: 1 }) }, 'cards.ids.idsOf: expected a key'],
  [{ ids: operations({ idsOf: 'rows', filterKeys: [] }) }, 'put filterKeys on "rows"'],
  [operations({ idsOf: 'rows' }), 'must be in the same slice'],
])('the rule %j is invalid', (rule, message) => {
  expect(() => validateFilter({ cards: rule })).toThrow(message);
});

test.each([
  [{ ...onlyEntities([5]), filterKeys: ['id'] }, '"filterKeys" works only in an object'],
  [{ ...onlyEntities([5]), filterKeys: { id: true } }, '"filterKeys" works only in an object'],
  [{ entities: operations({ filterKeys: { note: false } }) }, 'list the fields to keep'],
])('the permission %j is refused, because it would not hide what it seems to', (rule, message) => {
  expect(() => allowOnly({ read: { cards: rule } })).toThrow(message);
});
