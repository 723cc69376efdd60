/** How `launchApp` observes a store's actions, tested in memory to control the timing. */
import { connect } from 'electron-redux-comm';
import { createObserver } from '../../lib/testing/electron/store-observer';
import { createProcess } from '../../lib/testing/electron/app-process';
import { makeStore, startNetwork } from '../support/network';

/**
 * Joins the router as `launchApp` does. Frames for the tester are queued until `catchUp` is called.
 * With `isLate`, the tester's own frames are queued too, including its hello.
 */
function joinAsTester(network, { isLate = false } = {}) {
  const unsent = [];
  const waiting = [];
  let receive;
  const session = network.router.open({
    isTester: true,
    place: {},
    send: (frame) => waiting.push(frame),
    defaultName: () => 'test',
    admit() {},
  });
  const send = (frame) => (isLate ? unsent.push(frame) : session.receive(frame));
  const transport = { send, listen: (listener) => (receive = listener) };
  const link = connect({ transport });

  async function catchUp() {
    isLate = false;
    unsent.splice(0).forEach(session.receive);
    await network.settle();
    while (waiting.length > 0) {
      receive(waiting.shift());
      await network.settle();
    }
  }
  return { desk: createProcess(link, createObserver(link), 'desk', 10_000), catchUp };
}

test('clearActions also clears the actions of a store that the test has not discovered yet', async () => {
  const network = startNetwork();
  const { desk, catchUp } = joinAsTester(network);
  await catchUp();
  const store = network.open('desk');
  await network.settle();
  store.dispatch({ type: 'STEP', payload: 'old' });
  await network.settle();

  await Promise.all([desk.clearActions(), catchUp()]);
  store.dispatch({ type: 'STEP', payload: 'new' });
  await catchUp();

  expect(await desk.waitForAction('STEP')).toEqual({ type: 'STEP', payload: 'new' });
});

test('clearActions waits until the test has joined, so that no later action is missed', async () => {
  const network = startNetwork();
  const store = network.open('desk');
  await network.settle();
  const { desk, catchUp } = joinAsTester(network, { isLate: true });

  const stepped = desk.clearActions().then(() => store.dispatch({ type: 'STEP' }));
  await network.settle();
  await Promise.all([stepped, catchUp()]);
  await catchUp();

  expect(await desk.waitForAction('STEP', { timeoutMs: 500 })).toEqual({ type: 'STEP' });
});

test.each(['new', 'made again'])(
  'the first actions of a store that is %s are recorded',
  async (kind) => {
    const network = startNetwork();
    const { desk, catchUp } = joinAsTester(network);
    const connection = network.connect('desk');
    if (kind !== 'new') makeStore(connection);
    await catchUp();

    makeStore(connection).dispatch({ type: 'FIRST' });
    await catchUp();

    expect(await desk.waitForAction('FIRST', { timeoutMs: 500 })).toEqual({ type: 'FIRST' });
  },
);
