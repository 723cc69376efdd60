import { registerType } from 'electron-redux-comm';
import fc from 'fast-check';
import { is, Map as ImmutableMap, OrderedMap, Record, Set as ImmutableSet } from 'immutable';
import { compileFilter } from '../../../lib/filter/compile';
import { parseFilter } from '../../../lib/filter/parse';
import { apply, reconcile } from '../../../lib/patch/apply';
import { diff } from '../../../lib/patch/diff';
import { runs } from '../../support/arbitraries';

class Money {
  constructor(cents) {
    this.cents = cents;
  }
}
registerType('Money', Money);
const Point = Record({ x: 0 });
registerType('Point', Point, { encode: ({ x }) => x, decode: (x) => Point({ x }) });

describe.each([
  ['bytes', (n) => Uint8Array.of(1, n)],
  ['a view into a buffer', (n) => new DataView(Uint8Array.of(Math.random() * 256, n).buffer, 1)],
  ['an ArrayBuffer', (n) => Uint8Array.of(n).buffer],
  ['an instance', (n) => new Money(n)],
  ['a Record with a codec', (x) => Point({ x })],
  ['a RegExp', (n) => new RegExp(`a{${n}}`)],
  ['an Error', (n) => Object.assign(new Error('no'), { stack: '', n })],
  ['a Map with an object as key', (n) => new Map([[{ n }, 1]])],
  ['a Set with an object in it', (n) => ImmutableSet([{ n }])],
])('%s', (_, make) => {
  test('keeps its identity if it is equal, and only then', () => {
    const [before, changed] = [{ value: make(1) }, make(2)];
    expect(reconcile(before, { value: make(1) })).toBe(before);
    expect(reconcile(before, { value: changed }).value).toBe(changed);
  });
});

test('equal bytes of two types differ, and so do unserializable instances', () => {
  class Unknown {}
  expect(diff(Uint8Array.of(1), Int8Array.of(1))).toBeDefined();
  expect(diff(new Unknown(), new Unknown())).toBeDefined();
});

describe.each([
  ['Map', ImmutableMap],
  ['OrderedMap', OrderedMap],
])('in a %s whose keys share hashes', (_, Make) => {
  const COLLIDING = ['Aa', 'BB', 'AaAa', 'BBBB', 'AaBB'];
  const make = () =>
    Make([...COLLIDING, ...Array(20).keys()].map((key) => [String(key), { v: 0, hidden: 0 }]));
  const edits = fc.array(fc.tuple(fc.constantFrom(...COLLIDING), fc.option(fc.nat(3))));
  const edit = (map, steps) =>
    steps.reduce((rows, [key, v]) => (v === null ? rows.delete(key) : rows.set(key, { v })), map);

  test('a patch gives the right map, and mutates no earlier version', () =>
    fc.assert(
      fc.property(edits, (steps) => {
        const [before, copy] = [make(), make()];
        const after = edit(before, steps);
        const patch = diff(before, after);
        expect((patch ? apply(copy, patch) : copy).toJS()).toEqual(after.toJS());
        expect(copy.toJS()).toEqual(make().toJS());
      }),
      runs(200),
    ));

  test.each([[{ '[FILTER]': true, filterKeys: ['v'] }], [['ids']]])(
    'the rule %j mutates no earlier view',
    (rows) =>
      fc.assert(
        fc.property(edits, (steps) => {
          const viewOf = compileFilter(parseFilter({ App: { rows } }));
          const App = { rows: make(), ids: [...make().keys()] };
          const first = viewOf({ App }).App.rows;
          const then = first.toJS();
          viewOf({ App: { ...App, rows: edit(App.rows, steps) } });
          expect(first.toJS()).toEqual(then);
        }),
        runs(100),
      ),
  );
});

test('a Set whose members share a hash is patched correctly', () => {
  const before = ImmutableSet(['Aa', 'BB', ...Array(20).keys()]);
  const after = before.delete('Aa').add('C#');
  expect(is(apply(before, diff(before, after)), after)).toBe(true);
});
