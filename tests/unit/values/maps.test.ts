import { List } from 'immutable';
import { ABSENT, isSameKind, kindOf } from '../../../lib/values/container-kinds';
import { editMap, lookUp, read, alternateKeyOf, withEntry } from '../../../lib/values/maps';
import { AWKWARD_KEYS, MAPS, Point, Row, SEQUENCES } from '../../support/arbitraries';
import { expectSame, watchPrototypes } from '../../support/same';

describe.each(Object.entries(MAPS))('%s', (kind, make) => {
  test.each(AWKWARD_KEYS)('"%s" is a key like any other', (key) => {
    const expectClean = watchPrototypes();
    const empty = make([]);
    const filled = withEntry(empty, key, { polluted: true });
    expect(read(empty, key)).toBe(ABSENT);
    expect(kindOf(filled)).toBe(kind === 'bare' ? 'object' : kind);
    expectSame(filled, make([[key, { polluted: true }]]));
    expectSame(withEntry(filled, key, ABSENT), empty);
    expectClean();
  });

  test('a write that changes nothing gives the same map, and -0 is not 0', () => {
    const map = make([['a', 0]]);
    expect(withEntry(map, 'a', 0)).toBe(map);
    expect(withEntry(map, 'b', ABSENT)).toBe(map);
    expect(read(withEntry(map, 'a', -0), 'a')).toBe(-0);
    expect(read(map, 'a')).toBe(0);
  });
});

test('writing 0 over 0 leaves an Immutable Map as it is', () => {
  const map = MAPS.Map([['a', 0]]);
  expect(editMap(map, (write) => write('a', 0))).toBe(map);
});

test('a number and its decimal string are alternate keys, and nothing else is', () => {
  const longest = -0.0000012345678901234567;
  expect([1, '1', '-1.5', String(longest)].map(alternateKeyOf)).toEqual(['1', 1, -1.5, longest]);
  for (const key of ['01', '1.0', '', ' 1', '-0', '1'.repeat(99), 1n, null, List([1])]) {
    expect(alternateKeyOf(key)).toBe(ABSENT);
  }
  expect([lookUp({ 1: 'a' }, 1), lookUp(new Map([[1, 'b']]), '1')]).toEqual(['a', 'b']);
});

test('kindOf names each kind of container, and calls any other value a leaf', () => {
  for (const [kind, make] of Object.entries(SEQUENCES)) expect(kindOf(make([]))).toBe(kind);
  expect(kindOf(Row())).toBe('Record');
  for (const leaf of [null, 'a', new Point(), new Date(), List().toSeq()]) {
    expect(kindOf(leaf)).toBe('leaf');
  }
  expect([isSameKind({}, {}), isSameKind({}, MAPS.bare([])), isSameKind(1, 1)]).toEqual([
    true,
    false,
    false,
  ]);
});

test.each([Object.prototype, null])(
  'a large object is copied whole, with its prototype',
  (prototype) => {
    const keys = ['__proto__', ...Array.from({ length: 2000 }, (_, index) => `key-${index}`)];
    const large = Object.setPrototypeOf(
      Object.fromEntries(keys.map((key) => [key, { key }])),
      prototype,
    );

    const copy = withEntry(large, 'last', 1);

    expect(Object.getPrototypeOf(copy)).toBe(prototype);
    expect(Object.entries(copy)).toEqual([...Object.entries(large), ['last', 1]]);
    expect(Object.keys(large)).toEqual(keys);
  },
);
