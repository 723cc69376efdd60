/** The cache for large plain objects saves work, and never changes a result. */
import fc from 'fast-check';
import { SHAPE_FILTER_KEY } from 'electron-redux-comm';
import { compileFilter, filterState } from '../../../lib/filter/compile';
import { parseFilter } from '../../../lib/filter/parse';
import { apply } from '../../../lib/patch/apply';
import { diffForSending } from '../../../lib/patch/compact-for-sending';
import { LARGE_OBJECT_KEYS } from '../../../lib/values/large-object-cache';

const makeRow = (n) => ({ n, group: n % 2 });
const makeTable = (size) =>
  Object.fromEntries(Array.from({ length: size }, (_, n) => [`k${n}`, makeRow(n)]));
const RULES = [
  true,
  { [SHAPE_FILTER_KEY]: true, filterKeys: ['n'] },
  { [SHAPE_FILTER_KEY]: true, filterByValue: { group: ['group'] } },
];
const stateOf = (rows) => ({ app: { rows, group: 0 } });

/** Returns a function that takes the next version of a table and returns the patched mirror. */
function follow(rule) {
  const viewOf = compileFilter(parseFilter({ app: { rows: rule } }));
  let [view, mirror] = [{}, {}];
  return (rows) => {
    const before = view;
    const patch = diffForSending(before, (view = viewOf(stateOf(rows))));
    return patch ? (mirror = apply(mirror, JSON.parse(JSON.stringify(patch)))) : mirror;
  };
}

test('mirrors follow any edits of a table, in order, as it grows and shrinks past the cache threshold', () => {
  const key = fc.oneof(
    fc.nat(5).map((n) => `k${n}`),
    fc.constantFrom('new', '7', '__proto__'),
  );
  const write = fc.tuple(fc.constantFrom('set', 'delete', 'move'), key, fc.nat(3));
  const step = fc.record({ back: fc.nat(2), writes: fc.array(write, { maxLength: 3 }) });
  const sizes = fc.constantFrom(LARGE_OBJECT_KEYS, 2 * LARGE_OBJECT_KEYS);
  fc.assert(
    fc.property(sizes, fc.array(step, { maxLength: 6, size: 'max' }), (size, steps) => {
      const versions = [makeTable(size)];
      const followers = RULES.map(follow);
      for (const { back, writes } of steps) {
        let rows = versions[back] ?? versions[0];
        for (const [op, key, n] of writes) {
          rows = { ...rows };
          if (op !== 'set') delete rows[key];
          if (op !== 'delete') rows = { ...rows, [key]: makeRow(n) };
        }
        versions.unshift(rows);
        RULES.forEach((rule, at) => {
          const wanted = filterState(stateOf({ ...rows }), { app: { rows: rule } });
          expect(JSON.stringify(followers[at](rows))).toBe(JSON.stringify(wanted));
        });
      }
    }),
    { seed: 14, numRuns: 40 },
  );
});

test('an edit lists the keys of a table once, however many filters follow it', () => {
  const followers = RULES.map(follow);
  let rows = makeTable(4 * LARGE_OBJECT_KEYS);
  function edit(n) {
    rows = { ...rows, k0: makeRow(n) };
    return followers.map((next) => next(rows).app.rows.k0.n);
  }
  [2, 4].forEach(edit);
  const keys = jest.spyOn(Object, 'keys');
  const seen = edit(6);
  const listings = keys.mock.results.filter(
    ({ value }) => value.length >= LARGE_OBJECT_KEYS,
  ).length;
  keys.mockRestore();
  expect([seen, listings]).toEqual([[6, 6, 6], 1]);
});

test('a table that leaves the state, is mutated and is put back has its keys read again', () => {
  const next = follow(true);
  const [first, second] = [makeTable(LARGE_OBJECT_KEYS), makeTable(LARGE_OBJECT_KEYS)];
  [first, second, first].forEach(next);
  second.added = makeRow(1);
  expect(next(second).app.rows.added).toEqual(makeRow(1));
});
