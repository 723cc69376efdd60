/** Pages that reload, crash or disconnect, stores that are recreated, and the saga's life cycle. */
import {
  ALL_WINDOWS,
  ElectronReduxCommSaga,
  getListOfAllWindows,
  INITIAL_SUBSCRIBED_STATE_RECEIVED,
  subscribeToWindowState,
  waitForWindow,
  WINDOW_JOINED,
  WINDOW_LEFT,
} from 'electron-redux-comm';
import { makeStore, startNetwork } from '../support/network';
import { codesOf, following, mirrorOf, payloadsOf, send, statusOf } from '../support/stores';
import { envelope, rawPage, tapped } from '../support/wire';

const ping = (payload) => ({ type: 'PING', payload });
const windowsOf = (store) => getListOfAllWindows(store.getState());
const comingsAndGoings = (store) =>
  store
    .seen(WINDOW_JOINED, WINDOW_LEFT)
    .map(({ type, payload }) => (type === WINDOW_JOINED ? '+' : '-') + payload.windowName);

async function deskAndReader(setUp = {}) {
  const network = startNetwork();
  const { connection, takeSent } = tapped(network);
  const desk = makeStore(connection, { windowName: 'desk', state: { n: 0, other: 0 } });
  const reader = network.open('reader', { ...following('desk', { n: true }), ...setUp });
  await network.settle();
  /** Changes the state that the reader subscribes to, and returns what the desk then sends. */
  const probe = async () => {
    await network.settle();
    takeSent();
    desk.set('n', (n) => n + 1);
    await network.settle();
    return takeSent();
  };
  return { network, desk, reader, probe };
}

describe('reloads and crashes', () => {
  test('WINDOW_JOINED and WINDOW_LEFT are dispatched for other windows, not for main or the window itself', async () => {
    const network = startNetwork();
    const main = network.openMain();
    network.open('b');
    const a = network.open('a');
    await network.settle();
    network.reload('b');
    await network.settle();
    expect(windowsOf(a)).toEqual(['a', 'b']);
    network.crash('b');
    await network.settle();
    expect(comingsAndGoings(a)).toEqual(['+b', '-b', '+b', '-b']);
    expect([windowsOf(a), windowsOf(main)]).toEqual([['a'], ['a']]);
  });

  test('a subscriber that reloads 20 times has one registration', async () => {
    const { network, desk, probe } = await deskAndReader();
    const subscribeTo = [{ windowName: 'desk', stateFilter: { n: true }, actionTypes: ['PING'] }];
    let reader;
    for (let n = 1; n <= 20; n++) {
      reader = makeStore(network.reload('reader'), { subscribeTo });
      desk.set('n', n);
      for (let turn = 0; turn < n; turn++) await Promise.resolve();
    }
    await network.settle();
    desk.dispatch(ping(1));
    expect(await probe()).toHaveLength(1);
    expect([payloadsOf(reader, 'PING'), mirrorOf(reader, 'desk')]).toEqual([[1], { n: 21 }]);
  });

  test('the publisher stops sending to a reloaded page that no longer subscribes', async () => {
    const { network, probe } = await deskAndReader();
    makeStore(network.reload('reader'));
    expect(await probe()).toEqual([]);
  });

  test('a window that crashes during a send to ALL_WINDOWS does not affect delivery to the others', async () => {
    const network = startNetwork();
    const [a, , c] = ['a', 'b', 'c'].map((name) => network.open(name));
    await network.settle();
    network.pause('b');
    send(a, ping(1), ALL_WINDOWS);
    await network.settle();
    network.crash('b');
    send(a, ping(2), ALL_WINDOWS);
    await network.settle();
    expect(payloadsOf(c, 'PING')).toEqual([1, 2]);
    expect(a.errors).toMatchObject([
      { code: 'PEER_GONE', target: 'b', delivered: 'unknown', actions: [ping(1)] },
    ]);
    expect(network.routerErrors).toEqual([]);
  });

  test('an action arrives from a page that opens, sends and closes in one tick', async () => {
    const network = startNetwork();
    const b = network.open('b');
    send(network.open('a'), ping(1), 'b');
    network.close('a');
    await network.settle();
    expect(b.seen('PING')).toMatchObject([{ meta: { comm: { source: 'a' } } }]);
  });

  test("after a reload, the old page's final messages arrive, and its late hello and bye are ignored", async () => {
    const network = startNetwork();
    const b = network.open('b');
    const place = {};
    const load = () => network.router.open({ place, send() {}, admit() {} });
    const hello = envelope({ kind: 'hello', attempt: 1, name: 'a' });
    const [old, next] = [load(), load()];
    old.receive(hello);
    next.receive(hello);
    const { id } = network.router.find('a').peer;

    old.receive(
      hello + envelope({ kind: 'send', topic: 'action', to: ['b'] }, '[{"type":"PING"}]'),
    );
    old.receive(envelope({ kind: 'bye' }));
    old.close();
    await network.settle();
    expect(network.router.find('a').peer.id).toBe(id);
    expect(b.seen('PING')).toMatchObject([{ meta: { comm: { source: 'a' } } }]);
  });
});

describe('disconnect', () => {
  test('leaves the network, ends the saga, and keeps the last merged values', async () => {
    const { network, desk, reader, probe } = await deskAndReader();
    send(reader, ping('last'), 'desk');
    reader.disconnect();
    reader.disconnect();
    expect(await probe()).toEqual([]);
    expect(payloadsOf(desk, 'PING')).toEqual(['last']);
    expect([windowsOf(desk), windowsOf(reader)]).toEqual([['desk'], []]);
    expect([reader.getState().n, reader.task.isRunning()]).toEqual([0, false]);

    reader.dispatch(subscribeToWindowState('desk', { other: true }, { id: 'more' }));
    send(reader, ping('too late'), 'desk');
    await network.settle();
    expect(statusOf(reader, 'desk')).toBe('stale');
    expect(reader.errors).toMatchObject([{ code: 'PEER_GONE', actions: [ping('too late')] }]);
    expect(network.router.find('reader')).toBeUndefined();
  });

  test('returns in-flight actions to their senders if the page stays joined', async () => {
    const { network, desk, reader } = await deskAndReader();
    void waitForWindow('nobody', { connection: reader.connection });
    const resume = network.pause('reader');
    send(desk, ping(1), 'reader');
    await network.settle();
    reader.disconnect();
    resume();
    await network.settle();
    expect(desk.errors).toMatchObject([{ code: 'PEER_GONE', delivered: 'no', actions: [ping(1)] }]);
  });

  test('can be called from a listener while a message is being handled', async () => {
    const subscribeTo = ['x', 'y'].map((id) => ({
      windowName: 'desk',
      stateFilter: { n: true },
      id,
      merge: false,
    }));
    const { reader, probe } = await deskAndReader({ subscribeTo });
    reader.subscribe(reader.disconnect);
    await probe();
    expect([statusOf(reader, 'desk', 'x'), statusOf(reader, 'desk', 'y')]).toEqual([
      'stale',
      'stale',
    ]);
    expect(reader.errors).toEqual([]);
  });
});

describe('a store that is recreated in the same page', () => {
  test('takes over the name, without the page leaving', async () => {
    const { network, desk, reader, probe } = await deskAndReader();
    send(desk, ping(1), 'reader');
    const next = makeStore(reader.connection);
    expect(await probe()).toEqual([]);
    expect([payloadsOf(reader, 'PING'), payloadsOf(next, 'PING')]).toEqual([[], [1]]);
    expect(reader.task.isRunning()).toBe(false);
    expect(comingsAndGoings(desk)).toEqual(['+reader']);

    reader.disconnect();
    await network.settle();
    expect(windowsOf(next)).toEqual(['desk', 'reader']);
  });

  test('gives its subscribers a fresh snapshot', async () => {
    const { network, desk, reader } = await deskAndReader();
    makeStore(desk.connection, { state: { n: 7 } });
    await network.settle();
    expect([statusOf(reader, 'desk'), reader.getState().n]).toEqual(['live', 7]);
  });

  test('ignores a snapshot that was meant for the old store', async () => {
    const network = startNetwork();
    const reader = network.open('reader', following('desk', { old: true }));
    const desk = rawPage(network, 'desk');
    await network.settle();
    const [{ serial }] = desk.received('deliver')[0].messages[0].views;
    const next = makeStore(reader.connection, following('desk', { fresh: true }));
    desk.post('subscription', 'reader', { kind: 'snapshot', serial, version: 1, view: { old: 1 } });
    await network.settle();
    expect(next.seen(INITIAL_SUBSCRIBED_STATE_RECEIVED)).toEqual([]);
    expect(statusOf(next, 'desk')).toBe('waiting');
  });
});

describe('the saga', () => {
  afterEach(() => jest.useRealTimers());

  test('does nothing when it is run a second time', async () => {
    const { network, desk, reader } = await deskAndReader();
    expect(reader.sagas.run(ElectronReduxCommSaga).isRunning()).toBe(false);
    send(desk, ping(1), 'reader');
    await network.settle();
    expect(payloadsOf(reader, 'PING')).toEqual([1]);
  });

  test.each([false, true])(
    'when cancelled, makes subscriptions stale and reports NO_SAGA, and recovers when run again',
    async (enhancerLast) => {
      jest.useFakeTimers();
      const { network, desk, reader, probe } = await deskAndReader({ enhancerLast });
      reader.task.cancel();
      expect(statusOf(reader, 'desk')).toBe('stale');
      expect(await probe()).toEqual([]);
      send(desk, ping(1), 'reader');
      await jest.advanceTimersByTimeAsync(3000);
      expect(codesOf(reader)).toEqual(['NO_SAGA']);

      reader.runSaga();
      await network.settle();
      expect([payloadsOf(reader, 'PING'), mirrorOf(reader, 'desk')]).toEqual([[1], { n: 1 }]);
    },
  );
});
