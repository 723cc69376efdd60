/** How the debugger displays values and patches. */
import fc from 'fast-check';
import Immutable, { fromJS, List } from 'immutable';
import { changesOf } from '../../../debugger/model/patch-changes';
import { decodeAny } from '../../../debugger/model/decode-with-placeholders';
import { preview, shapeOf } from '../../../debugger/model/value-display';
import { encode } from '../../../lib/codec/encode';
import { diff } from '../../../lib/patch/diff';
import { runs, value as anyValue } from '../../support/arbitraries';

const nameOf = (value) => {
  const shape = shapeOf(value);
  return shape.text ?? shape.label;
};

test.each([
  [Immutable.Map({ a: 1 }), 'Immutable.Map(1)'],
  [Immutable.OrderedSet([1, 2]), 'Immutable.OrderedSet(2)'],
  [List([1]), 'Immutable.List(1)'],
  [new Map([[1, 2]]), 'Map(1)'],
  [new Set([1]), 'Set(1)'],
  [[1, 2], 'Array(2)'],
  [new Date(0), 'Date 1970-01-01T00:00:00.000Z'],
  [new Date(NaN), 'Date invalid'],
  [new Float32Array(3), 'Float32Array(3)'],
  [new ArrayBuffer(2), 'ArrayBuffer(2)'],
  [new RangeError('far'), 'RangeError'],
  [/a/g, '/a/g'],
  [-0, '-0'],
  [undefined, 'undefined'],
  ['1', '"1"'],
])('value %# is labelled with its type', (value, name) => {
  expect(nameOf(decodeAny(encode(value, 10)))).toBe(name);
});

test('the app’s Records and classes keep their names and their encoding, unregistered', () => {
  const text = '[{"~":["Record","Seat",{"row":1}]},{"~":["class","Money",{"cents":5}]}]';
  const [seat, money] = decodeAny(text);
  expect([nameOf(seat), preview(seat)]).toEqual(['Record Seat', '{ row: 1 }']);
  expect(preview(money)).toBe('Money { cents: 5 }');
  expect(encode([seat, money], 10)).toBe(text);
});

test('a preview of any value is short', () => {
  fc.assert(
    fc.property(anyValue, (value) => {
      expect(preview([value, 'x'.repeat(9000), Array(9000).fill(value)]).length).toBeLessThan(600);
    }),
    runs(200),
  );
});

describe('a patch', () => {
  const rows = Array.from({ length: 20 }, (_, id) => ({ id, text: `row number ${id}` }));
  const read = (before, after) => [...changesOf(diff(before, after))];

  test('is read as the paths that it sets and removes', () => {
    const before = { App: fromJS({ user: { name: 'a', age: 1, city: 'x' }, rows }) };
    const App = before.App.setIn(['rows', 3, 'text'], undefined).deleteIn(['user', 'age']);
    expect(new Set(read(before, { App }))).toStrictEqual(
      new Set([
        { path: 'App.rows.3.text', verb: '=', value: undefined },
        { path: 'App.user.age', verb: 'removed' },
      ]),
    );
  });

  test('says where an item was inserted, and which stay', () => {
    expect(read({ rows }, { rows: [...rows.slice(0, 5), 'new', ...rows.slice(5)] })).toEqual([
      { path: 'rows.5', verb: '=', value: 'new' },
      { path: 'rows', verb: 'keeps its old items 0–4, 5–19' },
    ]);
  });

  test('names the members that a set gained', () => {
    const tags = Immutable.Set(rows.map(({ text }) => text));
    expect(read({ tags }, { tags: tags.add('new') })).toEqual([
      { path: 'tags', verb: 'gained', value: 'new' },
    ]);
  });

  test('that the library made is never shown as malformed or empty', () => {
    fc.assert(
      fc.property(anyValue, anyValue, (before, after) => {
        fc.pre(!!diff(before, after));
        const verbs = read(before, after).map(({ verb }) => verb);
        expect(verbs).not.toEqual([]);
        expect(verbs).not.toContain('has a malformed patch');
      }),
      runs(200),
    );
  });
});
