/** The router's hold queue, which keeps Global Actions for a target that has not joined yet. */
import { ALL_WINDOWS, ELECTRON_PROCESS_NAME } from 'electron-redux-comm';
import { startNetwork } from '../support/network';
import { codesOf, payloadsOf, send } from '../support/stores';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

const ping = (payload) => ({ type: 'PING', payload });

test('held actions arrive in order, ahead of later ones, even if their sender has closed', async () => {
  const network = startNetwork();
  const [a, b] = ['a', 'b'].map((name) => network.open(name));
  for (const [payload, sender] of [a, b, a].entries()) {
    send(sender, ping(payload), 'late');
    await network.settle();
  }
  network.close('a');
  const late = network.open('late');
  send(b, ping(3), 'late');
  await network.settle();
  expect(payloadsOf(late, 'PING')).toEqual([0, 1, 2, 3]);
  expect(network.router.retained()).toEqual({ held: 0, backlog: 0 });
  expect(jest.getTimerCount()).toBe(0);
});

test("an action is held until the target's saga runs, unless it was sent to ALL_WINDOWS", async () => {
  const network = startNetwork();
  const late = network.open('late', { runSaga: false });
  const a = network.open('a');
  send(a, ping('held'), 'late');
  send(a, ping('all'), ALL_WINDOWS);
  await network.settle();
  expect(payloadsOf(late, 'PING')).toEqual([]);
  late.runSaga();
  await network.settle();
  expect(payloadsOf(late, 'PING')).toEqual(['held']);
});

test("an action held for both of main's names arrives once", async () => {
  const network = startNetwork();
  send(network.open('a'), ping(1), ['core', ELECTRON_PROCESS_NAME]);
  await network.settle();
  const main = network.openMain({ windowName: 'core' });
  await network.settle();
  expect(payloadsOf(main, 'PING')).toEqual([1]);
});

test('each action expires 30 s after it was sent, and is not delivered afterwards', async () => {
  const network = startNetwork();
  const a = network.open('a');
  send(a, ping(1), 'late');
  send(a, ping(2), 'late');
  await jest.advanceTimersByTimeAsync(10_000);
  send(a, ping(3), 'late');
  await jest.advanceTimersByTimeAsync(19_999);
  expect(a.errors).toEqual([]);

  await jest.advanceTimersByTimeAsync(1);
  const late = network.open('late');
  await network.settle();
  expect(a.errors).toEqual([
    {
      code: 'PEER_NOT_FOUND',
      message: expect.stringMatching(/PING and 1 more did not reach "late".*holdMs/),
      target: 'late',
      delivered: 'no',
      actions: [ping(1), ping(2)],
    },
  ]);
  expect(payloadsOf(late, 'PING')).toEqual([3]);
});

test('the expiry error mentions the saga if the target has joined but has no store', async () => {
  const network = startNetwork({ limits: { holdMs: 50 } });
  const a = network.open('a');
  send(a, ping(1));
  await jest.advanceTimersByTimeAsync(50);
  expect(a.errors).toMatchObject([{ message: expect.stringContaining('ElectronReduxCommSaga') }]);
});

test("an expired action is reported to the router's onError if its sender has closed", async () => {
  const network = startNetwork();
  send(network.open('a'), ping(1), 'late');
  network.close('a');
  await jest.advanceTimersByTimeAsync(30_000);
  expect(network.routerErrors).toMatchObject([
    { code: 'PEER_NOT_FOUND', source: 'a', target: 'late' },
  ]);
});

test('a holdMs above the maximum delay of setTimeout does not expire early', async () => {
  const network = startNetwork({ limits: { holdMs: 2 ** 32 } });
  const a = network.open('a');
  send(a, ping(1), 'late');
  await jest.advanceTimersByTimeAsync(2 ** 32 - 1);
  expect(a.errors).toEqual([]);
  await jest.advanceTimersByTimeAsync(1);
  expect(codesOf(a)).toEqual(['PEER_NOT_FOUND']);
});

test('stopping the router returns held actions to their senders', async () => {
  const network = startNetwork();
  const a = network.open('a');
  send(a, ping(1), 'late');
  await network.settle();
  network.router.stop();
  await network.settle();
  expect(a.errors).toContainEqual(
    expect.objectContaining({ code: 'NO_ROUTER', actions: [ping(1)] }),
  );
});
