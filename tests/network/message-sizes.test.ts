/**
 * Message sizes. A typical edit sends only what changed, whether to a mirror, a synced slice or a
 * shared store.
 */
import { connect } from 'electron-redux-comm';
import { List, OrderedMap, OrderedSet } from 'immutable';
import undoable, { ActionCreators } from 'redux-undo';
import { makeStore, settable, startNetwork } from '../support/network';
import { share, shareAmong } from '../support/shared';
import { following, mirrorOf } from '../support/stores';

const range = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const row = (id) => ({ id, text: `the text of row ${id}` });
const plainRow = (n) => ({ text: `the text of row ${n}`, tags: [n] });
const copyOf = (value) => JSON.parse(JSON.stringify(value));

/** Each entry returns two functions: one edits a value in one process, one reads it in another. */
const WAYS = {
  'a mirror'(network, value) {
    const owner = network.open('owner', { state: { value } });
    const reader = network.open('reader', following('owner', { value: true }, { merge: false }));
    return [(edit) => owner.set('value', edit), () => mirrorOf(reader, 'owner').value];
  },
  'a synced slice'(network, value) {
    const sync = { slices: ['value'], filter: () => false };
    const main = network.openMain({ state: { value }, sync });
    const reader = network.open('reader', { reducers: { value: settable('value', null) }, sync });
    return [(edit) => main.set('value', edit), () => reader.getState().value];
  },
  'a shared store'(network, value) {
    share(network.main, { value });
    const [owner, reader] = ['owner', 'reader'].map((name) => share(network.connect(name), {}));
    function change(edit) {
      const next = { value: edit(owner.getState().value) };
      owner.setState(() => next);
    }
    return [change, () => reader.getState().value];
  },
};

describe.each(Object.keys(WAYS))('in %s', (way) => {
  /** `step` makes an edit, and gives the size of the largest message that it caused. */
  async function start(value) {
    const network = startNetwork();
    let largest = 0;
    network.router.observe(({ body = '' }) => (largest = Math.max(largest, body.length)));
    const [change, read] = WAYS[way](network, value);
    await network.settle();
    async function step(edit) {
      largest = 0;
      change(edit);
      await network.settle();
      return largest;
    }
    return { step, read, snapshotBytes: largest };
  }

  const big = { notes: range(2000, row) };
  const text = range(100_000, (n) => `word ${n}`).join(' ');
  const grid = OrderedMap(range(2000, (n) => [List([n, n]), n]));

  test.each([
    ['emptying a list', range(5000, row), () => []],
    ['emptying a table', { ...range(5000, row) }, () => ({})],
    ['a keystroke', text, (all) => `${all.slice(0, 5e5)}😀${all.slice(5e5)}`],
    [
      'changing one item of a typed array',
      new Uint16Array(5e5),
      (all) => all.map((n, at) => (at === 77_777 ? 9 : n)),
    ],
    [
      'editing and moving a row',
      [{ ...big, id: 1 }, row(2), row(3)],
      ([a, ...more]) => [...more, { ...a, n: 1 }],
    ],
    [
      'editing and moving a row that has no id',
      [big, plainRow(2), plainRow(3)],
      ([a, ...more]) => [...more, { ...a, n: 1 }],
    ],
    [
      'moving a row to another list',
      { to: [], from: [big] },
      ({ from }) => ({ to: [{ ...from[0], n: 1 }], from: [] }),
    ],
    ['setting an entry with a compound key', grid, (all) => all.set(List([7, 7]), 0)],
    [
      'moving an entry with a compound key',
      grid,
      (all) => all.delete(List([7, 7])).set(List([7, 7]), 0),
    ],
  ])('%s takes under 500 bytes', async (_, value, edit) => {
    const { step, read } = await start(value);
    expect(await step(edit)).toBeLessThan(500);
    const wanted = edit(value);
    // Jest is slow to compare a long typed array.
    if (ArrayBuffer.isView(wanted)) expect(read().join()).toBe(wanted.join());
    else expect(read()).toEqual(wanted);
  });

  test.each([row, plainRow])(
    'a refetch sends only the new row, and the other rows keep their identity: %p',
    async (make) => {
      const { step, read } = await start(range(3000, make));
      const before = read();
      expect(await step((rows) => [make(-1), ...copyOf(rows)])).toBeLessThan(500);
      expect(read()).toHaveLength(3001);
      expect(before.every((item, index) => item === read()[index + 1])).toBe(true);
    },
  );

  test('a patch that changes almost everything is no larger than a snapshot, and unchanged rows keep their identity', async () => {
    const kept = {};
    const { step, read, snapshotBytes } = await start([kept, ...range(3000, () => ({ n: 0 }))]);
    const [before] = read();
    const bytes = await step(([first]) => [first, ...range(3000, () => ({ n: 1 }))]);
    expect(bytes).toBeLessThan(snapshotBytes + 100);
    expect([read()[0] === before, read()[3000]]).toEqual([true, { n: 1 }]);
  });

  test('state shared by the steps of an undo history is sent once, and stays shared', async () => {
    const history = undoable((doc = { title: 0, ...big }, { type, title }) =>
      type === 'retitled' ? { ...doc, title } : doc,
    );
    const first = range(30, (title) => ({ type: 'retitled', title })).reduce(history, undefined);
    const { step, read, snapshotBytes } = await start(first);
    expect(snapshotBytes).toBeLessThan(1.1 * JSON.stringify(big).length);

    const { undo, redo, jump } = ActionCreators;
    for (const action of [{ type: 'retitled', title: 'new' }, undo(), undo(), redo(), jump(-3)]) {
      expect(await step((state) => history(state, action))).toBeLessThan(1000);
      const { past, present, future, _latestUnfiltered } = read();
      expect(present).toBe(_latestUnfiltered);
      expect(new Set([...past, present, ...future].map(({ notes }) => notes)).size).toBe(1);
    }
  });
});

test.each([
  ['all but the first', (n) => n > 10],
  ['every other one', (n) => n % 2 === 0],
])(
  'when main refuses %s of a burst of shared-store writes, each recipe runs only a few times',
  async (_, isBad) => {
    const network = startNetwork();
    const main = share(network.main, { count: 0, last: 1 }, { accept: ({ last }) => !isBad(last) });
    const errors = [];
    const copy = share(network.connect('a', { onError: (error) => errors.push(error) }), {});
    await network.settle();
    const numbers = range(600, (n) => n + 1);
    let runs = 0;
    for (const n of numbers) copy.setState(({ count }) => (runs++, { count: count + 1, last: n }));
    await network.settle();

    expect(runs).toBeLessThan(12 * numbers.length);
    expect(errors).toHaveLength(numbers.filter(isBad).length);
    expect(main.getState().count).toBe(numbers.length - errors.length);
    expect(copy.getState()).toEqual(main.getState());
  },
);

test('the work per tick does not grow for a window that always has a pending write', async () => {
  const network = startNetwork();
  let looks = 0;
  const made = (n) => ({
    get n() {
      looks++;
      return n;
    },
  });
  const rowsBy =
    (make) =>
    (rows = {}, { type, n }) =>
      type === 'set' ? { ...rows, [n]: make(n) } : rows;
  const sync = { slices: ['rows'] };
  const main = network.openMain({ reducers: { rows: rowsBy((n) => ({ n })) }, sync });
  const { send, listen } = network.transport();
  const held = [];
  const transport = {
    listen,
    send: (frame) => (held.length > 0 ? held.at(-1).push(frame) : send(frame)),
  };
  const slow = makeStore(connect({ transport }), { reducers: { rows: rowsBy(made) }, sync });
  await network.settle();

  held.push([], []);
  const perTick = [];
  for (let tick = 0; tick < 200; tick++) {
    looks = 0;
    held.push([]);
    slow.dispatch({ type: 'set', n: 2 * tick });
    main.dispatch({ type: 'set', n: 2 * tick + 1 });
    held.shift().forEach(send);
    await network.settle();
    perTick.push(looks);
  }
  expect(Math.max(...perTick.slice(-20))).toBeLessThanOrEqual(Math.max(...perTick.slice(0, 20)));
});

test.each([(members) => new Set(members), OrderedSet])(
  'a set keeps two distinct members that are deeply equal: %p',
  async (make) => {
    const [a, b] = [{ id: 1 }, { id: 1 }];
    const network = startNetwork();
    const first = { row: a, set: make([a]) };
    const [change, read] = WAYS['a mirror'](network, first);
    for (const set of [first.set, make([a, b]), make([b])]) {
      await network.settle();
      change(() => ({ row: b, set }));
      await network.settle();
      expect(read().set.size).toBe(set.size);
    }
  },
);

test("a closing window's write keeps the value that it read, even if that row has moved in main", async () => {
  const { network, main, a } = await shareAmong(['a'], { rows: [row(0), row(1)], picked: null });
  main.setState(({ rows }) => void rows.unshift(row(2)));
  a.setState((draft) => void (draft.picked = draft.rows[1]));
  a.connection.flush();
  network.close('a');
  await network.settle();
  expect([main.getState().picked, network.routerErrors]).toEqual([row(1), []]);
});
