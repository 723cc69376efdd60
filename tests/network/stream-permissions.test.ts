/** Streams and bytes to and from a restricted window. */
import { ELECTRON_PROCESS_NAME as MAIN } from 'electron-redux-comm';
import { remote, serve } from 'electron-redux-comm/rpc';
import { allowOnly } from 'electron-redux-comm/testing';
import { failureOf } from '../support/calls';
import { startNetwork } from '../support/network';
import { answerFor, denied } from '../support/restricted';
import { counting, drain, range } from '../support/streams';
import { envelope, rawPage } from '../support/wire';

describe.each([
  [MAIN, 'calls'],
  ['desk', 'peers'],
])('from %s', (target, permission) => {
  async function start(more = {}) {
    let permissions = { calls: ['count', 'fail', 'echo'], peers: ['desk'], ...more };
    const network = startNetwork({
      authorize: ({ boundName }) => boundName !== 'panel' || answerFor(permissions),
    });
    const { handlers, runs } = counting();
    async function* fail() {
      yield new Error('an item');
      throw new Error('the end');
    }
    serve(
      { ...handlers, fail, echo: (value) => value },
      { connection: target === MAIN ? network.main : network.connect('desk') },
    );
    const api = remote(target, { connection: network.connect('panel', { onError() {} }) });
    await network.settle();
    const change = (next) => ((permissions = next), network.reauthorize('panel'));
    return { network, api, runs, change };
  }

  test('a stream needs a permission', async () => {
    const { api, runs } = await start({ [permission]: [] });
    expect([await failureOf(api.count(3)), runs]).toMatchObject([denied(permission), []]);
  });

  test.each([
    ['that permission', {}],
    ['the window', false],
  ])('revoking %s ends the producer and the loop', async (_, permissions) => {
    const { network, api, runs, change } = await start();
    const stream = await api.count();
    await network.settle();
    change(permissions);
    await network.settle();
    const { items, error } = await drain(stream);
    expect([items, error.code]).toEqual([range(2048), 'NOT_ALLOWED']);
    expect(runs).toEqual([
      { yielded: 2048, ended: expect.stringMatching(/NOT_ALLOWED|PEER_GONE/) },
    ]);
  });

  test('a stream goes on through a change that keeps its permission', async () => {
    const { api, change } = await start();
    const stream = await api.count(10_000);
    change({ calls: ['count'], peers: ['desk'] });
    expect(await drain(stream)).toEqual({ items: range(10_000) });
  });

  test('neither an item nor the error has a stack trace', async () => {
    const { items, error } = await drain((await start()).api.fail());
    expect([items[0].message, error.cause.message]).toEqual(['an item', 'the end']);
    expect([items[0].stack, error.cause.stack]).toEqual([undefined, undefined]);
  });

  test("bytes count against the window's own limit at their real size", async () => {
    const { api } = await start({ limits: { messageBytes: 100_000 } });
    expect(await api.echo(new Uint8Array(99_000))).toHaveLength(99_000);
    expect((await failureOf(api.echo(new Uint8Array(101_000)))).code).toBe('LIMIT_EXCEEDED');
  });

  test('a long stream is not slowed to a halt by a limit on messages', async () => {
    const { api } = await start({ limits: { messagesPerSecond: 20 } });
    const { items, error } = await drain(api.count(100_000));
    expect([items.length, error]).toEqual([100_000, undefined]);
  });
});

describe('a restricted page that bypasses the library', () => {
  async function start() {
    const network = startNetwork({ authorize: () => allowOnly({ calls: ['count', 'echo'] }) });
    const { handlers, runs } = counting();
    const echo = jest.fn();
    serve({ ...handlers, echo }, { connection: network.main });
    const page = rawPage(network, 'panel');
    await network.settle();
    return { network, page, runs, echo };
  }

  test.each([
    ['more than a window', range(20).map((at) => [at * 1000, range(1000), 4000])],
    ['items that are larger than it says', range(3).map((at) => [at, ['x'.repeat(50_000)], 1])],
  ])('cannot make main hold %s', async (_, batches) => {
    const { network, page } = await start();
    const call = remote('panel', { connection: network.main }).read();
    await network.settle();
    const [{ id }] = page.received('deliver').flatMap(({ messages }) => messages);
    page.post('call', MAIN, { kind: 'stream', id });
    for (const [first, values, size] of batches)
      page.post('call', MAIN, { kind: 'items', id, first, values, size });
    await network.settle();
    const { items, error } = await drain(call);
    expect(error.code).toBe('INVALID_MESSAGE');
    expect(items.length).toBeLessThanOrEqual(5000);
  });

  test('cannot make a producer run ahead by claiming to have read more', async () => {
    const { network, page, runs } = await start();
    page.post('call', MAIN, { kind: 'call', id: 1, method: 'count', args: [] });
    await network.settle();
    page.post('call', MAIN, { kind: 'more', id: 1, count: 1e15, size: 1e15 });
    await network.settle();
    expect(runs[0].yielded).toBe(2 * 2048);
  });

  const bytesAt = (at, length) => ({ '~': ['bytes', 'Uint8Array', { at, length }] });

  test.each([
    ['uses one block twice', [bytesAt(0, 2000), bytesAt(0, 2000)], [new Uint8Array(2000)]],
    ['claims more bytes than it sent', [bytesAt(0, 2 ** 31)], [new Uint8Array(2000)]],
    ['refers to a block that it did not send', [bytesAt(1, 2000)], [new Uint8Array(2000)]],
  ])('reaches no handler if it %s', async (_, args, blocks) => {
    const { network, page, echo } = await start();
    const send = (args, blocks) =>
      page.send(
        envelope(
          { kind: 'send', topic: 'call', to: [0], blocks: blocks.length },
          JSON.stringify([{ kind: 'call', id: 1, method: 'echo', args }]),
        ),
        blocks,
      );
    send(args, blocks);
    send([bytesAt(0, 5)], [new Uint8Array(5)]);
    await network.settle();
    expect(echo.mock.calls).toEqual([[new Uint8Array(5)]]);
  });
});
