/** The history of Global Actions that a store keeps when its `debug` option is enabled. */
import { startNetwork } from '../support/network';
import { send } from '../support/stores';
import { rawPage } from '../support/wire';

/** The history that a window reports to main after it has sent `count` actions and received one. */
async function historyAfter(count, debug) {
  const network = startNetwork();
  const a = network.open('a', { debug });
  const b = network.open('b');
  const payload = { n: 0 };
  for (; payload.n < count; payload.n++) send(a, { type: 'PING', payload }, 'b');
  send(b, { type: 'PONG' }, 'a');
  await network.settle();

  const answers = [];
  network.main.plug({ inspect: { receive: (messages) => answers.push(...messages) } });
  network.main.send([a.connection.self.id], 'inspect', { kind: 'inspect' });
  await network.settle();
  return answers[0].history;
}

test('debug keeps the last Global Actions, with their values at the time of sending', async () => {
  expect(await historyAfter(5, { enabled: true, numOfActionsToStore: 2 })).toMatchObject([
    { direction: 'sent', peers: ['b'], action: '{"type":"PING","payload":{"n":4}}' },
    { direction: 'received', peers: ['b'], action: '{"type":"PONG"}' },
  ]);
});

test.each([
  [{ enabled: true }, 15],
  [{ numOfActionsToStore: 5 }, 0],
  [undefined, 0],
])('with debug: %j the history has %i actions', async (debug, length) => {
  expect(await historyAfter(20, debug)).toHaveLength(length);
});

test('inspect requests from a window are ignored', async () => {
  const network = startNetwork();
  const a = network.open('a', { debug: { enabled: true }, state: { n: 0 } });
  const page = rawPage(network, 'page');
  await network.settle();
  const action = { type: 'SET', slice: 'n', value: 1 };
  page.post('inspect', 'a', { kind: 'inspect' }, { kind: 'read' }, { kind: 'dispatch', action });
  await network.settle();
  expect([page.received('deliver'), a.getState().n]).toEqual([[], 0]);
});
