/** `sendAction` and `settled`, which let an app wait until an action has taken effect. */
import { ALL_WINDOWS, sendAction } from 'electron-redux-comm';
import { startNetwork } from '../support/network';
import { increment, shareAmong } from '../support/shared';
import { codesOf, following, mirrorOf, payloadsOf, throwingOn } from '../support/stores';
import { add, expectLists, syncAmong } from '../support/sync';

const from = ({ connection }, options = {}) => ({ connection, ...options });
const PING = { type: 'PING', payload: 1 };

describe('sendAction', () => {
  test("resolves when the result is in the sender's mirror and synced slices", async () => {
    const answering = (store) => (next) => (action) => {
      if (action.type === 'PING') store.dispatch(add('answer'));
      return next(action);
    };
    const { a } = await syncAmong(['a', 'b'], {
      a: following('b', { own: true }, { merge: false }),
      b: { middleware: [answering] },
    });
    await sendAction(PING, 'b', from(a));
    expectLists([a], ['answer']);
    expect(mirrorOf(a, 'b')).toEqual({ own: ['answer'] });
  });

  test.each([[['b', 'ELECTRON_PROCESS']], [ALL_WINDOWS]])(
    'waits for each of %j',
    async (target) => {
      const { network, main, a, b } = await syncAmong(['a', 'b']);
      const resume = network.pause('b');
      let isDone = false;
      const sent = sendAction(PING, target, from(a)).then(() => (isDone = true));
      await network.settle();
      expect([payloadsOf(main, 'PING'), isDone]).toEqual([[1], false]);
      resume();
      await sent;
      expect(b.seen('PING')).toEqual([{ ...PING, meta: expect.anything() }]);
    },
  );

  test('waits for a window that has not opened yet, works without a store, and can target the sender', async () => {
    const network = startNetwork();
    const sent = sendAction(PING, 'b', { connection: network.connect('a') });
    const b = network.open('b');
    await sent;
    await sendAction(PING, 'b', from(b));
    expect(payloadsOf(b, 'PING')).toEqual([1, 1]);
  });

  test.each([
    ['NOT_ALLOWED', { accept: () => false }, PING],
    ['DISPATCH_FAILED', { reducers: { bomb: throwingOn('PING') } }, PING],
    ['INVALID_MESSAGE', {}, { ...PING, payload() {} }],
  ])('rejects with %s instead of dispatching a COMM_ERROR', async (code, setUp, action) => {
    const { network, a } = await syncAmong(['a', 'b'], { b: setUp });
    await expect(sendAction(action, 'b', from(a))).rejects.toMatchObject({ code, target: 'b' });
    await network.settle();
    expect(a.errors).toEqual([]);
  });

  test('rejects, and does not throw, for a wrong argument', async () => {
    await expect(sendAction('PING', 'b')).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
  });

  test('rejects if no window takes the name, or if the target closes before it answers', async () => {
    const { network, a } = await syncAmong(['a', 'b'], {}, { limits: { holdMs: 1 } });
    await expect(sendAction(PING, 'c', from(a))).rejects.toMatchObject({ code: 'PEER_NOT_FOUND' });
    network.pause('b');
    const sent = sendAction(PING, 'b', from(a)).catch((error) => error);
    await network.settle();
    network.close('b');
    expect(await sent).toMatchObject({ code: 'PEER_GONE', delivered: 'unknown' });
  });

  test('gives up at a timeout or an abort, and sends nothing if aborted already', async () => {
    const { network, a, b } = await syncAmong(['a', 'b']);
    const resume = network.pause('b');
    const attempt = (options) => sendAction(PING, 'b', from(a, options)).catch((error) => error);
    expect(await attempt({ timeoutMs: 1 })).toMatchObject({ code: 'TIMEOUT' });
    const controller = new AbortController();
    const aborted = attempt({ signal: controller.signal });
    controller.abort();
    expect(await aborted).toMatchObject({ code: 'ABORTED', delivered: 'unknown' });
    expect(await attempt({ signal: controller.signal })).toMatchObject({ delivered: 'no' });
    resume();
    await network.settle();
    expect([payloadsOf(b, 'PING'), a.errors]).toEqual([[1, 1], []]);
  });
});

describe('settled', () => {
  test('resolves when main has ordered, or refused, the earlier actions', async () => {
    const accept = ({ payload }) => payload !== 'bad';
    const { main, a } = await syncAmong(['a'], { main: { accept } });
    ['good', 'bad'].forEach((item) => a.dispatch(add(item)));
    await a.settled();
    expectLists([main, a], ['good']);
    expect(codesOf(a)).toEqual(['NOT_ALLOWED']);
  });

  test('resolves in main, and in a store that syncs nothing', async () => {
    const { network, main } = await syncAmong([]);
    main.dispatch(add(1));
    const stores = [main, network.open('plain')];
    expect(await Promise.all(stores.map((store) => store.settled()))).toHaveLength(2);
  });

  test("waits for a shared store's conflicted writes to be retried", async () => {
    const { main, a, b } = await shareAmong(['a', 'b'], 0);
    for (const store of [a, b, main]) store.setState(increment);
    await Promise.all([a.settled(), b.settled()]);
    expect(main.getState()).toBe(3);
  });

  test('rejects if the store disconnects first', async () => {
    const { network, a } = await syncAmong(['a']);
    network.pause('a');
    a.dispatch(add(1));
    const settled = a.settled();
    a.disconnect();
    await expect(settled).rejects.toMatchObject({ code: 'ABORTED' });
  });
});
