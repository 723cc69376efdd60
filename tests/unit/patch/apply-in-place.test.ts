import zlib from 'node:zlib';
import fc from 'fast-check';
import { revive } from '../../../lib/codec/decode';
import { stateToJson } from '../../../lib/codec/encode';
import { stringify } from '../../../lib/codec/json-with-binary';
import { diff } from '../../../lib/patch/diff';
import { diffForSending } from '../../../lib/patch/compact-for-sending';
import { countCopiedItems, createReplayer } from '../../../lib/patch/apply-in-place';
import { crc32FromTable } from '../../../lib/persist/format/crc32';
import { applyEdit, edit, runs, value } from '../../support/arbitraries';
import { expectSame } from '../../support/same';

const LIMITS = { depth: 1000, values: 1e7 };

/** Stores the first state and the patches between the others, and replays them. */
function replay([first, ...rest]) {
  const { apply, protect } = createReplayer();
  const stored = (each) =>
    revive(JSON.parse(stringify(() => stateToJson(each, LIMITS))), 1000, {
      maxValues: 1e7,
      onRepeat: protect,
    });
  let [root, last] = [stored(first), first];
  for (const state of rest) {
    const patch = diffForSending(last, state);
    if (patch) root = apply(root, stored(patch), true);
    last = state;
  }
  return root;
}

test('replaying in place gives the last state, even with shared references', () => {
  const place = fc.constantFrom('a', 'b', 'c');
  const step = fc.record({ to: place, from: place, edit: fc.option(edit), wraps: fc.boolean() });
  fc.assert(
    fc.property(value, fc.array(step, { maxLength: 12 }), (start, steps) => {
      const row = { start, list: [{ n: [1] }, { n: [2] }] };
      const states = [{ a: row, b: row, c: [row.list] }];
      for (const { to, from, edit: change, wraps } of steps) {
        const last = states.at(-1);
        const made = change ? applyEdit(last[from], change) : last[from];
        states.push({ ...last, [to]: wraps ? { made, again: [made] } : made });
      }
      expectSame(replay(states), states.at(-1));
    }),
    runs(300),
  );
});

test('a table is edited in place, and diffed correctly afterwards', () => {
  const table = Object.fromEntries(Array.from({ length: 2000 }, (_, id) => [`k${id}`, id]));
  const reordered = { k5: 5, ...table };
  const replayed = replay([table, reordered, { ...reordered, added: 1 }]);
  expect(diff(replayed, { ...reordered, added: 1 })).toBeUndefined();
  expect(createReplayer().apply(table, diff(table, { ...table, k1: 0 }), false)).toBe(table);
});

test('replaying an edit copies nothing, and replaying an insert copies the list', () => {
  const before = Array.from({ length: 5000 }, (_, id) => ({ id }));
  const costOf = (after) =>
    countCopiedItems({ patch: diff(before, after), before, after }, diffForSending(before, after));
  expect([before.with(9, { id: 9, x: 1 }), [...before, {}], [{}, ...before]].map(costOf)).toEqual([
    0, 0, 5000,
  ]);
});

test("the journal's checksum is the same without Node's built-in CRC-32", () => {
  fc.assert(
    fc.property(fc.uint8Array(), fc.nat(2 ** 32 - 1), (bytes, previous) => {
      expect(crc32FromTable(bytes, previous)).toBe(
        bytes.length ? zlib.crc32(bytes, previous) : previous,
      );
    }),
    runs(200),
  );
});
