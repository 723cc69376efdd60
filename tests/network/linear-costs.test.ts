/** No ordinary pattern costs the square of its work. Each test counts reducer runs, bytes or calls. */
import { statSync } from 'node:fs';
import {
  ALL_WINDOWS,
  ELECTRON_PROCESS_NAME as MAIN,
  connect,
  subscribeToWindowActions,
} from 'electron-redux-comm';
import { useWorkCounter } from '../support/count-work';
import { moveAll, createWire, runMicrotasks } from '../support/model/wires';
import { makeStore, startNetwork, watchConsole } from '../support/network';
import { createRandom } from '../support/random';
import { useFolder } from '../support/saving';
import { share } from '../support/shared';
import { payloadsOf, send } from '../support/stores';
import { add, syncAmong } from '../support/sync';

watchConsole();
const folder = useFolder();
const range = (length) => Array.from({ length }, (_, n) => n);

// This comes first, because the timers of earlier tests' stores would count as its work.
describe('idle shared stores', () => {
  const countWork = useWorkCounter();

  async function workBeside(count) {
    const network = startNetwork();
    const connections = [network.main, network.connect('a'), network.connect('b')];
    const [, inA, inB] = connections.map((connection) =>
      range(count).map((n) => share(connection, 0, { name: `s${n}` })),
    );
    const [, a] = connections.map((connection) => makeStore(connection));
    async function writeAndTell() {
      inA[0].setState((n) => n + 1);
      for (const name of [MAIN, 'b']) send(a, { type: 'HELLO' }, name);
      await network.settle();
    }
    await network.settle();
    await writeAndTell();
    const work = await countWork(writeAndTell);
    expect(inB[0].getState()).toBe(2);
    return work;
  }

  test('cost a write and a message nothing', async () => {
    expect(await workBeside(500)).toBeLessThan(1.1 * (await workBeside(2)));
  });
});

describe('a burst of 1,000 actions runs the reducer a few times for each', () => {
  const BURST = 1000;

  /** Main handles the window's frames one at a time, and the window gets each answer before the next. */
  async function runBurst({ dispatch = (store) => store.dispatch(add(1)), between, ...setUp }) {
    const network = startNetwork();
    let runs = 0;
    const total =
      (isCounted) =>
      (sum = 0, { type, payload }) => {
        if (isCounted && !type.startsWith('@@')) runs++;
        return type === 'ADD' ? sum + payload : sum;
      };
    const sync = { slices: ['total'], send: 'changes' };
    const main = network.openMain({ reducers: { total: total(false) }, sync });
    const wire = createWire(network, {}, 'desk');
    const world = { wires: [wire], random: createRandom(1) };
    const desk = makeStore(wire.connection, {
      reducers: { total: total(true) },
      ...setUp,
      sync: { ...sync, ...setUp.sync },
    });
    await moveAll(world);

    const results = range(BURST).map(() => [dispatch(desk), wire.connection.flush()][0]);
    while (wire.moves().length > 0) {
      wire.moves().at(-1)();
      if (wire.moves().length < 2) between?.(main, desk);
      await runMicrotasks();
      if (desk.getState().total >= 1e6 * BURST) between = undefined;
    }
    await Promise.all([moveAll(world), ...results]);
    expect([desk.getState().total % 1e6, desk.errors]).toEqual([BURST, []]);
    expect(desk.getState().total).toBe(main.getState().total);
    return runs;
  }

  const busyMain = (main) => main.dispatch(add(1e6));
  const partial = { stateFilter: { total: true } };

  test.each([
    [
      'if the window subscribes to their type',
      { subscribeTo: [{ windowName: MAIN, actionTypes: ['ADD'] }] },
    ],
    [
      'if each waits for settled()',
      { dispatch: (store) => (store.dispatch(add(1)), store.settled()) },
    ],
    ['in a partial window behind a busy main', { sync: partial, between: busyMain }],
    [
      'if that window also dispatches actions of its own',
      {
        sync: partial,
        between: (main, desk) => (busyMain(main), desk.dispatch({ type: 'HOVER' })),
      },
    ],
  ])('%s', async (_, setUp) => {
    expect(await runBurst(setUp)).toBeLessThan(25 * BURST);
  });
});

test('with ALL_WINDOWS, a synced action is delivered twice to each of 30 windows', async () => {
  const names = range(30).map((n) => `w${n}`);
  const subscribeTo = [{ windowName: ALL_WINDOWS, actionTypes: ['ADD'] }];
  const setUps = Object.fromEntries(names.map((name) => [name, { subscribeTo }]));
  const { network, main: _, ...windows } = await syncAmong(names, setUps);
  // A subscription by name gets the actions that a store has from others too.
  const relayed = network.open('relayed', { subscribeTo });
  relayed.dispatch(subscribeToWindowActions('w1', ['ADD']));
  await network.settle();

  let copies = 0;
  network.router.observe(({ body = '' }) => (copies += body.includes('"type":"ADD"')));
  windows.w0.dispatch(add(1));
  await network.settle();
  expect(copies).toBe(1 + 2 * 29 + 2);
  expect(names.map((name) => payloadsOf(windows[name], 'ADD'))).toEqual(names.map(() => [1]));
  expect(payloadsOf(relayed, 'ADD')).toEqual([1, 1]);
});

test('opening 100 windows sends each of them each peer a few times', async () => {
  const network = startNetwork();
  let bytes = 0;
  const connections = [];
  for (const n of range(100)) {
    const { send, listen } = network.transport();
    const count = (receive) => listen((frame) => ((bytes += frame.length), receive(frame)));
    connections.push(connect({ transport: { send, listen: count } }));
    makeStore(connections[n], { windowName: `w${n}` });
    await network.settle();
  }
  network.close('w50');
  await network.settle();
  expect(bytes).toBeLessThan(150 * 100 * 100);
  expect(connections[0].peers).toEqual(connections[99].peers);
  expect(connections[0].peers).toHaveLength(100);
});

describe('the journal', () => {
  const journalSize = () =>
    statSync(folder.file(folder.list().find((name) => name.endsWith('journal')))).size;

  test('has one changed byte of a large array as a short record, and keeps shared bytes apart', async () => {
    const state = { image: null, original: null };
    const store = folder.start(state);
    const original = new Uint8Array(1_000_000);
    for (const slice of ['image', 'original'])
      store.set(slice, { bytes: original, same: original });
    await store.flush();
    for (const at of range(5)) {
      store.set('image', (image) => ({ ...image, bytes: image.bytes.with(1000 * at, 255) }));
      await store.flush({ compact: false });
    }
    expect(journalSize()).toBeLessThan(1000);
    folder.crash();
    const { image } = folder.start(state).getState();
    const countSet = (bytes) => bytes.filter(Boolean).length;
    expect([countSet(image.bytes), countSet(image.same)]).toEqual([5, 0]);
  });

  test('is replayed without reading all of a long text for each edit', async () => {
    const random = createRandom(7);
    const store = folder.start({ text: '' });
    store.set('text', range(150_000).join(' '));
    await store.flush();
    for (const n of range(150)) {
      const { text } = store.getState();
      const at = random.pick([0, text.length, random.below(text.length)]);
      const removed = random.pick([0, 1, 1, 5, n % 25 === 0 ? 70_000 : 0]);
      store.set('text', text.slice(0, at) + '!'.repeat(random.below(3)) + text.slice(at + removed));
      await store.flush({ compact: false });
    }
    const expected = store.getState().text;
    folder.crash();

    const { slice } = String.prototype;
    const sliced = new Set();
    const spy = jest.spyOn(String.prototype, 'slice').mockImplementation(function (...range) {
      if (this.length > 200_000) sliced.add(this.length);
      return slice.apply(this, range);
    });
    let text;
    try {
      ({ text } = folder.start({ text: '' }).getState());
    } finally {
      spy.mockRestore();
    }
    expect(text === expected).toBe(true);
    expect(sliced.size).toBeGreaterThan(0);
    expect(sliced.size).toBeLessThan(5);
  });
});
