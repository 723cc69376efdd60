import { registerType } from 'electron-redux-comm';
import fc from 'fast-check';
import Immutable, { List, Record } from 'immutable';
import { decode } from '../../../lib/codec/decode';
import { encode } from '../../../lib/codec/encode';
import { apply, reconcile } from '../../../lib/patch/apply';
import { diff } from '../../../lib/patch/diff';
import {
  applyEdit,
  childrenOf,
  COLLIDING,
  edit,
  MAPS,
  Row,
  runs,
  SEQUENCES,
  value,
} from '../../support/arbitraries';
import { expectSame } from '../../support/same';

const copy = (sent) => decode(encode(sent, 256), 256);
const range = (size, make = (index) => index) => Array.from({ length: size }, (_, at) => make(at));

/** Brings a receiver's copy of `before` up to date, through encoding and decoding, and checks the outcome. */
function send(before, after, base = copy(before)) {
  const patch = diff(before, after);
  const text = patch ? encode(patch, 256) : '';
  const baseText = encode(base, 256);
  const result = patch ? apply(base, decode(text, 256)) : base;
  expectSame(result, after);
  expect(encode(base, 256)).toBe(baseText);
  return { base, result, text };
}

function follow(first, ...later) {
  let [last, mirror] = [first, copy(first)];
  for (const next of later) [last, mirror] = [next, send(last, next, mirror).result];
}

describe('a patch turns a copy of one value into the other', () => {
  test('for any two values', () => {
    fc.assert(
      fc.property(value, value, (before, after) => follow(before, after, before)),
      runs(200),
    );
  });

  test('over any series of edits, with one or several per patch', () => {
    const batches = fc.array(fc.array(edit, { minLength: 1, maxLength: 3 }), { maxLength: 6 });
    const property = fc.property(
      fc.array(value, { minLength: 1, maxLength: 3 }),
      batches,
      (first, all) => {
        let last = first;
        follow(
          first,
          ...all.map((edits) => (last = edits.reduce((v, e) => applyEdit(v, e), last))),
        );
      },
    );
    fc.assert(property, runs(200));
  });

  test('for long collections of repeated items, spliced at random', () => {
    const pool = [0, -0, 1, NaN, undefined, 'x'.repeat(20), ...range(8, (id) => ({ id }))];
    const items = (maxLength) => fc.array(fc.constantFrom(...pool), { maxLength, size: 'max' });
    const splices = fc.array(fc.tuple(fc.nat(80), fc.nat(3), items(3)), { maxLength: 4 });
    const kind = fc.constantFrom('array', 'List', 'Stack', 'nativeSet');
    const property = fc.property(kind, items(80), splices, (name, before, changes) => {
      const after = [...before];
      for (const [at, count, added] of changes) after.splice(at, count, ...added);
      follow(...[before, after, before].map(SEQUENCES[name]));
    });
    fc.assert(property, runs(200));
  });

  test.each(Object.keys(MAPS))('for any two orders of the keys of %s', (kind) => {
    const keys = fc.shuffledSubarray([
      ...COLLIDING,
      '__proto__',
      ...range(6, String),
      ...'abcdefghijklmnop',
    ]);
    const property = fc.property(keys, keys, (...orders) => {
      follow(...orders.map((order) => MAPS[kind](order.map((key) => [key, key]))));
    });
    fc.assert(property, runs(60));
  });

  test('from null to object to array, and through every other kind', () => {
    const maps = Object.values(MAPS).map((make) => make([['0', 1]]));
    const lists = Object.values(SEQUENCES).map((make) => make([1]));
    const kinds = [null, ...maps, ...lists, Row(), undefined, 0, -0, new Date(0)];
    for (const a of kinds) for (const b of kinds) send({ at: a }, { at: b });
  });

  test.each(Object.entries(MAPS))('%s: a key set to undefined is not deleted', (_, make) => {
    follow(...[{}, { a: undefined }, { a: 1 }, { a: undefined }, {}].map(Object.entries).map(make));
  });

  test('when hashes collide', () => {
    expect(new Set(COLLIDING.map(Immutable.hash)).size).toBe(1);
    const [a, b, c, d] = COLLIDING;
    const map = Immutable.Map([...range(20), a, b, c].map((key) => [key, 0]));
    follow(map, map.set(b, 1), map.delete(a).set(d, 2), map.deleteAll([a, b]), map);
    const set = map.keySeq().toSet();
    follow(set, set.delete(b), set.delete(a).add(d), set);
  });

  test('when a key is an object that is compared by identity', () => {
    for (const key of [{ id: 1 }, List([{}]), new Date(5), Row()]) {
      for (const kind of ['nativeMap', 'Map', 'OrderedMap']) {
        follow(...[[[key, 1]], [[key, 2]], [], [[key, 2]]].map(MAPS[kind]));
      }
      follow(...[[key], [key, 1], [1], [key]].map(SEQUENCES.Set));
    }
  });
});

describe('Records', () => {
  test('are patched by field, and replaced by one of another type', () => {
    const Other = Record({ id: null, tag: null, title: '' }, 'Other');
    registerType('Other', Other);
    const row = Row({ id: 1, tag: { big: true } });
    const { base, result } = send(row, row.set('title', 'new'));
    expect(result.tag).toBe(base.tag);
    follow(row, row.delete('id'), Other(row.toObject()), row);
  });

  test('that are not registered patch the Map that they arrived as', () => {
    const user = Record({ name: '', age: 0 })({ name: 'Ada' });
    const result = apply(copy(user), copy(diff(user, user.set('age', 36))));
    expectSame(result, Immutable.Map({ name: 'Ada', age: 36 }));
  });

  test('with a custom codec are always sent through that codec', () => {
    const Account = Record({ name: '', token: '' });
    registerType('Account', Account, {
      encode: ({ name }) => name,
      decode: (name) => Account({ name }),
    });
    const patch = diff(Account(), Account({ name: 'Ada', token: 'private' }));
    expect(encode(patch, 256)).not.toContain('private');
    expect(apply(Account(), copy(patch)).name).toBe('Ada');
  });
});

describe('only the change is sent', () => {
  const ITEMS = {
    rows: (id) => ({ id, title: `title ${id}` }),
    numbers: (id) => id,
    texts: (id) => `a paragraph, number ${id}, of some length`,
  };
  const move = (from, to) => (items) => items.splice(to, 0, ...items.splice(from, 1));
  const CHANGES = {
    'an insert in the middle': (items, item) => items.splice(150, 0, item),
    'an insert near the end': (items, item) => items.splice(290, 0, item),
    'an insert at the start': (items, item) => items.unshift(item),
    'a removal in the middle': (items) => items.splice(150, 1),
    'a push': (items, item) => items.push(item),
    'a pop': (items) => items.pop(),
    'a long move': move(10, 280),
    'a short move': move(200, 130),
    'a push with a shift': (items, item) => items.push(item) && items.shift(),
  };

  describe.each(['array', 'List', 'Stack', 'nativeSet', 'OrderedSet'])('in %s', (kind) => {
    test.each(Object.entries(CHANGES))('%s', (_, change) => {
      for (const make of Object.values(ITEMS)) {
        const before = range(300, make);
        const after = [...before];
        change(after, make(-1));
        const { base, result, text } = send(SEQUENCES[kind](before), SEQUENCES[kind](after));
        expect(text.length).toBeLessThan(200);
        const old = new Set(base);
        expect([...result].filter((item) => !old.has(item)).length).toBeLessThanOrEqual(1);
      }
    });
  });

  test('a row that is edited while another is inserted', () => {
    const before = range(100, (id) => ({ id, body: 'long '.repeat(100) }));
    const after = [{ id: -1 }, ...before.map((row) => (row.id === 50 ? { ...row, id: 'x' } : row))];
    expect(send(before, after).text.length).toBeLessThan(100);
  });

  test.each(Object.entries(MAPS))('an edit, a removal and a move in %s', (_, make) => {
    const before = range(1000, (id) => [`k${id}`, { id }]);
    const after = [...before];
    after[3] = ['k3', { id: 'edited' }];
    after.splice(700, 1);
    move(500, 400)(after);
    const { base, result, text } = send(make(before), make(after));
    expect(text.length).toBeLessThan(200);
    const old = new Set(childrenOf(base));
    expect(childrenOf(result).filter((row) => !old.has(row))).toEqual([{ id: 'edited' }]);
  });

  test('a member of a Set, and an entry under a List key', () => {
    const set = Immutable.Set(range(1000));
    expect(send(set, set.delete(5).add('new')).text.length).toBeLessThan(50);
    const grid = Immutable.Map(range(1000, (x) => [List([x, 0]), x]));
    expect(send(grid, grid.set(List([5, 0]), -1)).text.length).toBeLessThan(50);
  });
});

describe('what did not change', () => {
  test('keeps its identity beside any edit', () => {
    const kind = fc.constantFrom(...Object.keys(MAPS));
    const property = fc.property(kind, value, value, edit, (name, kept, edited, change) => {
      const make = (other) => MAPS[name](Object.entries({ kept, other }));
      const { base, result } = send(make(edited), make(applyEdit(edited, change)));
      expect(childrenOf(result)[0]).toBe(childrenOf(base)[0]);
    });
    fc.assert(property, runs(100));
  });

  test('is not visited', () => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    expect(diff({ proxy, a: [proxy, 1] }, { proxy, a: [proxy, 2] })).toBeDefined();
  });

  test('gives no patch, even if it is a copy', () => {
    const state = { a: [1, NaN], b: Immutable.fromJS({ c: [new Date(1)] }), d: new Set([{}]) };
    expect(diff(state, copy(state))).toBeUndefined();
  });

  test('is shared with the base by reconcile', () => {
    const base = { same: { a: [1] }, other: { b: List([{}]), c: 1 } };
    const result = reconcile(base, { ...copy(base), other: { ...copy(base.other), c: 2 } });
    expect(result.other.c).toBe(2);
    expect(result.same).toBe(base.same);
    expect(result.other.b).toBe(base.other.b);
    expect(reconcile(base, copy(base))).toBe(base);
  });
});

test('the order of keys can be left out of the comparison', () => {
  const [before, after] = [[{ a: 1, b: 2 }], [{ b: 2, a: 1 }]];
  expect(diff(before, after)).toBeDefined();
  expect(diff(before, after, false)).toBeUndefined();
});
