/** The work of one edit, from filter to patched mirror, is counted rather than timed. */
import { SHAPE_FILTER_KEY } from 'electron-redux-comm';
import Immutable, { List } from 'immutable';
import { decode } from '../../../lib/codec/decode';
import { encode } from '../../../lib/codec/encode';
import { compileFilter } from '../../../lib/filter/compile';
import { parseFilter } from '../../../lib/filter/parse';
import { apply } from '../../../lib/patch/apply';
import { diff } from '../../../lib/patch/diff';
import { canWalkTries } from '../../../lib/values/shallow-diff';
import { MAPS } from '../../support/arbitraries';

const only = (operations) => ({ [SHAPE_FILTER_KEY]: true, ...operations });
const range = (size) => [...Array(size).keys()];
// The one-time self-check of Immutable is not part of the cost of an edit.
beforeAll(() => void canWalkTries());

const row = (id, title = 'old') => ({ id, tag: id % 2, title, body: 'text' });

/** Counts `Object.is`, `get` and `set`, and the size of each collection that is iterated. */
function countSteps(run) {
  let steps = 0;
  const undo = [];
  const wrap = (owner, name, cost) => {
    const original = owner[name];
    owner[name] = function (...args) {
      steps += cost(this);
      return original.apply(this, args);
    };
    undo.unshift(() => (owner[name] = original));
  };
  wrap(Object, 'is', () => 1);
  for (const { prototype } of [Immutable.Map, Immutable.OrderedMap, List]) {
    for (const name of ['get', 'set']) wrap(prototype, name, () => 1);
    for (const name of ['__iterate', '__iterator']) wrap(prototype, name, ({ size }) => size);
  }
  try {
    run();
  } finally {
    undo.forEach((restore) => restore());
  }
  return steps;
}

function measure(rows, rule, edit) {
  const viewOf = compileFilter(parseFilter({ App: { rows: rule } }));
  const App = Immutable.Map({
    rows,
    even: 0,
    ids: List(range(rows.size).filter((id) => id % 2 === 0)),
  });
  const before = viewOf({ App });
  const mirror = decode(encode(before, 256), 256);
  const next = { App: App.update('rows', edit) };

  let after, text, patched;
  const steps = countSteps(() => {
    after = viewOf(next);
    text = encode(diff(before, after), 256);
    patched = apply(mirror, decode(text, 256));
  });
  const plainRows = (view) => JSON.stringify(view.App.get('rows').toKeyedSeq().toObject());
  expect(plainRows(patched)).toBe(plainRows(after));
  return { steps, bytes: text.length };
}

function expectToFollowTheChange(make, rule, edit) {
  // A List's tail is compared item by item, so these two sizes have equally long tails.
  const [small, big] = [1000, 20_200].map((size) => measure(make(size), rule, edit));
  expect(big.steps).toBeLessThan(1000);
  expect(big.steps).toBeLessThanOrEqual(2 * small.steps);
  expect(big.bytes).toBeLessThan(300);
}

describe.each(['Map', 'OrderedMap'])(
  'in a big %s, the cost depends on the size of the change',
  (kind) => {
    const make = (size) => MAPS[kind](range(size).map((id) => [id, row(id)]));

    test.each([
      ['true', true],
      ['filterKeys', only({ filterKeys: ['title'] })],
      ['filterByValue', only({ filterByValue: { tag: ['even'] } })],
      ['selectKeys', only({ selectKeys: ['ids'] })],
      [
        'all three',
        only({ selectKeys: ['ids'], filterByValue: { tag: ['even'] }, filterKeys: ['title'] }),
      ],
    ])('one row edited, through %s', (_, rule) => {
      expectToFollowTheChange(make, rule, (rows) => rows.set(500, row(500, 'new')));
    });

    test('one row added and one removed', () => {
      const rule = only({ filterByValue: { tag: ['even'] }, filterKeys: ['title'] });
      expectToFollowTheChange(make, rule, (rows) => rows.delete(500).set(50_000, row(0)));
    });
  },
);

describe.each([
  ['true', true],
  ['filterKeys', only({ filterKeys: ['title'] })],
  ['a slice', [100]],
])('in a big List, through %s, the cost depends on the size of the change', (_, rule) => {
  const make = (size) => List(range(size).map((id) => row(id)));

  test.each([
    ['set', (rows) => rows.set(500, row(500, 'new'))],
    ['push', (rows) => rows.push(row(-1))],
    ['pop', (rows) => rows.pop()],
  ])('%s', (_, edit) => expectToFollowTheChange(make, rule, edit));
});

test('scattered edits beside a push do not cost a pass over the List', () => {
  const edit = (rows) =>
    range(20)
      .reduce((list, at) => list.set(at * 900, 1), rows)
      .push(0);
  expect(measure(List(Array(20_000).fill(0)), true, edit).steps).toBeLessThan(3000);
});

test('the step counter does detect a pass over the whole collection', () => {
  const { steps, bytes } = measure(List(range(20_000)), true, (rows) => rows.insert(9, -1));
  expect(steps).toBeGreaterThan(20_000);
  expect(bytes).toBeLessThan(300);
});
