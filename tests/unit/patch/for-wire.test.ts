import fc from 'fast-check';
import { decode } from '../../../lib/codec/decode';
import { encode, encodeFields } from '../../../lib/codec/encode';
import { apply, reconcile } from '../../../lib/patch/apply';
import { diffForWire } from '../../../lib/patch/for-wire';
import { ENTRIES, FROM, SPLICE } from '../../../lib/patch/format';
import { footingOf } from '../../../lib/shared/footing';
import { value } from '../../support/arbitraries';
import { createRandom } from '../../support/random';
import { List, OrderedMap } from 'immutable';

const LIMITS = { depth: 64, values: 1e6 };
const write = (value) => encodeFields({ value }, LIMITS);
const travel = (value) => decode(write(value), LIMITS.depth, LIMITS.values).value;

/** Makes values, and edits of them, out of parts that earlier ones have used. */
function createMaker(seed) {
  const random = createRandom(seed);
  const pool = [];
  const long = 'long text '.repeat(120);
  const keyed = (items) => items.map((item, at) => [`k${at}`, item]);
  const KINDS = [
    (items) => items,
    (items) => Object.fromEntries(keyed(items)),
    (items) => List(items),
    (items) => OrderedMap(keyed(items)),
    (items) => new Map(keyed(items)),
  ];
  const keep = (value) => (pool.push(value), value);

  function make(depth) {
    if (pool.length > 0 && depth < 3 && random.chance(0.3)) return random.pick(pool);
    if (depth <= 0 || random.chance(0.2)) {
      const at = random.below(1200);
      return random.pick([
        0,
        1,
        null,
        undefined,
        'a',
        long,
        long.slice(0, at) + at + long.slice(at),
      ]);
    }
    return keep(random.pick(KINDS)(Array.from({ length: random.below(6) }, () => make(depth - 1))));
  }

  function edit(value, depth) {
    if (random.chance(0.4) && depth < 3) return value;
    if (typeof value !== 'object' || !value || random.chance(0.1)) return make(depth);
    const isPlain = !(Symbol.iterator in value);
    const items = (isPlain ? Object.values(value) : [...value.values()]).map((item) =>
      edit(item, depth - 1),
    );
    if (random.chance(0.3)) items.splice(random.below(3), random.below(3), make(depth - 1));
    if (random.chance(0.2)) items.reverse();
    const kind = [
      Array.isArray(value),
      isPlain,
      List.isList(value),
      OrderedMap.isOrderedMap(value),
      true,
    ];
    return keep(KINDS[kind.indexOf(true)](items));
  }
  return { make, edit };
}

test('a copy follows any edits of values that share their parts', () => {
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const { make, edit } = createMaker(seed);
      let value = { all: make(3) };
      let copy = travel(value);
      for (let step = 0; step < 4; step++) {
        const next = { all: edit(value.all, 3) };
        const wanted = encode(next, LIMITS.depth);
        const patch = diffForWire(value, next);
        expect(encode(reconcile(copy, next), LIMITS.depth)).toBe(wanted);
        if (patch) {
          expect(footingOf(copy, travel(patch))).toBe(footingOf(value, patch));
          copy = apply(copy, travel(patch), LIMITS);
        }
        expect(encode(copy, LIMITS.depth)).toBe(wanted);
        value = next;
      }
    }),
    { seed: 14, numRuns: 400 },
  );
});

describe('a patch is longer than its result by its envelope at most', () => {
  function check(before, after) {
    const patch = diffForWire(before, after);
    expect(write(patch).length).toBeLessThanOrEqual(write(after).length + 72);
  }
  const listsOf = (item) => fc.array(item, { maxLength: 40, size: 'max' });
  const holds = (...args) => fc.assert(fc.property(...args), { seed: 14, numRuns: 300 });

  test.each([
    ['plain values', listsOf(fc.jsonValue({ maxDepth: 2 }))],
    [
      'keys that need escapes',
      fc.dictionary(fc.string({ unit: fc.constantFrom('\0', '"') }), fc.nat()),
    ],
    ['all kinds of value', value],
  ])('with %s', (_, values) => holds(values, values, check));

  test('with values that share their parts', () => {
    holds(fc.nat(), (seed) => {
      const { make, edit } = createMaker(seed);
      const before = make(3);
      check({ all: before }, { all: edit(before, 3) });
    });
  });

  test('when all that is left is an instance, or one value in many places', () => {
    const [pattern, row] = [/kept/, { text: 'kept '.repeat(400) }];
    const table = Object.fromEntries(Array.from({ length: 900 }, (_, at) => [`k${at}`, 0]));
    check({ ...table, pattern }, { pattern });
    check({ ...table, rows: Array(9).fill(row) }, { rows: Array(9).fill(row) });
  });
});

test.each([
  [
    'an object',
    (rows) => Object.fromEntries(rows.map((row) => [row.id, row])),
    (rows) => rows[7000],
  ],
  ['a Map', (rows) => OrderedMap(rows.map((row) => [row.id, row])), (rows) => rows.get(7000)],
  ['an array', (rows) => rows, (rows) => rows[7000]],
])('a small row that is picked out of %s of 10,000 stays one object', (_, make, pick) => {
  const before = { rows: make(Array.from({ length: 10_000 }, (_, id) => ({ id }))) };
  const patch = diffForWire(before, { ...before, selected: pick(before.rows) });
  const copy = apply(travel(before), travel(patch), LIMITS);
  expect(copy.selected).toBe(pick(copy.rows));
});

describe('a few bytes cannot expand past the limits', () => {
  const part = (index) => ({ '~': ['part', index] });
  const text = (count, make) =>
    JSON.stringify({ '~': ['parts', 0, ...Array.from({ length: count }, (_, at) => make(at))] });
  const read = (json) => () => decode(json, LIMITS.depth, LIMITS.values);

  test('by parts that double, or nest', () => {
    expect(read(text(10, (at) => [part(at), part(at)]))()).toHaveLength(2);
    expect(read(text(40, (at) => [part(at), part(at)]))).toThrow('more parts than');
    expect(read(text(100, (at) => [part(at)]))).toThrow('nested deeper');
  });

  test('by a part that is not there yet, or where no parts are expected', () => {
    expect(read(text(1, () => [part(1)]))).toThrow('malformed');
    expect(read(JSON.stringify(part(0)))).toThrow('not a known tag');
    expect(() => decode(text(1, part), LIMITS.depth)).toThrow('more parts than');
  });

  test('by patches that each repeat the whole', () => {
    const double = [ENTRIES, null, 'a', [FROM, []], 'b', [FROM, []]];
    const grow = (patch) => () => {
      for (let step = 0, value = {}; step < 100; step++) value = apply(value, patch, LIMITS);
    };
    expect(grow(double)).toThrow('more parts than');
    expect(grow(double.slice(0, 4))).toThrow('does not fit');
  });

  test.each([
    [[FROM, ['__proto__']]],
    [[FROM, ['list', 'length']]],
    [[FROM, 'text']],
    [[ENTRIES, null, 'text', [SPLICE, '', 3, 3]]],
    [[ENTRIES, null, 'text', [SPLICE, 1, 0, 0]]],
    [[ENTRIES, null, 'list', [SPLICE, '', 0, 0]]],
  ])('nor by the patch %j', (patch) => {
    expect(() => apply({ text: 'abcd', list: [] }, patch, LIMITS)).toThrow('does not fit');
  });
});
