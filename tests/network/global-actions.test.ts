/** Global Actions: their targets, what arrives, and how failures are reported. */
import {
  ALL_WINDOWS,
  COMM_ERROR,
  connect,
  ELECTRON_PROCESS_NAME,
  getActionSource,
  makeGlobalAction,
  WINDOW_JOINED,
} from 'electron-redux-comm';
import { List, Map as ImmutableMap } from 'immutable';
import { END } from 'redux-saga';
import { put, takeEvery } from 'redux-saga/effects';
import { makeStore, startNetwork } from '../support/network';
import { codesOf, payloadsOf, send, throwingOn } from '../support/stores';
import { tapped } from '../support/wire';

const PING = { type: 'PING' };
const sourcesOf = (store) => store.seen('PING').map(getActionSource);

describe('a Global Action can target', () => {
  test.each([
    ['a name', 'b', ['b']],
    ['several names, one of them twice', ['b', 'c', 'b'], ['b', 'c']],
    ['main, by default', undefined, ['main']],
    ["both of main's names", ['core', ELECTRON_PROCESS_NAME], ['main']],
    ['all but the sender', ALL_WINDOWS, ['main', 'b', 'c']],
    ['the sender and another', ['a', 'b'], ['a', 'b']],
    ['nobody', [], []],
  ])('%s', async (_, target, expected) => {
    const network = startNetwork();
    const stores = { main: network.openMain({ windowName: 'core' }) };
    for (const name of ['a', 'b', 'c']) stores[name] = network.open(name);
    await network.settle();
    send(stores.a, PING, target);
    await network.settle();
    for (const [name, store] of Object.entries(stores)) {
      expect([name, sourcesOf(store)]).toEqual([name, expected.includes(name) ? ['a'] : []]);
      expect(store.errors).toEqual([]);
    }
  });

  test("main's source is ELECTRON_PROCESS_NAME whatever its name, and works as a target", async () => {
    const network = startNetwork();
    const main = network.openMain({ windowName: 'core' });
    const a = network.open('a');
    send(main, PING, ['a', 'core']);
    await network.settle();
    expect([...sourcesOf(a), ...sourcesOf(main)]).toEqual(Array(2).fill(ELECTRON_PROCESS_NAME));
    send(a, { type: 'PONG' }, sourcesOf(a)[0]);
    await network.settle();
    expect(main.seen('PONG')).toHaveLength(1);
  });
});

describe("a Global Action to the sender's own name", () => {
  test('does not leave the window, and is not checked by accept', async () => {
    const network = startNetwork();
    const { connection, takeSent } = tapped(network);
    const a = makeStore(connection, { windowName: 'a', accept: () => false });
    send(a, PING, 'a');
    await network.settle();
    expect(sourcesOf(a)).toEqual(['a']);
    expect(takeSent()).toEqual([]);
  });

  test('arrives with the rest of a burst that was sent before the saga started', async () => {
    const network = startNetwork();
    const a = network.open('a', { runSaga: false });
    const numbers = [...Array(10_000).keys()];
    for (const payload of numbers) send(a, { type: 'PING', payload }, 'a');
    await network.settle();
    a.runSaga();
    await network.settle();
    expect(payloadsOf(a, 'PING')).toEqual(numbers);
    expect(a.errors).toEqual([]);
  });

  test('keeps its order if the window learns its generated name between two sends', async () => {
    const network = startNetwork();
    const { send: carry, listen } = network.transport();
    const late = [];
    const slowly = (frame) => (frame.includes('PING') ? late.push(frame) : carry(frame));
    const a = makeStore(connect({ transport: { send: slowly, listen } }), { accept: () => false });
    await Promise.resolve();
    send(a, { type: 'PING', payload: 1 }, 'window-1');
    await network.settle();
    send(a, { type: 'PING', payload: 2 }, 'window-1');
    await network.settle();
    late.forEach(carry);
    await network.settle();
    expect(payloadsOf(a, 'PING')).toEqual([1, 2]);
  });

  test('arrives even if the store disconnects in the same tick', async () => {
    const network = startNetwork();
    const a = network.open('a');
    await network.settle();
    send(a, PING, 'a');
    a.disconnect();
    await network.settle();
    expect(sourcesOf(a)).toEqual(['a']);
  });
});

describe.each([
  ['first', false],
  ['last', true],
])('with the enhancer %s in compose', (_, enhancerLast) => {
  async function pair(setUp = {}) {
    const network = startNetwork();
    const a = network.open('a', { enhancerLast });
    const b = network.open('b', { enhancerLast, ...setUp });
    await network.settle();
    return { network, a, b };
  }

  test('an action arrives as it was at dispatch, with its source', async () => {
    const { network, a, b } = await pair();
    const payload = { when: new Date(5), rows: List([ImmutableMap({ id: 1n })]), tags: ['x'] };
    const action = { type: 'PING', payload, meta: { trace: 7 } };
    const request = makeGlobalAction(action, 'b');
    expect(a.dispatch(request)).toBe(request);
    payload.tags.push('later');
    await network.settle();
    const [arrived] = b.seen('PING');
    expect(arrived.payload).toEqual({ ...payload, tags: ['x'] });
    expect(arrived.meta).toEqual({ trace: 7, comm: expect.objectContaining({ source: 'a' }) });
    expect(action.meta).toEqual({ trace: 7 });
    expect(getActionSource(action)).toBeUndefined();
    expect(a.seen('PING')).toEqual([]);
  });

  test.each([['text'], [null], [[1]]])(
    'a meta of %j, which is not a plain object, arrives unchanged',
    async (meta) => {
      const { network, a, b } = await pair();
      send(a, { type: 'PING', meta }, 'b');
      await network.settle();
      expect(b.seen('PING')[0].meta).toEqual(meta);
      expect(sourcesOf(b)).toEqual(['a']);
    },
  );

  test("a frozen action sent twice reaches the target's sagas twice", async () => {
    const { network, a, b } = await pair();
    b.sagas.run(function* () {
      yield takeEvery('PING', function* (action) {
        yield put(makeGlobalAction({ type: 'PONG' }, getActionSource(action)));
      });
    });
    const frozen = Object.freeze({ type: 'PING', meta: Object.freeze({}) });
    send(a, frozen, 'b');
    send(a, frozen, 'b');
    await network.settle();
    expect(a.seen('PONG')).toHaveLength(2);
    expect([...a.errors, ...b.errors]).toEqual([]);
  });

  test('a reducer that throws loses only that action, and both sides get an error', async () => {
    const { network, a, b } = await pair({
      reducers: { bomb: throwingOn('BAD') },
      state: { n: 0 },
    });
    send(a, { type: 'SET', slice: 'n', value: 1 }, 'b');
    send(a, { type: 'BAD', payload: 2 }, 'b');
    send(a, PING, 'b');
    await network.settle();
    expect(b.getState().n).toBe(1);
    expect(b.seen('PING')).toHaveLength(1);
    expect(b.errors).toMatchObject([{ code: 'DISPATCH_FAILED', source: 'a' }]);
    expect(a.errors).toEqual([
      {
        code: 'DISPATCH_FAILED',
        message: expect.stringContaining('boom'),
        target: 'b',
        delivered: 'no',
        actions: [{ type: 'BAD', payload: 2 }],
      },
    ]);
    expect(payloadsOf(a, COMM_ERROR)).toEqual(a.errors);
  });

  test('a listener that throws in the target is not reported to the sender as a lost action', async () => {
    const { network, a, b } = await pair();
    const stop = b.subscribe(() => {
      stop();
      throw new Error('boom');
    });
    send(a, PING, 'b');
    send(a, PING, 'b');
    await network.settle();
    expect(b.seen('PING')).toHaveLength(2);
    expect(b.errors).toMatchObject([{ message: expect.stringContaining('a listener threw') }]);
    expect(a.errors).toEqual([]);
  });

  test('an error with a huge message is still reported to both sides', async () => {
    const shout = () => (next) => (action) => {
      if (action.type === 'BAD') throw new Error('x'.repeat(2 ** 21));
      return next(action);
    };
    const { network, a, b } = await pair({ middleware: [shout] });
    send(a, { type: 'BAD' }, 'b');
    await network.settle();
    expect(codesOf(a)).toEqual(['DISPATCH_FAILED']);
    expect(codesOf(b)).toEqual(['DISPATCH_FAILED']);
  });
});

describe('refusals at dispatch', () => {
  const cycle = { name: 'loop' };
  cycle.self = cycle;

  test.each([
    ['a function', { user: { callback() {} } }, 'payload.user.callback'],
    ['a symbol', [Symbol('x')], 'payload.0'],
    ['a cycle', cycle, 'payload.self'],
    ['an unregistered class', { socket: new (class Socket {})() }, 'payload.socket'],
  ])('%s is refused with its path, and later actions are delivered', async (_, payload, path) => {
    const network = startNetwork();
    const [a, b] = ['a', 'b'].map((name) => network.open(name));
    send(a, { type: 'BAD', payload }, ['b', 'c']);
    send(a, PING, 'b');
    expect(a.errors).toEqual([]);
    await network.settle();
    const error = { code: 'INVALID_MESSAGE', path, delivered: 'no', actions: [{ type: 'BAD' }] };
    expect(a.errors).toMatchObject(['b', 'c'].map((target) => ({ ...error, target })));
    expect(a.errors[0].message).toContain(path);
    expect(b.seen('BAD', 'PING')).toMatchObject([PING]);
  });

  test.each([WINDOW_JOINED, END.type])('the reserved type %s is refused', async (type) => {
    const network = startNetwork();
    const a = network.open('a');
    send(a, { type }, 'b');
    await network.settle();
    expect(a.errors).toMatchObject([{ code: 'NOT_ALLOWED', target: 'b', actions: [{ type }] }]);
  });
});

test('the actions of one tick are sent as one frame, and a long burst as frames of about 64 kB', async () => {
  const network = startNetwork();
  const { connection, frames } = tapped(network);
  const a = makeStore(connection);
  const b = network.open('b');
  await network.settle();

  for (const [count, expectedFrames] of [
    [10, 1],
    [200, 4],
  ]) {
    frames.length = 0;
    for (let at = 0; at < count; at++) send(a, { type: 'PING', payload: 'x'.repeat(1000) }, 'b');
    await network.settle();
    expect(frames).toHaveLength(expectedFrames);
  }
  expect(b.seen('PING')).toHaveLength(210);
});

test('errors thrown by onError or by a COMM_ERROR reducer are logged, and later actions arrive', async () => {
  const logged = jest.spyOn(console, 'error').mockImplementation(() => {});
  const network = startNetwork();
  const onError = () => {
    throw new Error('boom');
  };
  const a = network.open('a', { onError, reducers: { bomb: throwingOn(COMM_ERROR) } });
  send(a, { type: WINDOW_JOINED }, 'a');
  send(a, PING, 'a');
  await network.settle();
  expect(a.seen(COMM_ERROR, 'PING')).toHaveLength(2);
  expect(logged.mock.calls.map((call) => call.slice(0, 2).join())).toEqual([
    expect.stringContaining('DISPATCH_FAILED'),
    expect.stringContaining('onError threw'),
    expect.stringContaining('NOT_ALLOWED'),
  ]);
  logged.mockRestore();
});
