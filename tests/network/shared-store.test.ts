/** `createSharedStore`: writes, listeners, `ready`, `accept` and `destroy`. */
import { connect, makeGlobalAction, registerType } from 'electron-redux-comm';
import { remote, serve } from 'electron-redux-comm/rpc';
import { createSharedStore } from 'electron-redux-comm/shared';
import { nothing } from 'immer';
import { List } from 'immutable';
import { makeStore, startNetwork } from '../support/network';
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

afterEach(() => jest.useRealTimers());

const withCode = (code, more = {}) => expect.objectContaining({ code, ...more });

describe('writing', () => {
  test('a write is applied optimistically, returns the new state, and reaches every process', async () => {
    const { network, main, a, b } = await shareAmong(['a', 'b'], { n: 0, other: {} });
    const { other } = b.getState();
    expect(a.setState(set('n', 1))).toEqual({ n: 1, other: {} });
    expect([a.getState().n, main.getState().n]).toEqual([1, 0]);
    await network.settle();
    expectEverywhere([main, a, b], { n: 1, other: {} });
    expect(b.getState().other).toBe(other);
    expect([main, a, b].map(({ heard }) => heard.length)).toEqual([1, 1, 1]);
  });

  test.each([[0], [''], [false], [null], [NaN], [5n]])('the state may be %p', async (value) => {
    const { network, main, a, b } = await shareAmong(['a', 'b'], undefined);
    a.setState(() => value);
    await network.settle();
    expectEverywhere([main, a, b], value);
  });

  test.each([
    ['an Immutable List', (n) => List([n]), (list) => list.first()],
    ['a Date', (n) => new Date(n), (date) => date.getTime()],
    ['a typed array', (n) => Uint8Array.of(n), (bytes) => bytes[0]],
  ])('the state may be %s, which immer cannot draft', async (_, wrap, unwrap) => {
    const { network, main, a, b } = await shareAmong(['a', 'b'], wrap(0));
    const stores = [main, a, b];
    for (const store of stores) {
      store.setState((state) => wrap(unwrap(state) + 1));
      store.setState(() => {});
    }
    await network.settle();
    expect(stores.map((store) => unwrap(store.getState()))).toEqual([3, 3, 3]);
    expect(stores.flatMap(({ errors }) => errors)).toEqual([]);

    a.setState(() => nothing);
    await network.settle();
    expectEverywhere(stores, undefined);
  });

  test('Maps, Sets, Dates and Immutable values can be written', async () => {
    const initial = { map: new Map(), set: new Set(), list: List() };
    const { network, main, a, b } = await shareAmong(['a', 'b'], initial);
    [a, b].forEach((store, n) =>
      store.setState((state) => {
        state.map.set(n, new Date(n));
        state.set.add(n);
        state.list = state.list.push(n);
      }),
    );
    await network.settle();
    for (const store of [main, a, b]) {
      const { map, set, list } = store.getState();
      expect([[...map.values()], [...set], list.toArray()]).toEqual([
        [new Date(0), new Date(1)],
        [0, 1],
        [0, 1],
      ]);
    }
  });

  test('stores with different names are independent', async () => {
    const { network, main, a } = await shareAmong(['a'], 0);
    const [there, here] = [main, a].map(({ connection }) =>
      share(connection, 10, { name: 'other' }),
    );
    here.setState(increment);
    a.setState(increment);
    await network.settle();
    expect([main, a, there, here].map((store) => store.getState())).toEqual([1, 1, 11, 11]);
  });

  test('a burst from one window runs each recipe once', async () => {
    const { network, main, a } = await shareAmong(['a'], 0);
    const recipe = jest.fn(increment);
    for (let n = 0; n < 5000; n++) a.setState(recipe);
    await network.settle();
    expectEverywhere([main, a], 5000);
    expect(recipe).toHaveBeenCalledTimes(5000);
  });

  test.each(['main', 'a'])('in %s, a write that fails changes nothing', async (where) => {
    const sharing = await shareAmong(['a'], { user: {} });
    const store = sharing[where];
    const throwing = (state) => {
      state.user.name = 'half';
      throw new Error('boom');
    };
    expect(() => store.setState(throwing)).toThrow('boom');
    expect(() => store.setState((state) => void (state.user.callback = () => {}))).toThrow(
      withCode('INVALID_MESSAGE', { path: 'user.callback' }),
    );
    expect(() => store.setState(() => void store.setState(set('x', 1)))).toThrow(
      withCode('NOT_ALLOWED'),
    );
    expect(() => store.setState(() => store.destroy())).toThrow(withCode('NOT_ALLOWED'));
    store.setState(set('ok', true));
    await sharing.network.settle();
    expectEverywhere([sharing.main, sharing.a], { user: {}, ok: true });
    expect(store.heard).toHaveLength(1);
  });

  test('the state cannot be changed in place', async () => {
    const { network, main, a } = await shareAmong(['a'], { list: [] });
    main.setState(set('list', [{ n: 1 }]));
    await network.settle();
    expect(() => (a.getState().list[0].n = 2)).toThrow('read only');
  });

  test('the error for a bad argument names the argument', async () => {
    const { main, network } = await shareAmong([], 0);
    const connection = network.main;
    expect(() => main.setState(1)).toThrow('recipe: expected a function');
    expect(() => main.setState(increment, null)).toThrow('description: expected a string');
    expect(() => main.subscribe()).toThrow('listener: expected a function');
    expect(() => createSharedStore(0, { connection, nmae: 'x' })).toThrow('unknown option "nmae"');
    expect(() => createSharedStore(0, { connection })).toThrow(withCode('NAME_TAKEN'));
    expect(() => createSharedStore({ f() {} }, { connection, name: 'x' })).toThrow(
      withCode('INVALID_MESSAGE', { path: 'f' }),
    );
  });
});

describe('listeners', () => {
  test('each description is delivered once in every process, with its state', async () => {
    const { network, main, a, b } = await shareAmong(['a', 'b'], 0);
    a.setState(increment, 'one');
    a.setState(increment, 'two');
    await network.settle();
    main.setState(increment, 'three');
    await network.settle();
    for (const { heard } of [main, a, b]) {
      expect(heard).toEqual([
        [1, 'one'],
        [2, 'two'],
        [3, 'three'],
      ]);
    }
  });

  test('descriptions of conflicted writes are also delivered once', async () => {
    const { network, main, a, b } = await shareAmong(['a', 'b'], 0);
    network.delay(5, 'a');
    for (const text of ['a1', 'a2', 'a3']) a.setState(increment, text);
    // Main keeps writing, including while `a` retries its writes.
    const timer = setInterval(() => main.getState() < 30 && main.setState(increment), 0);
    main.setState(increment, 'main');
    await network.settle();
    clearInterval(timer);
    await network.settle();
    for (const store of [main, a, b])
      expect(store.descriptions().sort()).toEqual(['a1', 'a2', 'a3', 'main']);
  });

  test("a window's listener receives the write that main's listener made in response", async () => {
    const { network, main, a } = await shareAmong(['a'], { n: 0, double: 0 });
    main.subscribe(({ n }) => main.setState(set('double', 2 * n), 'derived'));
    a.setState(set('n', 4));
    await network.settle();
    expect(a.heard.at(-1)).toEqual([{ n: 4, double: 8 }, 'derived']);
  });

  test('a write that leaves an equal state notifies no listener', async () => {
    const { network, main, a } = await shareAmong(['a'], { list: [1] });
    for (const store of [main, a]) store.setState(() => ({ list: [1] }), 'same');
    await network.settle();
    expect([...main.heard, ...a.heard]).toEqual([]);
  });

  test('a listener that throws, writes or unsubscribes does not affect the next listener', async () => {
    const { network, a } = await shareAmong(['a'], 0);
    const heard = [];
    const stop = a.subscribe(() => {
      stop();
      a.setState(increment);
      throw new Error('boom');
    });
    a.subscribe((count) => heard.push(count));
    a.setState(increment);
    await network.settle();
    expect(heard).toEqual([1, 2]);
    expect(a.errors).toEqual([
      withCode('DISPATCH_FAILED', { message: expect.stringContaining('boom') }),
    ]);
  });
});

describe('ready', () => {
  test("`initial` is used until main's state arrives, and an early recipe then runs again", async () => {
    const { network, main, join } = startSharing({ n: 10, theme: 'dark' });
    const late = join('late', { n: 0, theme: 'light' });
    expect(late.setState((state) => void state.n++).n).toBe(1);
    // This recipe changes nothing in the initial state, but does change main's state.
    late.setState(set('theme', 'light'));
    await late.ready;
    expect(late.getState()).toEqual({ n: 11, theme: 'light' });
    await network.settle();
    expectEverywhere([main, late], { n: 11, theme: 'light' });
  });

  test('a store that main lacks is reported after 3 s, and recovers when main creates it', async () => {
    jest.useFakeTimers();
    const network = startNetwork();
    const errors = [];
    const store = share(network.connect('a', { onError: (error) => errors.push(error) }), 0);
    store.setState(increment);
    await network.settle();
    await jest.advanceTimersByTimeAsync(2999);
    expect(errors).toEqual([]);
    await jest.advanceTimersByTimeAsync(1);
    await expect(store.ready).rejects.toThrow('main has not created "shared:default"');
    expect(codesOf({ errors })).toEqual(['NO_MAIN_STORE']);

    const main = share(network.main, 10);
    await network.settle();
    expectEverywhere([main, store], 11);
  });

  test('rejects in a page that was refused, whether before or after the store was created', async () => {
    const { network, join } = await shareAmong(['a'], 0);
    const twin = join('a');
    await network.settle();
    await expect(twin.ready).rejects.toEqual(withCode('NAME_TAKEN'));
    await expect(share(twin.connection, 0, { name: 'later' }).ready).rejects.toEqual(
      withCode('NAME_TAKEN'),
    );
  });

  test('rejects if the state is too large to send, and the store recovers when the state shrinks', async () => {
    const { network, main, join } = startSharing([], { limits: { messageBytes: 1000 } });
    await network.settle();
    for (let n = 0; n < 5; n++) main.setState(append('x'.repeat(300)));
    const a = join('a', []);
    await expect(a.ready).rejects.toEqual(withCode('LIMIT_EXCEEDED'));
    a.setState(append('a'));
    await network.settle();
    main.setState(() => []);
    await network.settle();
    expectEverywhere([main, a], ['a']);
    expect([codesOf(main), codesOf(a)]).toEqual([['LIMIT_EXCEEDED'], ['LIMIT_EXCEEDED']]);
  });
});

describe('accept', () => {
  test('a refused write is rolled back and reported, and the writes around it are applied', async () => {
    const accept = jest.fn((list) => !list.includes('bad'));
    const { network, main, a, b } = await shareAmong(['a', 'b'], [], { accept });
    for (const item of [1, 'bad', 2, 'bad', 3]) a.setState(append(item), `add ${item}`);
    await network.settle();
    expectEverywhere([main, a, b], [1, 2, 3]);
    const refusal = withCode('NOT_ALLOWED', { message: expect.stringContaining('"add bad"') });
    expect(a.errors).toEqual([refusal, refusal]);
    expect(accept).toHaveBeenCalledWith([1], 'a');
    expect(b.descriptions()).toEqual(['add 1', 'add 2', 'add 3']);
  });

  test("is not applied to main's own writes", async () => {
    const { network, main, a } = await shareAmong(['a'], 0, { accept: () => false });
    main.setState(increment);
    await network.settle();
    expectEverywhere([main, a], 1);
  });

  test.each([
    ['throws', () => JSON.parse('{')],
    ['is async', async () => true],
    ['writes', (store) => !!store.setState(increment)],
  ])('an accept function that %s refuses the write', async (_, accept) => {
    const { network, main, a } = await shareAmong(['a'], 0, { accept: () => accept(main) });
    a.setState(increment);
    await network.settle();
    expectEverywhere([main, a], 0);
    expect(a.errors).toHaveLength(1);
  });
});

describe('values that only one side can decode', () => {
  class Secret {}
  /** Renames the class on the wire, as if the other side had not registered it. */
  function connectGarbled(network, direction, onError) {
    registerType('Secret', Secret);
    const { send, listen } = network.transport();
    const garble = (way, frame) =>
      way === direction ? frame.replaceAll('Secret', 'Hidden') : frame;
    const transport = {
      send: (frame) => send(garble('up', frame)),
      listen: (receive) => listen((frame) => receive(garble('down', frame))),
    };
    return connect({ transport, windowName: 'a', onError });
  }

  test.each([[false], [true]])(
    'a write that main cannot decode is reported, and other writes are applied (conflict: %p)',
    async (hasRace) => {
      const { network, main } = startSharing([]);
      const errors = [];
      const a = share(
        connectGarbled(network, 'up', (error) => errors.push(error)),
        [],
      );
      await network.settle();
      if (hasRace) main.setState(append(0));
      for (const item of [1, new Secret(), 2]) a.setState(append(item));
      await network.settle();
      expectEverywhere([main, a], hasRace ? [0, 1, 2] : [1, 2]);
      expect(errors).toEqual([
        withCode('INVALID_MESSAGE', { message: expect.stringContaining('Hidden') }),
      ]);
    },
  );

  test('a window that cannot decode the state reports that, and catches up once it can', async () => {
    const { network, main } = startSharing({ value: 0 });
    const errors = [];
    const connection = connectGarbled(network, 'down', (error) => errors.push(error));
    main.setState(set('value', new Secret()));
    const a = share(connection, {});
    await expect(a.ready).rejects.toThrow('Hidden');
    a.setState(set('mine', 1));
    main.setState(set('value', 2));
    await network.settle();
    expectEverywhere([main, a], { value: 2, mine: 1 });
    expect(codesOf({ errors })).toEqual(['INVALID_MESSAGE']);
  });

  test('a write over a limit that the page has not received yet is reported, and other writes are applied', async () => {
    const { network, main, join } = startSharing([], { limits: { messageBytes: 1000 } });
    const a = join('a');
    for (const item of [1, 'x'.repeat(2000), 2]) a.setState(append(item));
    await network.settle();
    expectEverywhere([main, a], [1, 2]);
    expect(codesOf(a)).toEqual(['LIMIT_EXCEEDED']);
  });
});

describe('destroy', () => {
  test("a window can recreate the store, and the old store's last write is applied", async () => {
    const { network, main, a } = await shareAmong(['a'], 0);
    a.setState(increment);
    a.destroy();
    expect(() => a.setState(increment)).toThrow('destroyed');
    const again = share(a.connection, 0);
    again.setState(increment);
    await network.settle();
    expectEverywhere([main, again], 2);
    expect(a.heard).toHaveLength(1);
  });

  test('rejects `ready` if that is still pending', async () => {
    const a = startSharing(0).join('a');
    a.destroy();
    await expect(a.ready).rejects.toEqual(withCode('ABORTED'));
  });

  test('main can recreate the store in the middle of a burst', async () => {
    const { network, main, a } = await shareAmong(['a'], 0);
    let next;
    main.subscribe((count) => {
      if (count !== 3) return;
      main.destroy();
      next = share(network.main, count);
    });
    for (let n = 0; n < 10; n++) a.setState(increment);
    await network.settle();
    expectEverywhere([next, a], 10);
    expect([...a.errors, ...network.routerErrors]).toEqual([]);
  });

  test("a write whose confirmation was dropped is not applied again in main's next store", async () => {
    const limits = { backlogBytes: 2000 };
    const { network, main, a } = await shareAmong(['a'], { n: 0 }, { limits });
    a.setState((state) => void state.n++);
    for (const letter of 'abcdef') main.setState(set('filler', letter.repeat(1500)));
    main.subscribe(() => queueMicrotask(main.destroy));
    await network.settle();
    const next = share(network.main, main.getState());
    await network.settle();
    expect([next.getState().n, a.getState().n]).toEqual([1, 1]);
  });

  test('a listener may destroy the store while it is notified of a conflicting write', async () => {
    const { network, main, a } = await shareAmong(['a'], {});
    a.setState(set('a', 1));
    a.subscribe(a.destroy);
    main.setState(set('main', 1));
    await network.settle();
    expect(main.getState()).toEqual({ main: 1, a: 1 });
    expect([...a.errors, ...network.routerErrors]).toEqual([]);
  });
});

describe('causal order', () => {
  test("a Global Action or a call sees its sender's earlier write, to and from main", async () => {
    const { network, main, a } = await shareAmong(['a'], 0);
    const found = [];
    const [mainRedux, aRedux] = [main, a].map((store) =>
      makeStore(store.connection, {
        reducers: { look: (_, { type }) => type === 'LOOK' && found.push(store.getState()) },
      }),
    );
    serve({ bump: () => main.setState(increment) }, { connection: network.main });
    await network.settle();

    a.setState(increment);
    aRedux.dispatch(makeGlobalAction({ type: 'LOOK' }));
    await network.settle();
    main.setState(increment);
    mainRedux.dispatch(makeGlobalAction({ type: 'LOOK' }, 'a'));
    await network.settle();
    expect(found).toEqual([1, 2]);

    a.setState(increment);
    expect(await remote('ELECTRON_PROCESS', { connection: a.connection }).bump()).toBe(4);
    expect(a.getState()).toBe(4);
  });
});
