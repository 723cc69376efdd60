/** An undo history costs what its steps have changed: when it is sent, saved, loaded and migrated. */
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ELECTRON_PROCESS_NAME as MAIN } from 'electron-redux-comm';
import { List, Map as ImmutableMap } from 'immutable';
import undoable, { ActionCreators } from 'redux-undo';
import { useWorkCounter } from '../support/count-work';
import { startNetwork, watchConsole } from '../support/network';
import { useFolder } from '../support/saving';
import { codesOf, mirrorOf } from '../support/stores';
import { rawPage } from '../support/wire';

watchConsole();
const folder = useFolder();

const rowsOf = (count) =>
  Array.from({ length: count }, (_, id) => ({ id, price: 1, tags: ['new'] }));
const withPrice = (row, price) => ({ ...row, price });

/** For each kind of document: its value at a size, an edit, and what the edit has put there. */
const KINDS = {
  array: [rowsOf, (rows, n) => rows.with(n, withPrice(rows[n], -n)), (rows, n) => rows[n].price],
  object: [
    (count) => Object.fromEntries(rowsOf(count).map((row) => [`r${row.id}`, row])),
    (rows, n) => ({ ...rows, [`r${n}`]: withPrice(rows[`r${n}`], -n) }),
    (rows, n) => rows[`r${n}`].price,
  ],
  List: [
    (count) => List(rowsOf(count)),
    (rows, n) => rows.update(n, (row) => withPrice(row, -n)),
    (rows, n) => rows.get(n).price,
  ],
  Map: [
    (count) => ImmutableMap(rowsOf(count).map((row) => [row.id, row])),
    (rows, n) => rows.update(n, (row) => withPrice(row, -n)),
    (rows, n) => rows.get(n).price,
  ],
  text: [
    (count) => 'some words'.repeat(5 * count),
    (text, n) => `${text.slice(0, 5000 + n)}!${text.slice(5000 + n)}`,
    (text, n) => (text[5000 + n] === '!' ? -n : 1),
  ],
};

function app(kind, { rows = 1000, limit, ...more } = {}) {
  const [make, edit] = KINDS[kind];
  const doc = (state = { value: null }, { type, payload }) => {
    if (type === 'OPEN') return { value: make(rows) };
    return type === 'EDIT' ? { value: edit(state.value, payload) } : state;
  };
  const reducers = { doc: undoable(doc, { limit, filter: ({ type }) => type !== 'SET' }) };
  return { state: { theme: 'light' }, reducers, sync: { slices: ['doc', 'theme'] }, ...more };
}

function edit(store, from, to) {
  for (let n = from; n <= to; n++) store.dispatch({ type: 'EDIT', payload: n });
}

function openAndEdit(store, count) {
  store.dispatch({ type: 'OPEN' });
  store.dispatch(ActionCreators.clearHistory());
  edit(store, 1, count);
  return store;
}

/** Checks that each step has exactly the edits up to its own. */
function expectSteps(kind, { past, present, future }, count) {
  const read = KINDS[kind][2];
  const found = [...past, present, ...future].map(({ value }, n) => [
    n && read(value, n),
    read(value, n + 1),
  ]);
  expect(found).toEqual(Array.from({ length: count + 1 }, (_, n) => [n && -n, 1]));
}

function countBytesTo(network, name) {
  const counter = { bytes: 0 };
  network.router.observe(({ to, body = '' }) => to === name && (counter.bytes += body.length));
  return counter;
}

describe.each(Object.keys(KINDS))('a history of an edited %s', (kind) => {
  test('reaches a new window and a subscriber at about the size of one step', async () => {
    const network = startNetwork({ limits: { messageBytes: 150_000 } });
    const main = openAndEdit(network.openMain(app(kind)), 200);
    main.dispatch(ActionCreators.jump(-20));
    const subscribeTo = [{ windowName: MAIN, stateFilter: { doc: true }, merge: false }];
    const windows = [false, true].map((immediate) =>
      network.open(`w${immediate}`, app(kind, { immediate })),
    );
    const follower = network.open('follower', { subscribeTo });
    main.set('theme', 'dark');
    await network.settle();
    for (const { doc } of [...windows.map((each) => each.getState()), mirrorOf(follower, MAIN)]) {
      expectSteps(kind, doc, 200);
      expect(doc._latestUnfiltered).toBe(doc.present);
    }
    expect([main, follower, ...windows].flatMap(codesOf)).toEqual([]);
  });

  test('is saved at about the size of one step, and survives a crash after more edits', async () => {
    const start = () => folder.save(startNetwork().openMain(app(kind)));
    const store = openAndEdit(start(), 200);
    await store.flush();
    const { size } = statSync(folder.file());
    expect([folder.json().format, size < 300_000]).toEqual([3, true]);
    edit(store, 201, 210);
    store.dispatch(ActionCreators.jump(-15));
    await store.flush({ compact: false });
    expect(statSync(folder.file()).size).toBe(size);
    folder.crash();
    const restarted = start();
    expectSteps(kind, restarted.getState().doc, 210);
    expect([restarted.getState().doc.future.length, restarted.errors]).toEqual([15, []]);
  });

  test.each([undefined, 8])(
    'sends a few bytes for each edit, undo and redo, with limit %s',
    async (limit) => {
      const network = startNetwork();
      const main = openAndEdit(network.openMain(app(kind, { limit })), 100);
      const desk = network.open('desk', app(kind, { limit }));
      await network.settle();
      const counter = countBytesTo(network, 'desk');
      const { undo, redo } = ActionCreators;
      const steps = [
        () => edit(desk, 101, 101),
        () => edit(desk, 102, 106),
        () => main.dispatch(undo()),
        () => [undo(), undo(), redo()].forEach(main.dispatch),
        () => edit(main, 105, 107),
      ];
      for (const step of steps) {
        counter.bytes = 0;
        step();
        await network.settle();
        expect(counter.bytes).toBeGreaterThan(0);
        expect(counter.bytes).toBeLessThan(2500);
      }
      const read = KINDS[kind][2];
      const marks = (store) =>
        store.getState().doc.past.map(({ value }) => [100, 103, 105].map((n) => read(value, n)));
      expect(marks(desk)).toEqual(marks(main));
    },
  );
});

test('scattered edits of a text in one tick cost at most the text once', async () => {
  const network = startNetwork();
  const setUp = app('text', { rows: 10_000 });
  const main = openAndEdit(network.openMain(setUp), 0);
  const desk = network.open('desk', setUp);
  await network.settle();
  const counter = countBytesTo(network, 'desk');
  for (let n = 0; n < 20; n++) main.dispatch({ type: 'EDIT', payload: (n % 2) * 400_000 + n });
  await network.settle();
  expect(counter.bytes).toBeLessThan(520_000);
  expect(desk.getState().doc.past[7]).toEqual(main.getState().doc.past[7]);
});

test('a history that is a secret is saved at about the size of one step', async () => {
  const secrets = { paths: ['doc'], key: new Uint8Array(32) };
  const start = () => folder.save(startNetwork().openMain(app('text')), { secrets });
  await openAndEdit(start(), 50).flush();
  expect(statSync(folder.file()).size).toBeLessThan(100_000);
  expectSteps('text', start().getState().doc, 50);
});

test('the sample of format 3 opens', () => {
  folder.write(readFileSync(join(__dirname, '../samples/saved-state-3.json')));
  const { doc } = folder.save(startNetwork().openMain(app('array'))).getState();
  const prices = ({ value }) => value.map(({ price }) => price);
  expect([doc.past, [doc.present], doc.future].map((steps) => steps.map(prices))).toEqual([
    [
      [1, 1],
      [5, 1],
    ],
    [[5, 7]],
    [
      [5, 7],
      [5, 7, 9],
    ],
  ]);
  expect(doc.past[1].value[0]).toBe(doc.present.value[0]);
});

test("main's state may repeat one object any number of times", async () => {
  const huge = (leaf) => Array.from({ length: 50 }).reduce((half) => ({ a: half, b: half }), leaf);
  const leafOf = (tree) => (tree.a ? leafOf(tree.b) : tree);
  const setUp = { state: { tree: {}, n: 0 }, sync: { slices: ['tree', 'n'], filter: () => false } };
  const network = startNetwork();
  const main = folder.save(network.openMain(setUp));
  const open = network.open('open', setUp);
  await network.settle();
  main.set('tree', huge('leaf'));
  const early = network.open('early', { ...setUp, immediate: true });
  main.set('n', 1);
  await Promise.all([network.settle(), main.flush()]);

  const migrate = (old) => ({ ...old, n: 2 });
  const restarted = folder.save(startNetwork().openMain(setUp), { version: 2, migrate });
  const stores = [open, early, restarted];
  expect(stores.map((store) => leafOf(store.getState().tree))).toEqual(['leaf', 'leaf', 'leaf']);
  expect([main, ...stores].flatMap(codesOf)).toEqual([]);
});

test('a page may not send a history as patches', async () => {
  const network = startNetwork();
  const main = network.openMain();
  const page = rawPage(network, 'page');
  await network.settle();
  const payload = { '~': ['undo-steps', 'past', [null], 'present', 1] };
  page.post('action', MAIN, { type: 'HELLO', payload });
  await network.settle();
  expect(main.seen('HELLO')).toEqual([]);
  expect(main.errors[0].message).toContain('only main may send an undo history');
});

describe('migrate', () => {
  const countWork = useWorkCounter();
  const start = (options) => folder.save(startNetwork().openMain(app('array')), options);

  test('does little more work than a load, if it leaves the history alone', async () => {
    await openAndEdit(start(), 200).stop();
    const usual = await countWork(() => start());
    folder.stop();
    let store;
    const migrate = (old) => ({ ...old, theme: `${old.doc.present.value.length} rows` });
    expect(await countWork(() => (store = start({ version: 2, migrate })))).toBeLessThan(4 * usual);
    const { doc, theme } = store.getState();
    expectSteps('array', doc, 200);
    expect([theme, doc.past[0].value[999] === doc.present.value[999]]).toEqual(['1000 rows', true]);
  });

  test('may clone its argument, and the future stays', async () => {
    const store = openAndEdit(start(), 3);
    store.dispatch(ActionCreators.undo());
    const migrated = start({ version: 2, migrate: (old) => JSON.parse(JSON.stringify(old)) });
    expect([migrated.getState().doc.future.length, migrated.errors]).toEqual([1, []]);
  });

  test('may edit each step in place, and the steps share their rows again', async () => {
    await openAndEdit(start(), 5).stop();
    function migrate(old) {
      const { past, present, _latestUnfiltered } = Object.freeze(old.doc);
      past.push(past.shift(), ...past.splice(0));
      for (const { value } of [...past, present, _latestUnfiltered])
        for (const row of value) row.price *= 100;
      return old;
    }
    const { past, present } = start({ version: 2, migrate }).getState().doc;
    expect(past.map(({ value }) => [value[1].price, value[999].price])).toEqual([
      [100, 100],
      ...Array(4).fill([-100, 100]),
    ]);
    expect(past[0].value[999]).toBe(present.value[999]);
  });
});
