/** Window names: generated names, conflicts, renaming, and `waitForWindow`. */
import {
  connect,
  ELECTRON_PROCESS_NAME,
  getActionSource,
  getCurrentWindowName,
  getListOfAllWindows,
  waitForWindow,
  WINDOW_JOINED,
  WINDOW_LEFT,
} from 'electron-redux-comm';
import { makeStore, startNetwork } from '../support/network';
import { codesOf, following, payloadsOf, send, statusOf } from '../support/stores';

const PING = { type: 'PING' };
const nameOf = (store) => getCurrentWindowName(store.getState());

afterEach(() => jest.useRealTimers());

test('a window that gives no name gets an unused generated name', async () => {
  const network = startNetwork();
  const stores = [network.open('window-2'), network.open(), network.open(), network.openMain()];
  expect(stores.map(nameOf)).toEqual(['window-2', undefined, undefined, ELECTRON_PROCESS_NAME]);
  await network.settle();
  expect(stores.map(nameOf)).toEqual(['window-2', 'window-2+', 'window-3', ELECTRON_PROCESS_NAME]);
});

test.each(['__proto__', 'constructor', 'line\nbreak\t"é😀'])(
  '%j works as a window name',
  async (name) => {
    const network = startNetwork();
    const odd = network.open(name, { state: { n: 1 } });
    const a = network.open('a', following(name, { n: true }));
    send(odd, PING, 'a');
    await network.settle();
    expect([a.seen('PING').map(getActionSource), a.getState().n]).toEqual([[name], 1]);
  },
);

describe('a name that is taken', () => {
  test.each(['a', 'core', ELECTRON_PROCESS_NAME])(
    '%s is refused to a second page',
    async (name) => {
      const network = startNetwork();
      network.openMain({ windowName: 'core' });
      const a = network.open('a');
      await network.settle();
      const second = network.open(name);
      await network.settle();
      expect([codesOf(second), codesOf({ errors: network.routerErrors })]).toEqual([
        ['NAME_TAKEN'],
        ['NAME_TAKEN'],
      ]);
      expect(getListOfAllWindows(a.getState())).toEqual(['a']);
    },
  );

  test('every action that the refused page sends is returned, even one addressed to that name', async () => {
    const network = startNetwork();
    const a = network.open('a');
    const b = network.open('b');
    const second = network.open('a');
    send(second, { type: 'EARLY' }, ['b', 'b']);
    await network.settle();
    send(second, { type: 'LATE' }, 'a');
    await network.settle();
    expect(second.errors.slice(1)).toMatchObject([
      { code: 'NAME_TAKEN', target: 'b', delivered: 'no', actions: [{ type: 'EARLY' }] },
      { code: 'NAME_TAKEN', target: 'a', delivered: 'no', actions: [{ type: 'LATE' }] },
    ]);
    expect([a, b, second].flatMap((store) => store.seen('EARLY', 'LATE'))).toEqual([]);
  });

  test('an action that a page sent before asking for the name is not reported as lost', async () => {
    const network = startNetwork();
    const a = network.open('a');
    const first = network.open();
    const resume = network.pause(first.connection);
    send(first, PING, 'a');
    await network.settle();
    const second = makeStore(first.connection, { windowName: 'a' });
    await network.settle();
    resume();
    await network.settle();
    expect(a.seen('PING')).toHaveLength(1);
    expect(second.errors).toEqual([{ code: 'NAME_TAKEN', message: expect.any(String) }]);
  });

  test('is requested again when the refused page recreates its store', async () => {
    const network = startNetwork();
    network.open('a');
    const second = network.open('a');
    await network.settle();
    network.close('a');
    const third = makeStore(second.connection, { windowName: 'a' });
    await network.settle();
    expect([third.connection.windowName, third.errors]).toEqual(['a', []]);
  });

  test('is refused to main, which keeps its default name and can still send to that window', async () => {
    const network = startNetwork();
    const a = network.open('a');
    await network.settle();
    const main = network.openMain({ windowName: 'a' });
    await network.settle();
    send(main, PING, 'a');
    await network.settle();
    expect([codesOf(main), nameOf(main)]).toEqual([['NAME_TAKEN'], ELECTRON_PROCESS_NAME]);
    expect(payloadsOf(main, WINDOW_JOINED)).toEqual([{ windowName: 'a' }]);
    expect([a.seen('PING').length, main.seen('PING').length]).toEqual([1, 0]);
  });
});

test('a rename frees the old name, and receives the actions and subscriptions that wait for the new one', async () => {
  const network = startNetwork();
  const old = network.open('old');
  const subscribeTo = ['old', 'new'].map((windowName) => ({ windowName, actionTypes: ['X'] }));
  const a = network.open('a', { subscribeTo });
  send(a, PING, 'new');
  await network.settle();
  const renamed = makeStore(old.connection, { windowName: 'new' });
  await network.settle();
  expect(renamed.seen('PING')).toHaveLength(1);
  expect(payloadsOf(a, WINDOW_LEFT)).toEqual([{ windowName: 'old' }]);
  expect(payloadsOf(renamed, WINDOW_JOINED)).toEqual([{ windowName: 'a' }]);
  expect([statusOf(a, 'old'), statusOf(a, 'new')]).toEqual(['stale', 'live']);
});

test('connect names a page that has no store, and reports its errors to onError', async () => {
  const network = startNetwork();
  const errors = [];
  const [first, second] = [1, 2].map(() =>
    connect({ transport: network.transport(), windowName: 'a', onError: (e) => errors.push(e) }),
  );
  expect(first.windowName).toBeUndefined();
  await network.settle();
  expect([first.windowName, second.windowName]).toEqual(['a', undefined]);
  expect(codesOf({ errors })).toEqual(['NAME_TAKEN']);
});

describe('waitForWindow', () => {
  test('resolves when the window joins, or at once if it has already joined', async () => {
    const network = startNetwork();
    const connection = network.connect('a');
    const joined = jest.fn();
    void waitForWindow('b', { connection }).then(joined);
    await network.settle();
    expect(joined).not.toHaveBeenCalled();
    network.connect('b');
    await network.settle();
    expect(joined).toHaveBeenCalled();
    await expect(waitForWindow(ELECTRON_PROCESS_NAME, { connection })).resolves.toBeUndefined();
  });

  test('rejects after timeoutMs', async () => {
    jest.useFakeTimers();
    const waiting = waitForWindow('b', { connection: startNetwork().main, timeoutMs: 100 });
    jest.advanceTimersByTime(100);
    await expect(waiting).rejects.toMatchObject({ code: 'TIMEOUT', target: 'b' });
  });

  test('rejects if this page cannot join', async () => {
    const connection = startNetwork().connect(ELECTRON_PROCESS_NAME, { onError() {} });
    await expect(waitForWindow('b', { connection })).rejects.toMatchObject({ code: 'NAME_TAKEN' });
  });
});
