import fc from 'fast-check';
import Immutable, { List } from 'immutable';
import { encode } from '../../../lib/codec/encode';
import { apply } from '../../../lib/patch/apply';
import { diff } from '../../../lib/patch/diff';
import { ENTRIES, ITEMS, MEMBERS, REPLACE, RUNS } from '../../../lib/patch/format';
import { applyEdit, AWKWARD_KEYS, edit, Row, runs, value } from '../../support/arbitraries';
import { expectSame, thrownBy, watchPrototypes } from '../../support/same';

const ONE = [REPLACE, 1];
const POLLUTE = [ENTRIES, null, 'polluted', ONE];
const KEEP = [ITEMS, null];

test.each([
  ['no array', {}, { length: 2 }],
  ['an odd length', {}, [ENTRIES, null, 'a']],
  ['an unknown operation', [], [9, null]],
  ['entries of a list', [], POLLUTE],
  ['items of a map', {}, KEEP],
  ['members of a native Set', new Set(), [MEMBERS, null, 1, true]],
  ['an edit of a missing key', {}, [ENTRIES, null, 'a', POLLUTE]],
  ['a path into the prototype', {}, [ENTRIES, null, '__proto__', POLLUTE]],
  ['a path into the constructor', Row(), [ENTRIES, null, 'constructor', POLLUTE]],
  ['a key that is not a string', {}, [ENTRIES, null, ['__proto__'], ONE]],
  ['a field that is not a string', Row(), [ENTRIES, null, ['id'], ONE]],
  ['one key twice', { a: [] }, [ENTRIES, null, 'a', KEEP, 'a', KEEP]],
  ['two equal keys', Immutable.Map([[List(), []]]), [ENTRIES, null, List(), KEEP, List(), KEEP]],
  ['an order that lacks a key', { a: 1, b: 2 }, [ENTRIES, [REPLACE, ['a']]]],
  ['an order with an unknown key', { a: 1 }, [ENTRIES, [REPLACE, ['toString']]]],
  ['a huge size', [], [ITEMS, 2 ** 31]],
  ['a huge size for a List', List(), [ITEMS, 2 ** 31, 2 ** 31 - 1, ONE]],
  ['a hole', [0], [ITEMS, 3, 0, ONE, 2, ONE]],
  ['a hole at the end of a List', List([0]), [ITEMS, 2, 0, ONE]],
  ['an index that is a name', [0], [ITEMS, null, 'length', ONE]],
  ['one index twice', [[]], [ITEMS, null, 0, KEEP, 0, KEEP]],
  ['one run twice', [1, 2], [RUNS, null, 0, 2, 0, 2]],
  ['an endless run', [1], [RUNS, null, 0, Infinity]],
])('a patch with %s is rejected', (_, base, patch) => {
  expect(thrownBy(() => apply(base, patch)).code).toBe('INVALID_MESSAGE');
});

test('a patch may set __proto__, as an own key', () => {
  const result = apply({}, [ENTRIES, null, '__proto__', [REPLACE, { polluted: true }]]);
  expectSame(result, JSON.parse('{"__proto__":{"polluted":true}}'));
  expect(result.polluted).toBeUndefined();
});

describe('a malformed patch is rejected or stays small, and changes neither base nor prototype', () => {
  const part = fc.oneof(
    fc.integer({ min: -2, max: 5 }),
    fc.constantFrom(null, null, undefined, NaN, 0.5, 2 ** 31, Infinity, ONE, POLLUTE, KEEP),
    fc.constantFrom(...AWKWARD_KEYS, 'a', 'id'),
  );

  function expectHarmless(cases) {
    const expectClean = watchPrototypes();
    const property = fc.property(cases, ([base, patch]) => {
      const baseText = encode(base, 256);
      let result;
      try {
        result = apply(base, patch);
      } catch (error) {
        expect(error.code).toBe('INVALID_MESSAGE');
      }
      // A Record's removed field comes back as its default, and a map may need a tag.
      const most = baseText.length + 2 * encode(patch, 256).length + 30;
      expect(encode(result, 256).length).toBeLessThanOrEqual(most);
      expect(encode(base, 256)).toBe(baseText);
    });
    fc.assert(property, runs(600));
    expectClean();
  }

  test('made at random', () => {
    const { node } = fc.letrec((tie) => ({
      node: fc
        .tuple(fc.nat(4), part, fc.array(fc.tuple(part, tie('child')), { maxLength: 3 }))
        .map(([op, head, pairs]) => [op, head, ...pairs.flat()]),
      child: fc.oneof({ maxDepth: 2 }, part, tie('node')),
    }));
    expectHarmless(fc.tuple(value, node));
  });

  test('made by corrupting a valid patch', () => {
    const corrupt = (node, [pick, ...route], other) =>
      Array.isArray(node) && pick !== undefined
        ? node.map((child, at) =>
            at === pick % node.length ? corrupt(child, route, other) : child,
          )
        : other;
    const route = fc.array(fc.nat(99), { minLength: 1, maxLength: 3 });
    expectHarmless(
      fc
        .tuple(value, edit, route, part)
        .map(([base, change, picks, other]) => [
          base,
          corrupt(diff(base, applyEdit(base, change)), picks, other),
        ]),
    );
  });
});
