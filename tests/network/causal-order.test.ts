/**
 * Causal order: when a message is delivered, the receiver's state includes every write that the
 * sender made before sending it.
 */
import {
  ELECTRON_PROCESS_NAME as MAIN,
  getActionSource,
  getWindowState,
  subscribeToWindowState,
  WINDOW_LEFT,
} from 'electron-redux-comm';
import { remote, serve } from 'electron-redux-comm/rpc';
import { makeStore, startNetwork, watchConsole } from '../support/network';
import { append, share } from '../support/shared';
import { codesOf, send } from '../support/stores';
import { add, list, syncing } from '../support/sync';
import { envelope, rawPage } from '../support/wire';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

const pass = (ms) => jest.advanceTimersByTimeAsync(ms);
const LOOK = { type: 'LOOK', meta: { scope: 'local' } };

/**
 * Gives a process a synced slice and a shared store. Whenever a LOOK action arrives from another
 * process, the values of both are appended to `found`.
 */
function equip(connection, { shared: initial = [], ...setUp } = {}) {
  const found = [];
  const look = () => found.push([store.getState().list, shared.getState()]);
  const middleware = [
    () => (next) => (action) => {
      if (action.type === 'LOOK' && getActionSource(action)) look();
      return next(action);
    },
  ];
  const store = makeStore(connection, syncing({ middleware, ...setUp }));
  const shared = share(connection, initial, { accept: (list) => !list.includes('bad') });
  const write = (item) => {
    store.dispatch(add(item));
    shared.setState(append(item));
  };
  return { ...store, shared, found, look, write };
}

async function start(setUps = {}, options = {}) {
  const network = startNetwork(options);
  const main = equip(network.main, setUps.main);
  const [a, b] = ['a', 'b'].map((name) => equip(network.connect(name), setUps[name]));
  await network.settle();
  return { network, main, a, b };
}

/**
 * Writes to the shared store in main, so that a window's next write conflicts and must be retried.
 */
const race = (main) => main.shared.setState(append('main'));

describe.each([
  ['a', 'b'],
  ['a', 'main'],
])('from %s to %s, after a write that conflicts and is retried', (from, to) => {
  const target = to === 'main' ? MAIN : to;
  const expected = [[['x'], ['main', 'x']]];
  async function begin(setUps) {
    const all = await start(setUps);
    const write = () => {
      race(all.main);
      all[from].write('x');
    };
    return { network: all.network, sender: all[from], receiver: all[to], write };
  }

  test('a Global Action is delivered after the write', async () => {
    const { network, sender, receiver, write } = await begin();
    write();
    send(sender, LOOK, target);
    await network.settle();
    expect(receiver.found).toEqual(expected);
  });

  test('a forwarded action is delivered after the write', async () => {
    const subscribeTo = [{ windowName: from, actionTypes: ['LOOK'] }];
    const { network, sender, receiver, write } = await begin({ [to]: { subscribeTo } });
    write();
    sender.dispatch(LOOK);
    await network.settle();
    expect(receiver.found).toEqual(expected);
  });

  test('a call is delivered after the write', async () => {
    const { sender, receiver, write } = await begin();
    serve({ look: receiver.look }, { connection: receiver.connection });
    write();
    await remote(target, { connection: sender.connection }).look();
    expect(receiver.found).toEqual(expected);
  });

  test("a call's progress and its result are each delivered after the writes before them", async () => {
    const { sender, receiver, write } = await begin();
    function work() {
      write();
      this.progress();
      sender.write('y');
    }
    serve({ work }, { connection: sender.connection });
    const options = { connection: receiver.connection, onProgress: receiver.look };
    await remote(from, options).work().then(receiver.look);
    expect(receiver.found[0].map((list) => list.includes('x'))).toEqual([true, true]);
    expect(receiver.found[1]).toEqual([
      ['x', 'y'],
      ['main', 'x', 'y'],
    ]);
  });
});

// The reducer below gives a different result in each process, so the library logs warnings.
watchConsole();

test("a message from main sees the result of main's reducer, even if the receiver has pending writes", async () => {
  const reducersFor = (name) => ({
    reducers: { list: (list = [], { type }) => (type === 'ADD' ? [...list, name] : list) },
  });
  const { network, main, a } = await start({ main: reducersFor('main'), a: reducersFor('a') });
  network.delay(10, 'a');
  a.dispatch(add());
  await pass(12);
  a.dispatch(add());
  send(main, LOOK, 'a');
  await pass(100);
  expect(a.found).toEqual([[['main', 'a'], []]]);
});

test('a message sent after a refused write is delivered, and sees the write rolled back', async () => {
  const { network, a, b } = await start({ main: { accept: () => false } });
  a.write('bad');
  send(a, LOOK, 'b');
  await network.settle();
  expect([b.found, codesOf(a)]).toEqual([[[[], []]], ['NOT_ALLOWED', 'NOT_ALLOWED']]);
});

test('a held action is delivered after the new window has its initial state and its mirror of the sender', async () => {
  const { network, a } = await start({ a: { state: { own: 1 }, reducers: { own: () => 1 } } });
  a.write('x');
  send(a, LOOK, 'late');
  await network.settle();
  const mirrors = [];
  const late = equip(network.connect('late'), {
    subscribeTo: [{ windowName: 'a', stateFilter: { own: true }, merge: false }],
    reducers: {
      spy: (_, { type }) => type === 'LOOK' && mirrors.push(getWindowState(before, 'a')),
    },
  });
  let before;
  late.subscribe(() => (before = late.getState()));
  await network.settle();
  expect([late.found, mirrors]).toEqual([[[['x'], ['x']]], [{ own: 1 }]]);
  expect(network.router.retained()).toEqual({ held: 0, backlog: 0 });
});

test("actions that wait for the initial state do not block it, even if they exceed the router's in-flight limit", async () => {
  const { network, main } = await start();
  main.write('x');
  for (let n = 0; n < 6; n++) send(main, { ...LOOK, payload: 'x'.repeat(2 ** 21) }, 'late');
  await network.settle();
  const late = equip(network.connect('late'));
  await network.settle();
  expect(late.found).toEqual(Array(6).fill([['x'], ['x']]));
});

test('an in-flight action waits for the state of stores that the receiver creates meanwhile', async () => {
  const { network, main, a } = await start();
  network.delay(10, 'a');
  main.write('x');
  send(main, LOOK, 'a');
  await pass(5);
  a.shared.destroy();
  const next = equip(a.connection);
  await pass(100);
  expect(next.found).toEqual([[['x'], ['x']]]);
});

test('a waiting message still sees its write if main recreates its stores meanwhile', async () => {
  const { network, main, a, b } = await start();
  network.delay(10, 'a');
  race(main);
  a.write('x');
  send(a, LOOK, 'b');
  await pass(15);
  main.shared.destroy();
  equip(network.main, { shared: main.shared.getState(), preloaded: main.getState() });
  await pass(100);
  expect(b.found).toEqual([[['x'], ['main', 'x']]]);
});

test("an action that main sends before its saga starts is delivered after main's earlier write", async () => {
  const network = startNetwork();
  const a = equip(network.connect('a'));
  await network.settle();
  const main = equip(network.main, { runSaga: false });
  main.write('x');
  send(main, LOOK, 'a');
  main.runSaga();
  await network.settle();
  expect(a.found).toEqual([[['x'], ['x']]]);
});

describe('a sender that closes', () => {
  test('has its waiting action delivered before WINDOW_LEFT', async () => {
    const { network, main, a, b } = await start();
    race(main);
    a.write('x');
    send(a, LOOK, 'b');
    network.close('a');
    await network.settle();
    expect(b.seen('LOOK', WINDOW_LEFT).map(({ type }) => type)).toEqual(['LOOK', WINDOW_LEFT]);
    expect(b.found[0][0]).toEqual(['x']);
  });

  test('has its waiting call result and forwarded action delivered', async () => {
    const subscribeTo = [{ windowName: 'a', actionTypes: ['LOOK'] }];
    const { network, main, a, b } = await start({ b: { subscribeTo } });
    function finish() {
      race(main);
      a.write('x');
      a.dispatch(LOOK);
      void Promise.resolve().then(() => network.close('a'));
      return 'done';
    }
    serve({ finish }, { connection: a.connection });
    expect(await remote('a', { connection: b.connection }).finish()).toBe('done');
    expect(b.found).toHaveLength(1);
  });
});

describe('while a sender hangs with a pending write', () => {
  async function hang(options) {
    const all = await start({}, options);
    const { network, main, a } = all;
    network.delay(10, 'a');
    race(main);
    a.write('x');
    send(a, LOOK, ['b', 'plain']);
    const plain = network.open('plain');
    await pass(15);
    return { ...all, plain, resume: network.pause('a') };
  }

  test("its message waits only in receivers that use that state, and other senders' messages do not wait", async () => {
    const { network, main, b, plain, resume } = await hang();
    const c = equip(network.connect('c'));
    main.shared.setState(append('again'));
    c.write('c');
    send(c, LOOK, 'b');
    await pass(0);
    expect(plain.seen('LOOK')).toHaveLength(1);
    expect(b.seen('LOOK').map(getActionSource)).toEqual(['c']);
    resume();
    await pass(100);
    expect(b.found[1][1]).toEqual(['main', 'again', 'c', 'x']);
  });

  test('its waiting action is returned if the receiver crashes', async () => {
    const { network, a, resume } = await hang();
    network.crash('b');
    resume();
    await pass(100);
    expect(a.errors).toMatchObject([{ code: 'PEER_GONE', target: 'b', actions: [LOOK] }]);
  });

  test('its message is delivered once the receiver destroys its replica', async () => {
    const { b } = await hang();
    b.shared.destroy();
    await pass(0);
    expect(b.seen('LOOK')).toHaveLength(1);
  });

  test('its message is delivered once main destroys the shared store', async () => {
    const { main, b } = await hang();
    main.shared.destroy();
    await pass(0);
    expect(b.seen('LOOK')).toHaveLength(1);
  });
});

test('a message does not wait for a state that main lacks or cannot send, or whose saga is not running', async () => {
  const network = startNetwork({ limits: { messageBytes: 1000 } });
  const main = share(network.main, [], { name: 'large' });
  for (let n = 0; n < 5; n++) main.setState(append('x'.repeat(300)));
  network.main.onError = () => {};
  serve({ ping: () => 'pong' }, { connection: network.main });
  const a = equip(network.connect('a'), { runSaga: false });
  a.write('x');
  share(a.connection, [], { name: 'large' }).setState(append('x'));
  expect(await remote(MAIN, { connection: a.connection }).ping()).toBe('pong');
});

test('a steady stream of new subscriptions does not delay a message forever', async () => {
  const network = startNetwork();
  const [desk, reader] = [network.open('desk', { state: { n: 1 } }), network.open('reader')];
  await network.settle();
  network.delay(10);
  send(desk, LOOK, 'reader');
  for (let id = 0; id < 20; id++) {
    reader.dispatch(subscribeToWindowState('desk', { n: true }, { id: `${id}`, merge: false }));
    await pass(5);
  }
  expect(reader.seen('LOOK')).toHaveLength(1);
});

test('a page that depends on a write that it never makes blocks only its own messages, up to a size limit', async () => {
  const limits = { backlogBytes: 5000, holdBytes: 5000 };
  const { network, a, b } = await start({}, { limits });
  const page = rawPage(network, 'raw');
  const name = 'shared:default';
  page.post('replica', MAIN, { kind: 'open', name, writer: 1, confirmed: 0 });
  const header = { kind: 'send', topic: 'action', to: ['b'], after: [[name, 1, 99]] };
  for (let n = 0; n < 20; n++) {
    page.send(envelope(header, JSON.stringify([{ type: 'STUCK', payload: 'x'.repeat(500) }])));
    await network.settle();
  }
  send(a, LOOK, 'b');
  await network.settle();
  expect([b.seen('STUCK'), b.found.length]).toEqual([[], 1]);
  expect(network.router.find('b').backlog.keptSize()).toBeLessThan(5000);
  expect(page.received('returned')[0].error.code).toBe('LIMIT_EXCEEDED');

  network.close(page.transport);
  await network.settle();
  expect(network.router.retained().backlog).toBe(0);
});

test('a store that disconnects in the same tick still sends its patch before its action', async () => {
  const network = startNetwork();
  const found = [];
  const look = (store) => (next) => (action) => {
    if (action.type === 'LOOK') found.push(getWindowState(store.getState(), 'a'));
    return next(action);
  };
  const a = network.open('a', { reducers: { list } });
  const b = network.open('b', { middleware: [look] });
  b.dispatch(subscribeToWindowState('a', { list: true }, { merge: false }));
  await network.settle();

  a.dispatch(add('last'));
  send(a, LOOK, 'b');
  a.disconnect();
  await network.settle();
  expect(found).toEqual([{ list: ['last'] }]);
});
