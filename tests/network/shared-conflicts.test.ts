/**
 * Concurrent writes to a shared store. When a window's write conflicts, main gives that window a
 * turn in which to run its recipe again.
 */
import { startNetwork } from '../support/network';
import {
  append,
  expectEverywhere,
  increment,
  set,
  share,
  shareAmong,
  startSharing,
} from '../support/shared';
import { codesOf } from '../support/stores';
import { rawPage } from '../support/wire';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

const pass = (ms) => jest.advanceTimersByTimeAsync(ms);
const lostBy = (source) => expect.objectContaining({ code: 'WRITE_LOST', source });

describe('no update is lost', () => {
  test('main and three windows each increment 1,000 times at once', async () => {
    const { network, main, a, b, c } = await shareAmong(['a', 'b', 'c'], 0);
    for (let n = 0; n < 1000; n++) for (const store of [main, a, b, c]) store.setState(increment);
    await network.settle();
    expectEverywhere([main, a, b, c], 4000);
    expect([main, a, b, c].flatMap(codesOf)).toEqual([]);
  });

  test('a recipe runs again when only what it read has changed', async () => {
    const { network, main, a } = await shareAmong(['a'], { price: 1, total: 0 });
    a.setState((state) => void (state.total = 3 * state.price));
    main.setState(set('price', 5));
    await network.settle();
    expectEverywhere([main, a], { price: 5, total: 15 });
  });

  test.each([
    ['throws', (state) => state.item.name],
    ['produces an unserializable value', (state) => state.item?.name ?? (() => {})],
  ])(
    'a recipe that %s when retried is reported, and other writes are applied',
    async (_, compute) => {
      const { network, main, a } = await shareAmong(['a'], { item: { name: 'x' } });
      a.setState((state) => void (state.copy = compute(state)), 'copy');
      a.setState(set('after', 1));
      main.setState((state) => void delete state.item);
      await network.settle();
      expectEverywhere([main, a], { after: 1 });
      expect(a.errors.map(({ message }) => message)).toEqual([expect.stringContaining('"copy"')]);
    },
  );

  test('a write in main that becomes unserializable when rebased is rolled back and reported', async () => {
    const { network, main, a } = await shareAmong(['a'], {});
    network.delay(10);
    a.setState(set('a', 1));
    main.setState(set('first', 1));
    await pass(15);
    main.setState((state) => void (state.second = state.a ? () => {} : 1));
    await pass(100);
    expectEverywhere([main, a], { first: 1, a: 1 });
    expect(main.errors.map(({ path }) => path)).toEqual(['second']);
  });

  test("a retry that accept refuses leaves main's own writes unchanged", async () => {
    const { network, main, a } = await shareAmong(['a'], [], { accept: () => false });
    network.delay(10);
    a.setState(append('a'));
    main.setState(append(1));
    await pass(15);
    const state = main.setState((list) => void list.push(Math.random()));
    await pass(100);
    expectEverywhere([main, a], state);
  });

  test('a write based on a rebased state is not mistaken for one based on the state that main has', async () => {
    const { network, main, a } = await shareAmong(['a'], {}, { limits: { backlogBytes: 2000 } });
    a.setState(set('first', 1));
    await pass(0);
    // A backlog overflow makes main send a snapshot. The window then rebases, although no other
    // process has written to this store.
    network.delay(10, 'a');
    const filler = share(network.main, '', { name: 'filler' });
    share(a.connection, '', { name: 'filler' });
    await pass(50);
    for (const letter of 'abc') {
      filler.setState(() => letter.repeat(1200));
      await pass(0);
    }
    for (let ms = 0; ms < 100 && a.errors.length === 0; ms++) await pass(1);
    await pass(5);
    const { id } = a.setState((state) => void (state.id = Math.random()));
    await pass(17);
    expect(a.getState().id).not.toBe(id);
    a.setState((state) => void (state.copy = state.id));
    await pass(200);
    expectEverywhere([main, a], { first: 1, id, copy: id });
  });

  test('conflicted writes that do not fit in one message are retried over several turns', async () => {
    const { network, main, a } = await shareAmong(['a'], 0, { limits: { messageBytes: 1000 } });
    for (let n = 0; n < 100; n++) a.setState(increment);
    main.setState(increment);
    await network.settle();
    expectEverywhere([main, a], 101);
    expect(a.errors).toEqual([]);
  });

  test('a listener in main that writes on every change does not force a separate retry for each write', async () => {
    const { network, main, a } = await shareAmong(['a'], { n: 0, seen: 0 });
    main.subscribe(({ n }) => main.setState(set('seen', n)));
    const recipe = jest.fn((state) => void state.n++);
    for (let n = 0; n < 200; n++) a.setState(recipe);
    await network.settle();
    expectEverywhere([main, a], { n: 200, seen: 200 });
    expect(recipe.mock.calls.length).toBeLessThan(1000);
  });
});

describe('no writer starves', () => {
  test.each([10, 400, 1500])(
    'a window with %i ms of latency gets a write applied while others write continuously',
    async (delay) => {
      const { network, main, far, near } = await shareAmong(['far', 'near'], { n: 0, far: 0 });
      network.delay(delay, 'far');
      let count = 0;
      const step = delay / 5;
      for (; main.getState().far === 0 && count < 200; count++) {
        for (const store of [main, near]) store.setState((state) => void state.n++);
        far.setState((state) => void state.far++);
        await pass(step);
      }
      expect(main.getState().far).toBeGreaterThan(0);
      await pass(60_000);
      expectEverywhere([main, far, near], { n: 2 * count, far: count });
    },
  );

  test('a window that hangs during its retry turn blocks others for 500 ms, and its write is applied when it resumes', async () => {
    const { network, main, a, b } = await shareAmong(['a', 'b'], []);
    network.delay(10, 'a');
    a.setState(append('a'));
    main.setState(append('main'));
    await pass(15);
    const resume = network.pause('a');
    b.setState(append('b'));
    await pass(500);
    expectEverywhere([main, b], ['main', 'b']);
    resume();
    await pass(100);
    expectEverywhere([main, a, b], ['main', 'b', 'a']);
  });

  test('a window that crashes during its retry turn releases the turn at once', async () => {
    const { network, main, a, b } = await shareAmong(['a', 'b'], {});
    network.delay(10, 'a');
    a.setState(set('a', 1));
    main.setState(set('main', 1));
    await pass(15);
    b.setState(set('b', 1));
    await pass(1);
    network.crash('a');
    await pass(1);
    expectEverywhere([main, b], { main: 1, a: 1, b: 1 });
  });

  test('a window whose retry request was dropped by a backlog overflow is asked again', async () => {
    const { network, main, a } = await shareAmong(['a'], {}, { limits: { backlogBytes: 2000 } });
    network.delay(10, 'a');
    a.setState(set('a', 1));
    for (const letter of 'abcdef') main.setState(set('filler', letter.repeat(1500)));
    await pass(200);
    expect(codesOf(a)).toContain('LIMIT_EXCEEDED');
    expectEverywhere([main, a], { filler: 'f'.repeat(1500), a: 1 });
  });
});

describe.each(['close', 'reload'])('a write in the same tick as a %s', (end) => {
  test('is applied', async () => {
    const { network, main, a, b } = await shareAmong(['a', 'b'], 0);
    a.setState(increment);
    a.setState(increment, 'last');
    network[end]('a');
    await network.settle();
    expectEverywhere([main, b], 2);
    expect(b.descriptions()).toEqual(['last']);
  });

  test('is applied if main changed a different path, and is reported as lost if main changed the same path', async () => {
    const initial = { x: 0, y: 0, bytes: new Uint8Array(1) };
    const { network, main, a } = await shareAmong(['a'], initial);
    main.setState(set('x', 'main'));
    a.setState(set('x', 'a'));
    a.setState(set('y', 'a'));
    a.setState(set('bytes', new Uint8Array(2)));
    network[end]('a');
    await network.settle();
    expect(main.getState()).toEqual({ x: 'main', y: 'a', bytes: new Uint8Array(2) });
    expect(network.routerErrors).toEqual([lostBy('a')]);
  });

  test('is checked for conflicts in the same way before `ready` resolves', async () => {
    const { network, main, join } = startSharing({ x: 5, y: 0 });
    await network.settle();
    const a = join('a', { x: 0, y: 0 });
    for (const key of ['x', 'y']) a.setState((state) => void state[key]++);
    network[end](a.connection);
    await network.settle();
    expect(main.getState()).toEqual({ x: 5, y: 1 });
    expect(network.routerErrors).toEqual([lostBy('a')]);
  });

  test('is reported if main does not have the store', async () => {
    const network = startNetwork();
    const a = share(network.connect('a'), 0);
    await network.settle();
    a.setState(increment);
    network[end]('a');
    await network.settle();
    expect(network.routerErrors).toEqual([lostBy('a')]);
  });

  test("still has to pass main's accept", async () => {
    const { network, main, a } = await shareAmong(['a'], {}, { accept: () => false });
    main.setState(set('main', 1));
    a.setState(set('a', 1));
    network[end]('a');
    await network.settle();
    expect(main.getState()).toEqual({ main: 1 });
    expect(network.routerErrors).toEqual([lostBy('a')]);
  });

  test("is not undone by another window's retry", async () => {
    const { network, main, a, b } = await shareAmong(['a', 'b'], {});
    network.delay(10, 'b');
    b.setState(set('b', 1));
    main.setState(set('first', 1));
    await pass(15);
    main.setState(set('second', 1));
    a.setState(set('a', 1));
    network[end]('a');
    await pass(100);
    expectEverywhere([main, b], { first: 1, second: 1, a: 1, b: 1 });
  });
});

describe('a page that bypasses the library', () => {
  const name = 'shared:default';
  const open = { kind: 'open', name, writer: 1, confirmed: 0 };

  test('cannot disturb main, or another window, with malformed messages', async () => {
    const { network, main, a } = await shareAmong(['a'], { n: 0 });
    const page = rawPage(network, 'raw');
    const junk = [null, 7, -1, 1.5, 'text', [], [null], ['{'], {}, { patch: [9, 9] }];
    const shapes = [
      { ...open, part: undefined },
      { kind: 'write', name, seq: 1, change: {}, error: undefined },
      { kind: 'redo', name, seq: 1, base: 0, line: 0, changes: [] },
      { kind: 'close', name },
    ];
    let writer = 1;
    for (const shape of shapes) {
      for (const field of Object.keys(shape)) {
        for (const value of junk) {
          const messages = [{ ...open, writer: ++writer }, { ...shape, [field]: value }, value];
          page.post('replica', 'ELECTRON_PROCESS', ...messages);
          page.post('replica', 'a', { kind: 'unavailable', name }, ...messages);
          await pass(0);
        }
      }
    }
    a.setState(set('n', 1));
    await pass(10_000);
    expectEverywhere([main, a], { n: 1 });
    expect(new Set(codesOf(main))).toEqual(new Set(['INVALID_MESSAGE']));
    expect(a.errors).toEqual([]);
  });

  test('and never retries its writes has at most holdBytes of them kept in main', async () => {
    const { network, main } = await shareAmong([], {}, { limits: { holdBytes: 1000 } });
    const page = rawPage(network, 'raw');
    const writes = Array.from({ length: 500 }, (_, n) => ({
      kind: 'write',
      name,
      seq: n + 1,
      change: { patch: [1, null, `key${n}`, [0, n]], undo: [1, null, `key${n}`, null] },
    }));
    page.post('replica', 'ELECTRON_PROCESS', open, ...writes);
    await network.settle();
    network.close(page.transport);
    await network.settle();
    const kept = Object.keys(main.getState());
    expect(kept.length).toBeGreaterThan(0);
    expect(kept.length).toBeLessThan(20);
    expect(network.routerErrors.map(({ message }) => message)).toEqual([
      expect.stringContaining('holdBytes'),
    ]);
  });
});
