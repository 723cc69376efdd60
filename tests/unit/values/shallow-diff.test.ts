import fc from 'fast-check';
import Immutable, { List, OrderedMap } from 'immutable';
import {
  changedEntries,
  changedIndexes,
  changedMembers,
  canWalkTries,
} from '../../../lib/values/shallow-diff';
import { ABSENT } from '../../../lib/values/container-kinds';
import { COLLIDING, MAPS, runs } from '../../support/arbitraries';
import { spellOut } from '../../support/same';

const range = (size) => [...Array(size).keys()];
const sorted = (changes) => changes.map((change) => JSON.stringify(spellOut(change))).sort();

const size = fc.oneof(
  fc.nat(40),
  fc.constantFrom(8, 9, 16, 17, 31, 32, 33, 64, 65, 1023, 1024, 1025, 1056, 1057),
);
const item = fc.constantFrom(0, -0, 1, NaN, undefined, false, 'x');
const key = fc.oneof(
  fc.nat(45),
  fc.nat(1100),
  fc.constantFrom(...COLLIDING, NaN, null, undefined),
  fc.nat(2).map((n) => List([n])),
);
const count = fc.oneof(fc.nat(3), fc.nat(70), fc.nat(1100));
const step = (name, ...args) => fc.tuple(fc.constant(name), ...args);

const STEPS = {
  set: (target, at, value) => target.set(at, value),
  add: (set, member) => set.add(member),
  delete: (target, at) => target.delete(at),
  deleteMany: (map, many) => range(many).reduce((rest, at) => rest.delete(at), map),
  clear: (target) => target.clear(),
  reverse: (target) => target.reverse(),
  mutate: (target, at, value) =>
    target.withMutations((draft) => draft.set(at, value).set(1, value)),
  push: (list, many) => list.push(...range(many)),
  unshift: (list, many) => list.unshift(...range(many)),
  pop: (list) => list.pop(),
  shift: (list) => list.shift(),
  slice: (list, start, end) => list.slice(start, list.size - end),
  setSize: (list, to) => list.setSize(to),
};

/** Checks each version of a collection against every other, in both directions. */
function assertOverHistories(make, steps, check) {
  const property = fc.property(size, fc.array(fc.oneof(...steps), { maxLength: 5 }), (n, edits) => {
    const versions = [make(range(n))];
    for (const [name, ...args] of edits) versions.push(STEPS[name](versions.at(-1), ...args));
    for (const before of versions) for (const after of versions) check(before, after);
  });
  fc.assert(property, runs(60));
}

const MAP_STEPS = [
  ...[step('set', key, item), step('set', key, item), step('mutate', key, item)],
  ...[step('delete', key), step('deleteMany', count), step('clear'), step('reverse')],
];

describe('comparing Immutable internals finds the same changes as its public API', () => {
  test.each(['Map', 'OrderedMap'])('%s', (kind) => {
    const make = (keys) => MAPS[kind](keys.map((at) => [at, at]));
    assertOverHistories(make, MAP_STEPS, (before, after) => {
      const [fast, slow] = [true, false].map((useTries) => changedEntries(before, after, useTries));
      expect(sorted(fast.changes)).toEqual(sorted(slow.changes));
      if (kind === 'Map') return expect(fast.reordered).toBe(false);

      for (const { changes, reordered } of [fast, slow]) {
        if (reordered) continue;
        const replayed = changes.reduce(
          (map, [at, , now]) => (now === ABSENT ? map.delete(at) : map.set(at, now)),
          before,
        );
        expect(replayed.keySeq().equals(after.keySeq())).toBe(true);
      }
    });
  });

  test('Set', () => {
    const steps = [step('add', key), step('delete', key), step('deleteMany', count)];
    assertOverHistories(Immutable.Set, steps, (before, after) => {
      expect(sorted(changedMembers(before, after, true))).toEqual(
        sorted(changedMembers(before, after, false)),
      );
    });
  });

  test('List', () => {
    const steps = [
      ...[step('set', count, item), step('set', count, item), step('mutate', count, item)],
      ...[step('push', count), step('unshift', count), step('pop'), step('shift')],
      ...[step('slice', count, count), step('slice', fc.constant(0), count), step('setSize', size)],
    ];
    assertOverHistories(List, steps, (before, after) => {
      const expected = range(Math.min(before.size, after.size)).filter(
        (at) => !Object.is(before.get(at), after.get(at)),
      );
      expect(changedIndexes(before, after, true).join()).toBe(expected.join());
      expect(changedIndexes(before, after, false).join()).toBe(expected.join());
    });
  });
});

test.each(Object.keys(MAPS))('%s: undefined is a value, and a missing key is ABSENT', (kind) => {
  const before = MAPS[kind](Object.entries({ same: NaN, gone: undefined, zero: 0 }));
  const after = MAPS[kind](Object.entries({ same: NaN, zero: -0, added: undefined }));
  const { changes, reordered } = changedEntries(before, after);
  expect(reordered).toBe(false);
  expect(changes.sort(([a], [b]) => a.localeCompare(b))).toStrictEqual([
    ['added', ABSENT, undefined],
    ['gone', undefined, ABSENT],
    ['zero', 0, -0],
  ]);
});

test('inserting a key in the middle counts as reordering, unless it is an integer key', () => {
  expect(changedEntries({ a: 1, c: 1 }, { a: 1, b: 1, c: 1 }).reordered).toBe(true);
  expect(changedEntries({ 1: 1, 3: 1 }, { 1: 1, 2: 1, 3: 1 }).reordered).toBe(false);
  expect(changedEntries({ a: 1 }, { 4294967295: 1, a: 1 }).reordered).toBe(true);
});

describe('the self-check of Immutable internals', () => {
  test('passes on the installed Immutable', () => expect(canWalkTries()).toBe(true));

  /** Loads shallow-diff.ts with a working copy of Immutable in which one private field is renamed. */
  function loadWithRenamed(field) {
    const source = jest.requireActual('node:fs').readFileSync(require.resolve('immutable'), 'utf8');
    const isCall = field === 'entries' ? '(?!\\s*(\\(|= function))' : '';
    const renamed = source.replace(new RegExp(`\\.${field}\\b${isCall}`, 'g'), `.${field}Renamed`);
    const other = {};
    new Function('exports', 'module', renamed)(other, {});
    let changes;
    jest.isolateModules(() => {
      jest.doMock('immutable', () => other);
      changes = jest.requireActual('../../../lib/values/shallow-diff');
    });
    jest.dontMock('immutable');
    return { other, changes };
  }

  test('runs once, when Immutable collections are first compared', () => {
    let changes;
    const created = jest.fn(OrderedMap);
    jest.isolateModules(() => {
      jest.doMock('immutable', () => ({ ...Immutable, OrderedMap: created }));
      changes = jest.requireActual('../../../lib/values/shallow-diff');
    });
    jest.dontMock('immutable');
    changes.changedEntries({ a: 1 }, { a: 2 });
    changes.changedEntries(new Map([['a', 1]]), new Map());
    changes.changedIndexes([1], [2]);
    expect(created).not.toHaveBeenCalled();

    changes.changedIndexes(List([1]), List([2]));
    expect(created).toHaveBeenCalled();
    created.mockClear();
    changes.changedIndexes(List([1]), List([3]));
    expect(created).not.toHaveBeenCalled();
  });

  test.each([
    ...['_root', '_origin', '_level', '_list', '_map', 'array', 'nodes', 'entry', 'entries'].map(
      (field) => [field, false],
    ),
    // These fields are only optimizations: without them the walks are slower but still correct.
    ['bitmap', true],
    ['_capacity', true],
  ])('with "%s" renamed gives %s, and changes are still found', (field, verdict) => {
    const { other, changes } = loadWithRenamed(field);
    expect(changes.canWalkTries()).toBe(verdict);
    const keysOf = (found) => found.map(([at]) => at);
    for (const length of [4, 20, 300]) {
      const list = other.List(range(length));
      for (const map of [list.toMap(), list.toOrderedMap()]) {
        expect(keysOf(changes.changedEntries(map, map.set(2, 'x')).changes)).toEqual([2]);
      }
      expect(keysOf(changes.changedMembers(list.toSet(), list.toSet().delete(2)))).toEqual([2]);
      expect(changes.changedIndexes(list, list.set(2, 'x'))).toEqual([2]);
    }
  });
});

test('an OrderedMap key that is removed and set again counts as reordered', () => {
  const map = OrderedMap({ a: 1, b: 2 });
  expect(changedEntries(map, map.delete('a').set('a', 1))).toEqual({
    changes: [],
    reordered: true,
  });
});
