/** @jest-environment jsdom */
import { COMM_ERROR } from 'electron-redux-comm';
import { act, StrictMode, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { Provider, useSelector } from 'react-redux';
import { makeStore, startNetwork } from '../support/network';
import { codesOf, payloadsOf, send } from '../support/stores';

globalThis.IS_REACT_ACT_ENVIRONMENT = true;

const REPLACED = {
  code: 'STORE_REPLACED',
  message: expect.stringMatching(/newer store.*StrictMode/),
};

async function replace() {
  const network = startNetwork();
  const old = network.open('a');
  const next = makeStore(old.connection);
  await network.settle();
  return { network, old, next };
}

test.each([
  ['dispatch', (store) => store.dispatch({ type: 'ANY' })],
  ['subscribe', (store) => store.subscribe(() => {})],
])('the first %s on a store that was replaced is reported there, once', async (_, use) => {
  const { network, old, next } = await replace();
  expect(old.errors).toEqual([]);
  for (let n = 0; n < 2; n++) {
    use(old);
    await network.settle();
  }
  expect([old.errors, payloadsOf(old, COMM_ERROR), next.errors]).toEqual([
    [REPLACED],
    [REPLACED],
    [],
  ]);
});

test("a replaced store's Global Actions are refused with an error that explains why", async () => {
  const { network, old } = await replace();
  send(old, { type: 'PING' }, 'b');
  await network.settle();
  expect(old.errors).toMatchObject([{ ...REPLACED, code: 'PEER_GONE' }]);
});

test('a replaced store reports nothing once the app has disconnected it', async () => {
  const { network, old } = await replace();
  old.disconnect();
  old.dispatch({ type: 'ANY' });
  await network.settle();
  expect(old.errors).toEqual([]);
});

test('if an incoming action causes the store to be recreated, the rest of its batch is returned', async () => {
  const network = startNetwork();
  const [a, b] = [network.open('a'), network.open('b')];
  await network.settle();
  const stop = b.subscribe(() => {
    stop();
    makeStore(b.connection);
  });
  for (const payload of [1, 2]) send(a, { type: 'PING', payload }, 'b');
  await network.settle();
  expect(a.errors).toMatchObject([
    { code: 'PEER_GONE', delivered: 'no', actions: [{ payload: 2 }] },
  ]);
});

test('under StrictMode, the store in use is either connected or reports STORE_REPLACED', async () => {
  const network = startNetwork();
  const connection = network.connect('a');
  const made = [];
  let used;
  const Name = () => useSelector((state) => state.ElectronReduxComm.windowName) ?? null;
  function App() {
    [used] = useState(() => made[made.push(makeStore(connection)) - 1]);
    return (
      <Provider store={used}>
        <Name />
      </Provider>
    );
  }
  const root = createRoot(document.createElement('div'));
  await act(async () =>
    root.render(
      <StrictMode>
        <App />
      </StrictMode>,
    ),
  );
  await act(network.settle);
  // React 18 keeps the second store, and 19 the first.
  expect(made).toHaveLength(2);
  expect(codesOf(used)).toEqual(used === made[1] ? [] : ['STORE_REPLACED']);
  await act(async () => root.unmount());
});
