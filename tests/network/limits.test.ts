/**
 * The router's `limits` on size, depth, held actions and backlog, and recovery after exceeding one.
 */
import { subscribeToWindowState, unsubscribeFromWindowState } from 'electron-redux-comm';
import { makeStore, startNetwork } from '../support/network';
import { codesOf, following, mirrorOf, payloadsOf, send, statusOf } from '../support/stores';
import { tapped } from '../support/wire';

const ping = (payload) => ({ type: 'PING', payload });
const text = (length, letter = 'x') => letter.repeat(length);
const nest = (depth) => (depth > 0 ? [nest(depth - 1)] : 0);
const overLimit = (name) => ({ code: 'LIMIT_EXCEEDED', message: expect.stringContaining(name) });

test.each([
  ['holdBytes', ['x', 'x']],
  ['holdTotalBytes', ['x', 'y']],
])(
  'a batch that exceeds %s is refused in one error, and actions that are already held stay',
  async (name, targets) => {
    const network = startNetwork({ limits: { [name]: 1000 } });
    const a = network.open('a');
    send(a, ping(text(600)), targets[0]);
    await network.settle();
    const refused = [ping(text(300)), ping(text(301))];
    for (const action of refused) send(a, action, targets[1]);
    await network.settle();
    expect(a.errors).toMatchObject([{ ...overLimit(name), actions: refused, delivered: 'no' }]);
    const x = network.open('x');
    await network.settle();
    expect(payloadsOf(x, 'PING')).toEqual([text(600)]);
  },
);

describe.each([
  ['knows the limits', true],
  ['has not received the limits yet', false],
])('a sender that %s', (_, hasJoined) => {
  test.each([
    ['messageBytes', { messageBytes: 1000 }, text(900), text(1000)],
    ['depth', { depth: 8 }, nest(7), nest(9)],
  ])('loses only the action that exceeds %s', async (_, limits, fitting, excessive) => {
    const network = startNetwork({ limits });
    const [a, b] = ['a', 'b'].map((name) => network.open(name));
    if (hasJoined) await network.settle();
    for (const payload of [fitting, excessive, fitting]) send(a, ping(payload), 'b');
    await network.settle();
    expect(payloadsOf(b, 'PING')).toEqual([fitting, fitting]);
    expect(a.errors).toMatchObject([
      { code: 'LIMIT_EXCEEDED', target: 'b', delivered: 'no', actions: [{ type: 'PING' }] },
    ]);
  });
});

test('a large body that is refused before parsing is still returned to its sender', async () => {
  const network = startNetwork({ limits: { depth: 8 } });
  network.open('b');
  const a = network.open('a');
  send(a, ping([text(2 ** 20), nest(50)]), 'b');
  await network.settle();
  expect(a.errors).toMatchObject([{ code: 'LIMIT_EXCEEDED', actions: [{ type: 'PING' }] }]);
});

test.each([
  ['too large', { messageBytes: 1000 }, text(1000)],
  ['too deep', { depth: 8 }, nest(20)],
])('state that is %s stalls its subscription until it fits', async (_, limits, App) => {
  const network = startNetwork({ limits });
  const desk = network.open('desk', { state: { App } });
  const reader = network.open('reader', following('desk', { App: true }));
  await network.settle();
  expect([codesOf(desk), statusOf(reader, 'desk')]).toEqual([['LIMIT_EXCEEDED'], 'stale']);
  desk.set('App', 1);
  await network.settle();
  expect(mirrorOf(reader, 'desk')).toEqual({ App: 1 });
});

test('a filter that is too large to send is reported once, and does not block other subscriptions', async () => {
  const network = startNetwork({ limits: { messageBytes: 1000 } });
  for (const name of ['x', 'y']) network.open(name, { state: { App: name } });
  const reader = network.open('reader');
  await network.settle();
  reader.dispatch(subscribeToWindowState('x', { [text(1000)]: true }));
  reader.dispatch(subscribeToWindowState('y', { App: true }));
  await network.settle();
  send(reader, ping(1), 'x');
  await network.settle();
  expect(reader.errors).toMatchObject([{ ...overLimit('messageBytes'), target: 'x' }]);
  expect(mirrorOf(reader, 'y')).toEqual({ App: 'y' });
});

test('one window may have at most 10,000 state subscriptions to another', async () => {
  const network = startNetwork();
  network.open('desk', { state: { n: 1 } });
  const subscribeTo = Array.from({ length: 10_001 }, (_, id) => ({
    windowName: 'desk',
    stateFilter: { n: true },
    id: String(id),
    merge: false,
  }));
  const reader = network.open('reader', { subscribeTo });
  await network.settle();
  expect(['9999', '10000'].map((id) => statusOf(reader, 'desk', id))).toEqual(['live', 'stale']);
  expect(reader.errors).toMatchObject([overLimit('10000 subscriptions')]);
});

describe('a window that hangs', () => {
  const backlogBytes = 10_000;

  /**
   * Starts a `reader` that subscribes to a `desk`. `flood` pauses a window and fills its backlog.
   */
  async function start(App = '') {
    const network = startNetwork({ limits: { backlogBytes } });
    const { connection, takeSent } = tapped(network);
    const desk = makeStore(connection, { windowName: 'desk', state: { App } });
    const reader = network.open('reader', following('desk', { App: true }));
    const other = network.open('other');
    await network.settle();
    async function flood(name, hungWindows = 1) {
      const resume = network.pause(name);
      for (let count = 0; count < 20; count++) {
        send(other, ping([count, text(1000)]), name);
        await network.settle();
        expect(network.router.retained().backlog).toBeLessThanOrEqual(hungWindows * backlogBytes);
      }
      return resume;
    }
    return { network, desk, reader, other, flood, takeSent };
  }

  test('has at most backlogBytes queued in main, and each action is delivered or returned', async () => {
    const { network, reader, other, flood } = await start();
    (await flood('reader'))();
    await network.settle();
    const returned = other.errors.flatMap(({ actions }) => actions);
    const counts = [...reader.seen('PING'), ...returned].map(({ payload }) => payload[0]);
    expect(counts).toEqual([...Array(20).keys()]);
    expect(other.errors[0]).toMatchObject({ ...overLimit('backlogBytes'), delivered: 'no' });
    expect(reader.errors).toMatchObject([overLimit('backlogBytes')]);
    expect(network.router.retained().backlog).toBe(0);
  });

  test('gets an up-to-date mirror and list of windows when it resumes', async () => {
    const { network, desk, reader, flood } = await start();
    const resume = await flood('reader');
    desk.set('App', 'missed');
    network.close('other');
    await network.settle();
    resume();
    await network.settle();
    expect(mirrorOf(reader, 'desk')).toEqual({ App: 'missed' });
    expect(reader.getState().ElectronReduxComm.windows).toEqual(['desk', 'reader']);
  });

  test('learns that its subscription stalled meanwhile', async () => {
    const { network, desk, reader, flood } = await start();
    const resume = await flood('reader');
    desk.set('App', Symbol());
    await network.settle();
    resume();
    await network.settle();
    expect(statusOf(reader, 'desk')).toBe('stale');
  });

  test('learns who subscribed and unsubscribed meanwhile', async () => {
    const { network, desk, reader, other, flood, takeSent } = await start();
    const resume = await flood('desk');
    reader.dispatch(unsubscribeFromWindowState('desk'));
    other.dispatch(subscribeToWindowState('desk', { Nothing: true }));
    await network.settle();
    resume();
    await network.settle();
    expect(statusOf(other, 'desk')).toBe('live');
    takeSent();
    desk.set('App', 'unwanted');
    await network.settle();
    expect(takeSent()).toEqual([]);
  });

  test('learns of an unsubscribe from a window that hung for even longer', async () => {
    const { network, desk, reader, flood, takeSent } = await start();
    const resumeDesk = await flood('desk');
    reader.dispatch(unsubscribeFromWindowState('desk'));
    await network.settle();
    for (const resume of [resumeDesk, await flood('reader', 2)]) {
      resume();
      await network.settle();
    }
    takeSent();
    desk.set('App', 'unwanted');
    await network.settle();
    expect(takeSent()).toEqual([]);
  });

  test('and then crashes has its senders learn which actions may have arrived', async () => {
    const network = startNetwork();
    const a = network.open('a');
    network.open('b');
    await network.settle();
    network.pause('b');
    for (const payload of [text(2 ** 22), 'kept back']) send(a, ping(payload), 'b');
    await network.settle();
    network.crash('b');
    await network.settle();
    expect(
      a.errors.map(({ code, delivered, actions }) => [code, delivered, actions.length]),
    ).toEqual([
      ['PEER_GONE', 'unknown', 1],
      ['PEER_GONE', 'no', 1],
    ]);
  });

  test('a responsive window, by contrast, receives a snapshot larger than backlogBytes', async () => {
    const { reader } = await start(text(2 * backlogBytes));
    expect(reader.getState().App).toHaveLength(2 * backlogBytes);
    expect(reader.errors).toEqual([]);
  });
});
