import { connect } from 'electron-redux-comm';
import { createObserver } from '../../lib/testing/electron/observer';
import { createProcess } from '../../lib/testing/electron/process';
import { startNetwork } from '../support/network';

/** Joins as `launchApp` does. What is sent to it waits until `catchUp` is called. */
function joinAsTester(network) {
  const waiting = [];
  let receive;
  const session = network.router.open({
    isTester: true,
    place: {},
    send: (frame) => waiting.push(frame),
    defaultName: () => 'test',
    admit() {},
  });
  const transport = { send: session.receive, listen: (listener) => (receive = listener) };
  const link = connect({ transport });

  async function catchUp() {
    await network.settle();
    while (waiting.length > 0) {
      receive(waiting.shift());
      await network.settle();
    }
  }
  return { desk: createProcess(link, createObserver(link), 'desk', 10_000), catchUp };
}

test('clearActions forgets the actions of a store that the test has not yet heard of', async () => {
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
