import fc from 'fast-check';
import { decode } from '../../../lib/codec/decode';
import { encode, encodeFields } from '../../../lib/codec/encode';
import { apply, reconcile } from '../../../lib/patch/apply';
import { diffForSending } from '../../../lib/patch/compact-for-sending';
import { ENTRIES, FROM, SPLICE } from '../../../lib/patch/format';
import { preconditionHash } from '../../../lib/shared/precondition-hash';
import { value } from '../../support/arbitraries';
import { createRandom } from '../../support/random';
import { List, OrderedMap } from 'immutable';

const LIMITS = { depth: 64, values: 1e6 };
const write = (value) => encodeFields({ value }, LIMITS);
const roundTrip = (value) => decode(write(value), LIMITS.depth, LIMITS.values).value;

/** Generates values and edits that reuse parts of earlier values. */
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

test('a patched copy stays equal through any edits of values with shared references', () => {
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const { make, edit } = createMaker(seed);
      let value = { all: make(3) };
      let copy = roundTrip(value);
      for (let step = 0; step < 4; step++) {
        const next = { all: edit(value.all, 3) };
        const wanted = encode(next, LIMITS.depth);
        const patch = diffForSending(value, next);
        expect(encode(reconcile(copy, next), LIMITS.depth)).toBe(wanted);
        if (patch) {
          expect(preconditionHash(copy, roundTrip(patch))).toBe(preconditionHash(value, patch));
          copy = apply(copy, roundTrip(patch), LIMITS);
        }
        expect(encode(copy, LIMITS.depth)).toBe(wanted);
        value = next;
      }
    }),
    { seed: 14, numRuns: process.env.FULL_TESTS === '1' ? 400 : 100 },
  );
});

describe('a patch is never longer than its result plus a fixed overhead', () => {
  function check(before, after) {
    const patch = diffForSending(before, after);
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

  test('when the result is only an instance, or one value in many places', () => {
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
])(
  'a small row selected from %s of 10,000 rows is the same object in both places',
  (_, make, pick) => {
    const before = { rows: make(Array.from({ length: 10_000 }, (_, id) => ({ id }))) };
    const patch = diffForSending(before, { ...before, selected: pick(before.rows) });
    const copy = apply(roundTrip(before), roundTrip(patch), LIMITS);
    expect(copy.selected).toBe(pick(copy.rows));
  },
);

/** The copy of `after` that a patch makes, and the patch's length. */
function follow(before, after) {
  const patch = diffForSending(before, after);
  const copy = apply(roundTrip(before), roundTrip(patch), LIMITS);
  expect(encode(copy, LIMITS.depth)).toBe(encode(after, LIMITS.depth));
  return [copy, write(patch).length];
}

test('a selection that moves to another row of a large table is the same object as that row', () => {
  const rows = Object.fromEntries(Array.from({ length: 2000 }, (_, id) => [id, { id, n: id }]));
  const [copy] = follow({ rows, selected: rows[1] }, { rows, selected: rows[2] });
  expect(copy.selected).toBe(copy.rows[2]);
});

test('bytes that are edited in several places, and added in another, stay one shared value', () => {
  const old = new Uint8Array(100_000);
  const now = Object.assign(old.slice(), { 500: 1 });
  for (const before of [[old, old], [old]]) {
    const [copy, length] = follow(before, [now, before[1] ? now : { now }]);
    expect(copy[0]).toBe(copy[1].now ?? copy[1]);
    expect(length).toBeLessThan(200);
  }
});

test.each([
  ['an object', (rows) => ({ ...rows }), (table, at, row) => ({ ...table, [at]: row })],
  ['an array', (rows) => rows, (table, at, row) => table.toSpliced(at, 1, row)],
  ['a List', List, (table, at, row) => table.set(at, row)],
])('new entries of an undo history are sent as edits of an old table, in %s', (_, make, set) => {
  const versions = [make(Array.from({ length: 2000 }, (_, id) => ({ id, text: 'old' })))];
  for (const id of [1, 2, 3]) versions.push(set(versions.at(-1), id, { id, text: 'new' }));
  const [copy, length] = follow(
    { past: [], present: versions[0] },
    { past: versions.slice(0, 3), present: versions[3] },
  );
  const rowOf = (table) => table[1] ?? table.get(1);
  expect(rowOf(copy.past[1])).toBe(rowOf(copy.present));
  expect(length).toBeLessThan(1000);
});

test('a patched copy stays equal through any undo history of a table', () => {
  const splices = fc.array(fc.tuple(fc.nat(40), fc.nat(2), fc.nat(2), fc.boolean()), {
    minLength: 1,
  });
  const keyed = (rows) => rows.map((row) => [`k${row.id}`, row]);
  const shapes = [
    (rows) => rows,
    List,
    (rows) => Object.fromEntries(keyed(rows)),
    (rows) => OrderedMap(keyed(rows)),
  ];
  fc.assert(
    fc.property(splices, fc.constantFrom(...shapes), fc.nat(9), (steps, shape, at) => {
      let id = 0;
      const makeRows = (length) => Array.from({ length }, () => ({ id: id++ }));
      const lists = [makeRows(40)];
      for (const [start, removed, added, isReversed] of steps) {
        const rows = lists.at(-1).toSpliced(start, removed, ...makeRows(added));
        lists.push(isReversed ? rows.reverse() : rows);
      }
      const past = lists.map((rows) => shape(rows));
      follow({ present: past[0] }, { past, present: past[at % past.length] });
    }),
    { seed: 14, numRuns: 200 },
  );
});

describe('a short message cannot expand past the limits', () => {
  const part = (index) => ({ '~': ['part', index] });
  const text = (count, make) =>
    JSON.stringify({ '~': ['parts', 0, ...Array.from({ length: count }, (_, at) => make(at))] });
  const read = (json) => () => decode(json, LIMITS.depth, LIMITS.values);

  test('through shared references that double or nest', () => {
    expect(read(text(10, (at) => [part(at), part(at)]))()).toHaveLength(2);
    expect(read(text(40, (at) => [part(at), part(at)]))).toThrow('more parts than');
    expect(read(text(100, (at) => [part(at)]))).toThrow('nested deeper');
  });

  test('through a forward reference, or a reference where none is allowed', () => {
    expect(read(text(1, () => [part(1)]))).toThrow('malformed');
    expect(read(JSON.stringify(part(0)))).toThrow('not a known tag');
    expect(() => decode(text(1, part), LIMITS.depth)).toThrow('more parts than');
  });

  test('through patches that each duplicate the whole state', () => {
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
  ])('through the patch %j', (patch) => {
    expect(() => apply({ text: 'abcd', list: [] }, patch, LIMITS)).toThrow('does not fit');
  });
});
