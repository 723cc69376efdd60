import { startNetwork } from '../support/network';
import { send } from '../support/stores';
import { rawPage } from '../support/wire';

/** What a window that has sent `count` actions, and then received one, tells main of them. */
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

test('debug keeps the last Global Actions, as they were then', async () => {
  expect(await historyAfter(5, { enabled: true, numOfActionsToStore: 2 })).toMatchObject([
    { direction: 'sent', peers: ['b'], action: '{"type":"PING","payload":{"n":4}}' },
    { direction: 'received', peers: ['b'], action: '{"type":"PONG"}' },
  ]);
});

test.each([
  [{ enabled: true }, 15],
  [{ numOfActionsToStore: 5 }, 0],
  [undefined, 0],
])('with debug: %j it keeps %i', async (debug, length) => {
  expect(await historyAfter(20, debug)).toHaveLength(length);
});

test('a window gets no answer to what only main may ask', async () => {
  const network = startNetwork();
  const a = network.open('a', { debug: { enabled: true }, state: { n: 0 } });
  const page = rawPage(network, 'page');
  await network.settle();
  const action = { type: 'SET', slice: 'n', value: 1 };
  page.post('inspect', 'a', { kind: 'inspect' }, { kind: 'read' }, { kind: 'dispatch', action });
  await network.settle();
  expect([page.received('deliver'), a.getState().n]).toEqual([[], 0]);
});
