/** `createTestNetwork`, the in-memory network that apps use in their own tests. */
import { connect } from 'electron-redux-comm';
import { createTestNetwork } from 'electron-redux-comm/testing';
import { makeStore, startNetwork, watchConsole } from '../support/network';
import { payloadsOf, send } from '../support/stores';

const logged = watchConsole();
const ping = (payload) => ({ type: 'PING', payload });

afterEach(() => jest.useRealTimers());

async function pair() {
  const network = startNetwork();
  const [a, b] = ['a', 'b'].map((name) => network.open(name));
  await network.settle();
  return { network, a, b };
}

describe.each(['real', 'fake'])('under %s timers', (timers) => {
  beforeEach(() => timers === 'fake' && jest.useFakeTimers());

  test('settle waits for a long chain of promises', async () => {
    const { network, a, b } = await pair();
    void (async () => {
      for (let turn = 0; turn < 5000; turn++) await Promise.resolve();
      send(a, ping(1), 'b');
    })();
    await network.settle();
    expect(payloadsOf(b, 'PING')).toEqual([1]);
  });

  test('settle waits for delayed frames, which keep their order', async () => {
    const { network, a, b } = await pair();
    for (const delay of [20, 0, 5]) {
      network.delay(delay, 'a');
      send(a, ping(delay), 'b');
      await Promise.resolve();
    }
    await network.settle();
    expect(payloadsOf(b, 'PING')).toEqual([20, 0, 5]);
  });
});

test('a delay follows fake timers, and applies in both directions and to windows opened later', async () => {
  jest.useFakeTimers();
  const network = startNetwork();
  network.delay(100);
  const [a, b] = ['a', 'b'].map((name) => network.open(name));
  send(a, ping(1), 'b');
  await jest.advanceTimersByTimeAsync(199);
  expect(payloadsOf(b, 'PING')).toEqual([]);
  await jest.advanceTimersByTimeAsync(1);
  expect(payloadsOf(b, 'PING')).toEqual([1]);
});

test('a paused window resumes only when every pause has ended', async () => {
  const { network, a, b } = await pair();
  const [first, second] = [network.pause('b'), network.pause(b.connection)];
  send(a, ping(1), 'b');
  send(b, ping(2), 'a');
  first();
  first();
  await network.settle();
  expect([...a.seen('PING'), ...b.seen('PING')]).toEqual([]);
  second();
  await network.settle();
  expect([payloadsOf(b, 'PING'), payloadsOf(a, 'PING')]).toEqual([[1], [2]]);
});

test.each([
  ['close', [1]],
  ['reload', [1]],
  ['crash', []],
])('after %s, the in-flight actions that arrive are %j', async (end, expected) => {
  const { network, a, b } = await pair();
  network.delay(60_000, 'a');
  send(a, ping(1), 'b');
  await Promise.resolve();
  network.delay(0);
  network[end]('a');
  await network.settle();
  expect(payloadsOf(b, 'PING')).toEqual(expected);
});

test('a crashed window can be reloaded, by name or by an earlier connection', async () => {
  const { network, a, b } = await pair();
  network.crash('b');
  const second = makeStore(network.reload('b'));
  const third = makeStore(network.reload(b.connection));
  send(a, ping(1), 'b');
  await network.settle();
  expect([b, second, third].map((store) => payloadsOf(store, 'PING'))).toEqual([[], [], [1]]);
});

test('a window can be addressed before it has joined, and by its transport', async () => {
  const network = startNetwork();
  network.open('a');
  network.crash('a');
  const transport = network.transport();
  connect({ transport, windowName: 'b' });
  await network.settle();
  network.close(transport);
  expect(network.router.members()).toHaveLength(1);
});

test('stop leaves no timer or saga running, and logs no error', async () => {
  jest.useFakeTimers();
  const network = createTestNetwork();
  const a = makeStore(network.connect('a'), { onError: undefined });
  makeStore(network.connect('no saga'), { runSaga: false, onError: undefined });
  send(a, ping(1), 'absent');
  await network.settle();
  network.delay(1000);
  send(a, ping(2), 'absent');
  await Promise.resolve();
  network.stop();
  await network.settle();
  expect([jest.getTimerCount(), a.task.isRunning(), logged]).toEqual([0, false, []]);
});

test.each([
  ['an unknown window', (network) => network.crash('nobody'), 'PEER_NOT_FOUND'],
  ['no window', (network) => network.pause(undefined), 'PEER_NOT_FOUND'],
  ['an endless delay', (network) => network.delay(Infinity), 'INVALID_ARGUMENT'],
  ['a bad name', (network) => network.connect('*'), 'INVALID_ARGUMENT'],
  ['an unknown option', () => createTestNetwork({ limit: {} }), 'INVALID_OPTION'],
])('%s is refused', (_, call, code) => {
  expect(() => call(startNetwork())).toThrow(expect.objectContaining({ code }));
});
