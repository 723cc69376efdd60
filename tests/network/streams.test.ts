/** Streams: their sources, their pace, and the ways in which they end. */
import { createReadStream } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { ELECTRON_PROCESS_NAME as MAIN } from 'electron-redux-comm';
import { remote, serve } from 'electron-redux-comm/rpc';
import { Map as ImmutableMap } from 'immutable';
import { z } from 'zod';
import { failureOf, startPair } from '../support/calls';
import { startNetwork } from '../support/network';
import { counting, drain, range, startCounting } from '../support/streams';
import { tapped } from '../support/wire';

const MiB = 2 ** 20;

describe('sources', () => {
  const values = [1, undefined, 'text', ImmutableMap({ at: new Date(5) }), { '~': [1] }, 7n];
  const web = () =>
    new ReadableStream({ start: (to) => (values.forEach((each) => to.enqueue(each)), to.close()) });

  test.each([
    [
      'a generator',
      async function* () {
        yield* values;
      },
    ],
    ['a Node stream', () => Readable.from(values)],
    ['a web stream', web],
    ['a promise of a stream', async () => web()],
  ])('%s arrives as an async iterable', async (_, read) => {
    const { api, errors } = await startPair({ read });
    expect([await drain(api.read()), errors]).toEqual([{ items: values }, []]);
  });

  test.each([
    ['a', MAIN],
    [MAIN, 'a'],
    ['a', 'b'],
    ['a', 'a'],
    [MAIN, MAIN],
  ])('%s reads many windows of items from %s', async (from, to) => {
    const network = startNetwork();
    const connections = { a: network.connect('a'), b: network.connect('b'), [MAIN]: network.main };
    const { handlers, runs } = counting();
    serve(handlers, { connection: connections[to] });
    await network.settle();
    const api = remote(to, { connection: connections[from] });
    expect(await Promise.all([drain(api.count(10_000)), drain(api.count(0))])).toEqual([
      { items: range(10_000) },
      { items: [] },
    ]);
    expect(runs.map(({ ended }) => ended)).toEqual(['complete', 'complete']);
  });

  test('an item is copied when it is yielded', async () => {
    const { api } = await startPair({
      async *read() {
        const item = { count: 0, bytes: new Uint8Array(2000) };
        for (; item.count < 3; item.bytes.fill(++item.count)) yield item;
      },
    });
    const { items } = await drain(api.read());
    expect(items.map(({ count, bytes }) => `${count} ${bytes[0]}`)).toEqual(['0 0', '1 1', '2 2']);
  });

  test('an item leaves before a slow source computes the next', async () => {
    const network = startNetwork();
    const { connection, frames } = tapped(network);
    const sent = [];
    async function* compute() {
      for (const step of range(4)) {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 15);
        yield `item ${step}`;
        sent.push(frames.join('').includes(`item ${step}`));
      }
    }
    serve({ compute }, { connection });
    await network.settle();
    await drain(remote(connection.windowName, { connection: network.main }).compute());
    expect(sent).toEqual([true, true, true, true]);
  });

  test('an iterator that breaks its protocol fails the loop', async () => {
    const { api } = await startPair({
      read: () => ({ [Symbol.asyncIterator]: () => ({ next: () => 5 }) }),
    });
    expect(await drain(api.read())).toMatchObject({
      items: [],
      error: { cause: { name: 'TypeError' } },
    });
  });

  test("a quiet source's item does not wait for the next", async () => {
    const source = new PassThrough({ objectMode: true });
    const { api } = await startPair({ read: () => source });
    const stream = await api.read();
    source.write('first');
    expect(await stream.next()).toEqual({ done: false, value: 'first' });
  });
});

describe('the pace', () => {
  test.each([
    ['small', 0, 2048],
    ['large', MiB, 4],
  ])('a producer of %s items runs ahead by one window', async (_, size, window) => {
    const { api, network, runs } = await startCounting();
    const stream = await api.count(Infinity, size);
    await network.settle();
    expect(runs).toEqual([{ yielded: window }]);
    for (let read = 0; read < 3 * window; read++) await stream.next();
    await network.settle();
    expect(runs[0].yielded).toBeGreaterThan(3 * window);
    expect(runs[0].yielded).toBeLessThanOrEqual(4 * window);
  });

  test('a stream that is far larger than the backlog waits for a page that hangs', async () => {
    const { api, network, errors } = await startCounting({ limits: { backlogBytes: 100_000 } });
    const stream = await api.count(400, 5000);
    const resume = network.pause('caller');
    await network.settle();
    resume();
    const { items, error } = await drain(stream);
    expect([items.length, error, errors, network.routerErrors]).toEqual([400, undefined, [], []]);
  });

  test('small items travel together, and cost few bytes each', async () => {
    const network = startNetwork();
    const { connection, frames } = tapped(network);
    serve(counting().handlers, { connection });
    await network.settle();
    await drain(remote(connection.windowName, { connection: network.main }).count(10_000));
    expect(frames.length).toBeLessThan(100);
    expect(frames.join('').length).toBeLessThan(10_000 * 6);
  });

  test('a stream without an end holds up neither calls nor timers', async () => {
    const { api } = await startCounting({}, { ping: () => 'pong' });
    let answer;
    setTimeout(async () => (answer = await api.ping()));
    for await (const item of await api.count()) if (answer && item > 0) break;
    expect(answer).toBe('pong');
  });

  test('items keep their order with progress, and with the changes of a synced slice', async () => {
    const network = startNetwork();
    const setUp = { state: { done: 0 }, sync: { slices: ['done'] } };
    const [worker, reader] = [network.openMain(setUp), 'worker', 'reader']
      .slice(1)
      .map((name) => network.open(name, setUp));
    async function* work() {
      for (const step of [1, 2, 3]) {
        worker.set('done', step);
        this.progress(step);
        yield step;
      }
    }
    serve({ work }, { connection: worker.connection });
    await network.settle();
    let progress;
    const onProgress = (step) => (progress = step);
    const api = remote('worker', { connection: reader.connection, onProgress });
    const lags = [];
    for await (const step of await api.work())
      lags.push(Math.min(reader.getState().done, progress) < step);
    expect(lags).toEqual([false, false, false]);
  });
});

describe('the end', () => {
  test.each([
    ['breaks', ({ stream }) => stream.return(), 'ABORTED'],
    ['aborts', ({ controller }) => controller.abort(), 'ABORTED'],
    ['reloads', ({ network }) => network.reload('caller'), 'PEER_GONE'],
    ['crashes', ({ network }) => network.crash('caller'), 'PEER_GONE'],
  ])(
    "when the consumer %s, the producer's signal fires before its finally",
    async (_, end, code) => {
      const { using, network, runs } = await startCounting();
      const controller = new AbortController();
      const stream = await using({ signal: controller.signal }).count();
      await stream.next();
      end({ stream, controller, network });
      await network.settle();
      expect(runs).toEqual([{ yielded: expect.any(Number), ended: code }]);
    },
  );

  test('after an abort, the loop gets none of the items that had arrived', async () => {
    const { using, network } = await startCounting();
    const controller = new AbortController();
    const stream = await using({ signal: controller.signal }).count(5);
    await network.settle();
    controller.abort('enough');
    expect(await drain(stream)).toMatchObject({
      items: [],
      error: { code: 'ABORTED', cause: 'enough' },
    });
  });

  test('a quiet Node stream is destroyed, and a quiet web stream is cancelled', async () => {
    const [socket, cancel] = [new PassThrough(), jest.fn()];
    const { api, network } = await startPair({
      node: () => socket,
      web: () => new ReadableStream({ cancel }),
    });
    for (const stream of [await api.node(), await api.web()]) await stream.return();
    await network.settle();
    expect([socket.destroyed, cancel.mock.calls.length]).toEqual([true, 1]);
  });

  test('a stream that is opened after its call was aborted is closed', async () => {
    const { using, network, waiting } = await startPair();
    const controller = new AbortController();
    const call = failureOf(using({ signal: controller.signal }).wait());
    await network.settle();
    controller.abort();
    await network.settle();
    const file = createReadStream('a missing file');
    waiting[0].resolve(file);
    // Without a listener, this error would end the process.
    await new Promise((resolve) => file.once('close', resolve));
    expect([(await call).code, file.errored.code]).toEqual(['ABORTED', 'ENOENT']);
    expect(file.listenerCount('error')).toBe(1);
  });

  test.each([
    ['an error', () => Promise.reject(new Error('locked')), [/clean-up of read\(\) threw: locked/]],
    ["the signal's reason", (signal) => signal.throwIfAborted(), []],
  ])("when a generator's finally throws %s after a break", async (_, cleanUp, reports) => {
    async function* read() {
      try {
        for (;;) yield 1;
      } finally {
        await cleanUp(this.signal);
      }
    }
    const { api, network, errors } = await startPair({ read });
    await (await api.read()).return();
    await network.settle();
    expect(errors.map(({ message }) => message)).toEqual(
      reports.map((each) => expect.stringMatching(each)),
    );
  });

  test.each([
    [
      'throws',
      () => Promise.reject(new RangeError('disk full')),
      { code: 'HANDLER_EXEC_ERROR', cause: { name: 'RangeError' } },
    ],
    [
      'yields a function',
      () => ({ retry() {} }),
      { code: 'INVALID_MESSAGE', message: expect.stringMatching(/item 2 was not sent.*retry/) },
    ],
    ['yields too much', () => new Uint8Array(200_000), { code: 'LIMIT_EXCEEDED' }],
  ])('when the producer %s, the loop rejects after the earlier items', async (_, last, error) => {
    const cleanUp = jest.fn();
    async function* read() {
      try {
        yield* [0, 1];
        yield last();
      } finally {
        cleanUp();
      }
    }
    const { api, network } = await startPair({ read }, { limits: { messageBytes: 100_000 } });
    const stream = await api.read();
    await network.settle();
    expect(await drain(stream)).toMatchObject({ items: [0, 1], error });
    expect(cleanUp).toHaveBeenCalledTimes(1);
  });

  test("when the producer's window closes, the loop rejects after the earlier items", async () => {
    const { api, network } = await startCounting();
    const stream = await api.count();
    await network.settle();
    network.close('server');
    await network.settle();
    expect(await drain(stream)).toMatchObject({ items: range(2048), error: { code: 'PEER_GONE' } });
  });

  test('timeoutMs covers only the wait for the stream to start', async () => {
    const source = new PassThrough({ objectMode: true });
    const { using } = await startPair({ read: () => source });
    const api = using({ timeoutMs: 200 });
    const stream = await api.read();
    await expect(api.wait()).rejects.toMatchObject({ code: 'TIMEOUT' });
    source.end('late');
    expect(await drain(stream)).toEqual({ items: ['late'] });
  });

  test("a schema checks a stream's arguments", async () => {
    const network = startNetwork();
    const { handlers, runs } = counting();
    serve(handlers, { connection: network.main, schemas: { count: z.tuple([z.number().max(9)]) } });
    const api = remote(MAIN, { connection: network.connect('a') });
    expect([(await drain(api.count(10))).error.code, runs]).toEqual(['INVALID_ARGUMENT', []]);
  });
});

describe('after a backlog overflow', () => {
  /** Hangs a window, and sends it more than its backlog holds. Returns the function that resumes it. */
  async function overflow(network, name) {
    const resume = network.pause(name);
    const api = remote(name, { connection: network.main });
    for (let count = 0; count < 8; count++) {
      void failureOf(api.echo('x'.repeat(8000)));
      await network.settle();
    }
    return resume;
  }
  const start = () => startCounting({ limits: { backlogBytes: 20_000 } });

  test('a stream goes on although the report of its consumer was dropped', async () => {
    const { api, network } = await start();
    const stream = await api.count(5000);
    await network.settle();
    const resumeFirst = await overflow(network, 'server');
    const reading = drain(stream);
    await network.settle();
    const resume = await overflow(network, 'server');
    [resumeFirst, resume].forEach((each) => each());
    expect(await reading).toEqual({ items: range(5000) });
  });

  test('a cancellation that was dropped still reaches a stream and a call', async () => {
    const { using, network, runs, waiting } = await start();
    const controller = new AbortController();
    const api = using({ signal: controller.signal });
    const calls = [api.count(), api.wait()].map(failureOf);
    await network.settle();
    const resumeFirst = await overflow(network, 'server');
    controller.abort();
    const resume = await overflow(network, 'server');
    [resumeFirst, resume].forEach((each) => each());
    await Promise.all([...calls, network.settle()]);
    expect([runs[0].ended, waiting[0].context.signal.aborted]).toEqual(['ABORTED', true]);
  });

  test.each([
    ['an item', (source) => source.write('lost')],
    ['the end', (source) => source.end()],
  ])('the loop rejects if %s was dropped', async (_, send) => {
    const source = new PassThrough({ objectMode: true });
    const { api, network } = await startPair(
      { read: () => source },
      { limits: { backlogBytes: 20_000 } },
    );
    const reading = drain(await api.read());
    const resumeFirst = await overflow(network, 'caller');
    send(source);
    await new Promise(setImmediate);
    const resume = await overflow(network, 'caller');
    [resumeFirst, resume].forEach((each) => each());
    expect(await reading).toMatchObject({ items: [], error: { code: 'LIMIT_EXCEEDED' } });
    await network.settle();
    expect(source.destroyed).toBe(true);
  });
});
