/**
 * Remote calls with `serve` and `remote`: progress, handler selection, and use alongside stores.
 */
import { inspect } from 'node:util';
import { CommError, ELECTRON_PROCESS_NAME as MAIN, getWindowState } from 'electron-redux-comm';
import { remote, serve } from 'electron-redux-comm/rpc';
import { createSharedStore } from 'electron-redux-comm/shared';
import { List } from 'immutable';
import { call } from 'redux-saga/effects';
import { failureOf, startPair } from '../support/calls';
import { startNetwork } from '../support/network';
import { send } from '../support/stores';

describe.each([
  ['a', MAIN],
  [MAIN, 'a'],
  ['a', 'b'],
  ['a', 'a'],
  [MAIN, MAIN],
])('from %s to %s', (from, to) => {
  test('a call made before the caller has joined gets its progress, then its result', async () => {
    const network = startNetwork();
    const ends = { [MAIN]: network.main, b: network.connect('b'), a: network.connect('a') };
    async function echo(...args) {
      this.progress(1);
      await network.settle();
      this.progress(List([2]));
      return [this.source, this.signal.aborted, args];
    }
    serve({ echo }, { connection: ends[to] });
    if (from === MAIN) await network.settle();

    const seen = [];
    const api = remote(to, { connection: ends[from], onProgress: (value) => seen.push(value) });
    const args = [new Date(5), undefined, 7n, new Map([[1, NaN]])];

    expect(await api.echo(...args)).toEqual([from, false, args]);
    expect(seen).toEqual([1, List([2])]);
  });
});

test('overlapping calls answered in reverse each get their own progress and result', async () => {
  const { network, using, waiting } = await startPair();
  const seen = [[], [], []];
  const calls = seen.map((own, n) => using({ onProgress: (value) => own.push(value) }).wait(n));
  await network.settle();
  for (const { context, args, resolve } of waiting.reverse()) {
    const { progress } = context;
    progress(`step ${args}`);
    resolve(`result ${args}`);
    await network.settle();
    progress('too late');
  }

  expect(await Promise.all(calls)).toEqual(['result 0', 'result 1', 'result 2']);
  expect(seen).toEqual([['step 0'], ['step 1'], ['step 2']]);
});

test("aborting a call does not affect another caller's call with the same id", async () => {
  const { network, using, waiting } = await startPair();
  const controller = new AbortController();
  const first = failureOf(using({ signal: controller.signal }).wait());
  const second = using({ connection: network.connect('other') }).wait();
  await network.settle();
  controller.abort();
  await network.settle();
  for (const { context, resolve } of waiting) resolve(context.source);

  expect([(await first).code, await second]).toEqual(['ABORTED', 'other']);
});

test('10,000 calls at once are handled in order', async () => {
  let count = 0;
  const { api } = await startPair({ next: (n) => [n, count++] });
  const results = await Promise.all(Array.from({ length: 10_000 }, (_, n) => api.next(n)));
  expect(results).toEqual(results.map((_, n) => [n, n]));
});

describe('which handler answers', () => {
  test('a handler with `from` wins, and otherwise the latest one, until it is unregistered', async () => {
    const { network, server, api, using } = await startPair({ who: () => 'first' });
    const undoOwn = serve((method, n) => `${method} ${n}`, { connection: server, from: 'caller' });
    const undoLater = serve({ who: () => 'later' }, { connection: server });
    const ofMain = using({ connection: network.main });

    expect([await api.who(1), await ofMain.who()]).toEqual(['who 1', 'later']);
    undoOwn();
    undoOwn();
    expect(await api.who()).toBe('later');
    undoLater();
    expect(await api.who()).toBe('first');
  });

  test('`from` excludes other callers, and matches main by either of its names', async () => {
    const { network, server, api, using } = await startPair();
    network.openMain({ windowName: 'hub' });
    serve({ a: () => 1 }, { connection: server, from: ['hub'] });
    serve({ b: () => 2 }, { connection: server, from: MAIN });
    await network.settle();
    const ofMain = using({ connection: network.main });

    expect([await ofMain.a(), await ofMain.b()]).toEqual([1, 2]);
    await expect(api.a()).rejects.toMatchObject({ code: 'METHOD_NOT_FOUND' });
  });

  test.each(['constructor', 'toString', '__proto__', 'hasOwnProperty'])(
    'no handler answers %s, not even a catch-all',
    async (name) => {
      const { api } = await startPair(() => 'reached');
      await expect(api[name]()).rejects.toMatchObject({ code: 'METHOD_NOT_FOUND' });
    },
  );

  test('an inherited method is not served', async () => {
    const base = Object.assign(Object.create(null), { inherited: () => 'reached' });
    const { api } = await startPair(Object.create(base));
    await expect(api.inherited()).rejects.toMatchObject({ code: 'METHOD_NOT_FOUND' });
  });
});

test('awaiting, printing or serialising the proxy calls nothing', async () => {
  const methods = [];
  const { network, api } = await startPair((method) => methods.push(method));

  expect((await api) === api).toBe(true);
  expect([`${api}`, JSON.stringify(api), inspect(api)]).toEqual(['[remote server]', '{}', '{}']);
  await network.settle();
  expect(methods).toEqual([]);
  expect(api.save).toBe(api.save);
});

describe('with stores', () => {
  test("a saga can make a call, and cancelling the saga aborts the handler's signal", async () => {
    const { network, using, waiting } = await startPair({ double: (n) => 2 * n });
    const desk = network.open('desk');
    const api = using({ connection: desk.connection });
    const task = desk.sagas.run(function* () {
      yield call(api.wait, yield call([api, 'double'], 21));
    });
    await network.settle();
    expect([waiting[0].args, waiting[0].context.signal.aborted]).toEqual([[42], false]);

    task.cancel();
    await network.settle();
    expect([waiting[0].context.signal.aborted, desk.errors]).toEqual([true, []]);
  });

  test.each(['a mirror', 'a synced slice', 'a shared store'])(
    'what a handler changed is in %s when the call resolves',
    async (kind) => {
      const network = startNetwork();
      const setUp = { state: { own: 0, synced: 0 }, sync: { slices: ['synced'] } };
      const main = network.openMain(setUp);
      const subscribeTo = [{ windowName: MAIN, stateFilter: { own: true }, merge: false }];
      const desk = network.open('desk', { ...setUp, subscribeTo });
      const [there, here] = [main, desk].map(({ connection }) =>
        createSharedStore(0, { connection }),
      );
      const [write, read] = {
        'a mirror': [(n) => main.set('own', n), () => getWindowState(desk.getState(), MAIN).own],
        'a synced slice': [(n) => main.set('synced', n), () => desk.getState().synced],
        'a shared store': [(n) => there.setState(() => n), here.getState],
      }[kind];
      serve(
        { now: (n) => void write(n), later: async (n) => void write(await n) },
        { connection: network.main },
      );
      await network.settle();
      const api = remote(MAIN, { connection: desk.connection });

      expect([await api.now(1).then(read), await api.later(2).then(read)]).toEqual([1, 2]);
    },
  );

  test('calls and Global Actions arrive in the order in which they were sent', async () => {
    const network = startNetwork();
    const [desk, reader] = [network.open('desk', { state: { n: 0 } }), network.open('reader')];
    serve({ read: () => desk.getState().n }, { connection: desk.connection });
    await network.settle();
    const calls = [1, 2, 3].map((value) => {
      send(reader, { type: 'SET', slice: 'n', value }, 'desk');
      return remote('desk', { connection: reader.connection }).read();
    });
    expect(await Promise.all(calls)).toEqual([1, 2, 3]);
  });

  test("a finished call does not keep a window's name taken after its store disconnects", async () => {
    const { network, using } = await startPair({ ping() {} });
    const desk = network.open('desk');
    await using({ connection: desk.connection }).ping();
    desk.disconnect();
    await network.settle();
    await expect(remote('desk', { connection: network.main }).ping()).rejects.toMatchObject({
      code: 'PEER_NOT_FOUND',
    });
  });
});

test.each([
  [() => remote('*'), /target: expected a window name/],
  [() => remote('a', { timeout: 5 }), /did you mean "timeoutMs"|expected one of/],
  [() => remote('a', { timeoutMs: 0 }), /timeoutMs: expected a number above 0/],
  [() => remote('a', { signal: new AbortController() }), /signal: expected an AbortSignal/],
  [() => serve(null), /handlers: expected a plain object/],
  [() => serve(new (class Files {})()), /got an instance of Files/],
  [() => serve({}, { from: [''] }), /from: expected a window name/],
])('%s throws at once', (misuse, message) => {
  expect(misuse).toThrow(CommError);
  expect(misuse).toThrow(message);
});
