/** Remote calls that fail: handler errors, cancellation, timeouts, and peers that leave. */
import { getEventListeners } from 'node:events';
import { CommError, ELECTRON_PROCESS_NAME as MAIN } from 'electron-redux-comm';
import { remote, serve } from 'electron-redux-comm/rpc';
import { failureOf, serveWait, startPair } from '../support/calls';
import { startNetwork } from '../support/network';

const throwing = (thrown) => () => {
  throw thrown;
};

describe.each([
  ['throws', throwing],
  ['rejects', (thrown) => () => Promise.reject(thrown)],
])('a handler that %s', (_, failingWith) => {
  async function failureFor(thrown) {
    const limits = { messageBytes: 100_000 };
    const { api, errors } = await startPair({ save: failingWith(thrown) }, { limits });
    const error = await failureOf(api.save());
    expect(error).toBeInstanceOf(CommError);
    expect([error.code, error.target, errors]).toEqual(['HANDLER_EXEC_ERROR', 'server', []]);
    return error;
  }

  test('gives the caller its error, with its fields', async () => {
    const thrown = Object.assign(new RangeError('disk full', { cause: 7 }), { code: 'ENOSPC' });
    const { message, cause } = await failureFor(thrown);
    expect(message).toBe('save() in "server": disk full');
    expect(cause).toBeInstanceOf(RangeError);
    expect(cause).toMatchObject({ code: 'ENOSPC', cause: 7, stack: thrown.stack });
  });

  test('has only the unserializable fields of its error dropped', async () => {
    const { cause } = await failureFor(
      Object.assign(new Error('reset'), { status: 5, retry() {} }),
    );
    expect([cause.message, cause.status, cause.retry]).toEqual(['reset', 5, undefined]);
  });

  test('rejects the call even if its error is too large to send', async () => {
    expect((await failureFor(new Error('x'.repeat(200_000)))).message).toMatch(/: xxx/);
  });

  test.each(['text', undefined, null])(
    'with %s gives the caller that value as the cause',
    async (thrown) => {
      expect((await failureFor(thrown)).cause).toBe(thrown);
    },
  );
});

test('a handler whose getter throws fails the call with HANDLER_EXEC_ERROR', async () => {
  const get = throwing(new Error('not yet'));
  const { api } = await startPair(Object.defineProperty({}, 'save', { get }));
  await expect(api.save()).rejects.toMatchObject({ code: 'HANDLER_EXEC_ERROR' });
});

test('a call rejects if the window is absent, lacks the method, or serves no methods', async () => {
  const { api, caller, server } = await startPair({ constant: 5 });
  const calls = [
    remote('nobody', { connection: caller }).save(),
    api.save(),
    api.constant(),
    remote('caller', { connection: server }).save(),
    remote(MAIN, { connection: server }).save(),
  ];
  const codes = (await Promise.all(calls.map(failureOf))).map(({ code }) => code);
  expect(codes).toEqual(['PEER_NOT_FOUND', ...Array(4).fill('METHOD_NOT_FOUND')]);
});

test('an unserializable or oversized argument or result fails only its own call', async () => {
  const handlers = { echo: (value) => value, bad: () => ({ run() {} }), big: (n) => 'x'.repeat(n) };
  const { api } = await startPair(handlers, { limits: { messageBytes: 10_000 } });
  const calls = [api.echo({ run() {} }), api.bad(), api.echo('x'.repeat(20_000)), api.big(20_000)];

  expect(await Promise.all([...calls, api.echo(1)].map(failureOf))).toMatchObject([
    { code: 'INVALID_MESSAGE', path: 'args.0.run' },
    { code: 'INVALID_MESSAGE', path: 'value.run' },
    { code: 'LIMIT_EXCEEDED' },
    { code: 'LIMIT_EXCEEDED' },
    { resolvedTo: 1 },
  ]);
});

test('an onProgress that throws is reported, and the call goes on', async () => {
  const { network, using, waiting, errors } = await startPair();
  const result = using({ onProgress: throwing(new Error('no bar')) }).wait();
  await network.settle();
  waiting[0].context.progress(1);
  waiting[0].resolve('done');

  expect(await result).toBe('done');
  await network.settle();
  expect(errors).toMatchObject([{ message: 'onProgress of wait() threw: no bar' }]);
});

describe('cancelling', () => {
  test('an abort ends every call that uses the signal, in the caller and in the handler', async () => {
    const { network, using, waiting, errors } = await startPair();
    const controller = new AbortController();
    const api = using({ signal: controller.signal });
    const calls = [api.wait(), api.wait()].map(failureOf);
    await network.settle();
    controller.abort('enough');
    calls.push(failureOf(api.wait()));
    await network.settle();
    waiting[0].reject(new Error('stopped, as asked'));
    await network.settle();

    for (const error of await Promise.all(calls)) {
      expect(error).toMatchObject({ code: 'ABORTED', cause: 'enough' });
    }
    expect(waiting.map(({ context }) => context.signal.reason.code)).toEqual([
      'ABORTED',
      'ABORTED',
    ]);
    expect(errors).toEqual([]);
  });

  test('many calls add one listener to a signal, and remove it when they end', async () => {
    const { using } = await startPair({ ping() {} });
    const { signal } = new AbortController();
    const calls = Array.from({ length: 50 }, () => using({ signal }).ping());
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    await Promise.all(calls);
    expect(getEventListeners(signal, 'abort')).toHaveLength(0);
  });

  test("a timeout aborts the handler's signal, and a call that ends in time leaves no timer", async () => {
    const { network, using, waiting } = await startPair({ ping() {} });
    jest.useFakeTimers();
    try {
      await using({ timeoutMs: 500 }).ping();
      expect(jest.getTimerCount()).toBe(0);

      const failure = failureOf(using({ timeoutMs: 500 }).wait());
      jest.advanceTimersByTime(499);
      await network.settle();
      expect(waiting[0].context.signal.aborted).toBe(false);
      jest.advanceTimersByTime(1);
      await network.settle();
      expect([(await failure).code, waiting[0].context.signal.aborted]).toEqual(['TIMEOUT', true]);
    } finally {
      jest.useRealTimers();
    }
  });
});

describe.each(['close', 'reload', 'crash'])('a %s', (end) => {
  test('of the server rejects calls that are running or in flight', async () => {
    const { network, api, using } = await startPair();
    const calls = [api.wait(), using({ connection: network.main }).wait()].map(failureOf);
    await network.settle();
    calls.push(failureOf(api.wait()));
    network[end]('server');

    for (const error of await Promise.all(calls)) expect(error.code).toBe('PEER_GONE');
  });

  test("of the caller aborts the handler's signal, in main and in a window", async () => {
    const { network, api, caller, waiting } = await startPair();
    const inMain = serveWait(network.main);
    void failureOf(api.wait());
    void failureOf(remote(MAIN, { connection: caller }).wait());
    await network.settle();
    network[end]('caller');
    await network.settle();

    for (const [{ context }] of [waiting, inMain]) {
      expect(context.signal.reason).toMatchObject({ code: 'PEER_GONE' });
    }
  });
});

test('a call made as the page closes still runs, with its signal aborted', async () => {
  const { network, api, waiting } = await startPair();
  void failureOf(api.wait('last words'));
  network.close('caller');
  await network.settle();
  expect([waiting[0].args, waiting[0].context.signal.aborted]).toEqual([['last words'], true]);
});

test('after a reload, an old call’s reply never reaches a new call', async () => {
  const { network, api, using, waiting } = await startPair();
  void failureOf(api.wait());
  await network.settle();
  // The server does not learn of the reload until it has answered.
  const resume = network.pause('server');
  const seen = [];
  const result = using({
    connection: network.reload('caller'),
    onProgress: (v) => seen.push(v),
  }).wait();
  waiting[0].context.progress('old');
  waiting[0].resolve('old');
  await network.settle();
  resume();
  await network.settle();
  waiting[1].resolve('new');

  expect([await result, seen]).toEqual(['new', []]);
});

test('after the server reloads, an existing proxy calls the new page', async () => {
  const { network, api } = await startPair({ who: () => 'old' });
  serve({ who: () => 'new' }, { connection: network.reload('server') });
  await network.settle();
  expect(await api.who()).toBe('new');
});

test('each call from a page that was refused rejects with the reason for the refusal', async () => {
  const { network, using } = await startPair();
  const api = using({ connection: network.connect('caller', { onError() {} }) });
  await expect(api.wait()).rejects.toMatchObject({ code: 'NAME_TAKEN' });
  await expect(api.wait()).rejects.toMatchObject({ code: 'NAME_TAKEN' });
});

test.each(['server', 'caller'])('no call hangs when the %s overflows its backlog', async (who) => {
  const limits = { backlogBytes: 20_000 };
  const { network, api, waiting } = await startPair({ echo: (text) => text }, { limits });
  const text = 'x'.repeat(8000);
  const calls = Array.from({ length: 8 }, () => failureOf(api.wait()));
  await network.settle();
  const resume = network.pause(who);
  for (const { resolve } of waiting) {
    resolve(text);
    calls.push(failureOf(api.echo(text)));
    await network.settle();
  }
  resume();

  const outcomes = (await Promise.all(calls)).map(({ code }) => code ?? 'answered');
  expect(new Set(outcomes)).toEqual(new Set(['answered', 'LIMIT_EXCEEDED']));
  await network.settle();
  expect(await api.echo('again')).toBe('again');
});

test.each([
  ['aborts', ({ controller }) => controller.abort(), 'ABORTED'],
  ['closes', ({ network }) => network.close('editor'), 'PEER_GONE'],
])(
  'a handler that stops serving at once gets its signal when the caller %s',
  async (_, end, code) => {
    const [network, controller] = [startNetwork(), new AbortController()];
    let signal;
    function pick() {
      stop();
      ({ signal } = this);
      return new Promise(() => {});
    }
    const stop = serve({ pick }, { connection: network.connect('dialog') });
    const options = { connection: network.connect('editor'), signal: controller.signal };
    await network.settle();
    remote('dialog', options)
      .pick()
      .catch(() => {});
    await network.settle();
    end({ network, controller });
    await network.settle();
    expect(signal.reason.code).toBe(code);
  },
);
