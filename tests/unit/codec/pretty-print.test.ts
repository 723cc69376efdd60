import fc from 'fast-check';
import { Record } from 'immutable';
import { revive } from '../../../lib/codec/decode';
import { stateToJson } from '../../../lib/codec/encode';
import { indentedMembers, prettyMember } from '../../../lib/codec/pretty-print';
import { MAPS, Row, runs, SEQUENCES, valueWithAnyKeys } from '../../support/arbitraries';
import { thrownBy } from '../../support/same';

const LIMITS = { depth: 1000, values: 1e7 };

function print(value, limits = LIMITS) {
  const steps = prettyMember('key', value, 2, limits);
  for (let count = 0; ; count++) {
    const step = steps.next();
    if (step.done) return { text: Buffer.concat(step.value).toString(), steps: count };
  }
}

const inOneStep = (value) => indentedMembers(() => ({ key: stateToJson(value, LIMITS) }), 2);
const range = (count, make) => Array.from({ length: count }, (_, at) => make(at));

const Unregistered = Record({ rows: null });
const CONTAINERS = [
  ...Object.values(SEQUENCES),
  ...Object.values(MAPS).map(
    (make) => (items) => make(items.map((item, at) => [at % 2 ? `k${at}` : `${at}`, item])),
  ),
  (items) => ({ '~': 1, ['__proto__']: items }),
  (items) => Row({ title: items }),
  (items) => Unregistered({ rows: items }),
];

test('encoding a large value in steps gives the same text as encoding it at once', () => {
  const container = fc.constantFrom(...CONTAINERS);
  fc.assert(
    fc.property(
      container,
      container,
      valueWithAnyKeys,
      fc.boolean(),
      (outer, inner, value, repeats) => {
        const rows = inner(
          range(300, (id) => ({ id, text: 'word '.repeat(20), at: new Date(id) })),
        );
        const whole = outer([value, rows, 1, ...(repeats ? [{ rows }, [value]] : [])]);
        expect(print(whole).text).toBe(inOneStep(whole));
      },
    ),
    runs(150),
  );
});

test('a larger value is encoded in more steps', () => {
  const stepsFor = (count) => print({ rows: range(count, (id) => ({ id })) }).steps;
  expect(stepsFor(50_000)).toBeGreaterThan(5 * stepsFor(5000));
});

test('each row of an undo history is written once, and is shared again when read', () => {
  const rows = range(2000, (id) => ({ id }));
  const { text } = print({ past: [rows.slice(1)], present: rows, latest: rows });
  const { past, present, latest } = revive(JSON.parse(`{${text}}`).key, 1000, { maxValues: 1e7 });
  expect([past[0][0] === present[1], latest === present, present]).toEqual([true, true, rows]);
});

test('a value that could not be read back is rejected with its path', () => {
  const rows = range(5000, (id) => ({ id }));
  expect(thrownBy(() => print({ rows: [...rows, { f() {} }] })).path).toBe('rows.5000.f');
  const cycle = { rows };
  cycle.self = cycle;
  expect(thrownBy(() => print(cycle)).message).toBe('self: a cycle cannot be sent');
  expect(
    thrownBy(() =>
      print(
        range(30, () => rows),
        { depth: 10, values: 1e5 },
      ),
    ).code,
  ).toBe('LIMIT_EXCEEDED');
});
