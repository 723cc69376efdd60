/** Bytes in calls and streams, which travel beside the text. */
import { connect, ELECTRON_PROCESS_NAME as MAIN } from 'electron-redux-comm';
import { remote, serve } from 'electron-redux-comm/rpc';
import fc from 'fast-check';
import { failureOf, startPair } from '../support/calls';
import { startNetwork } from '../support/network';
import { counting, drain } from '../support/streams';

const MiB = 2 ** 20;
const echo = (value) => value;
const patterned = (length) => Uint8Array.from({ length }, (_, at) => at * 7 + (at >> 11));
const bytesOf = (value) =>
  ArrayBuffer.isView(value)
    ? Buffer.from(value.buffer, value.byteOffset, value.byteLength)
    : Buffer.from(value);

test('a view keeps its class and its range, and brings nothing else of its buffer', async () => {
  const { api } = await startPair({ echo });
  const { buffer } = patterned(3 * MiB);
  const view = fc
    .tuple(
      fc.constantFrom(Uint8Array, Int16Array, Float32Array, BigInt64Array, DataView),
      fc.nat(1000),
      fc.constantFrom(0, 8, 1016, 1024, 5000, MiB - 8, MiB, MiB + 8, 2 * MiB + 16),
    )
    .map(([View, at, size]) => new View(buffer, at * 8, size / (View.BYTES_PER_ELEMENT ?? 1)));
  const value = fc.oneof(view, fc.constant(buffer));
  const describe = (each) => [each.constructor.name, each.byteLength];
  await fc.assert(
    fc.asyncProperty(fc.array(value, { maxLength: 4 }), async (sent) => {
      const back = await api.echo(sent);
      expect(back.map(describe)).toEqual(sent.map(describe));
      back.forEach((each, at) => {
        expect(bytesOf(each).equals(bytesOf(sent[at]))).toBe(true);
        expect((each.buffer ?? each).byteLength).toBe(each.byteLength);
      });
    }),
    { seed: 34, numRuns: 40 },
  );
});

test.each([
  ['a Uint8Array', (length) => new Uint8Array(length)],
  ['a Buffer', (length) => Buffer.alloc(length)],
])('%s that the sender changes after the call arrives as it was', async (_, make) => {
  const { api } = await startPair({ echo });
  const sent = [make(5000), make(MiB), make(3 * MiB)];
  const call = api.echo(sent);
  sent.forEach((bytes) => bytes.fill(1));
  expect((await call).map((bytes) => bytes.includes(1))).toEqual([false, false, false]);
});

test("a string that looks like a reference to bytes stays the app's text", async () => {
  const { api } = await startPair({ echo });
  const lookalike = { '~': ['bytes', 'Uint8Array', { at: 0, length: 2000 }] };
  const sent = [lookalike, JSON.stringify(lookalike), patterned(2000)];
  expect(await api.echo(sent)).toEqual(sent);
});

test('bytes count against messageBytes at their real size', async () => {
  const { api } = await startPair({ echo }, { limits: { messageBytes: 100_000 } });
  expect(await api.echo(new Uint8Array(99_000))).toHaveLength(99_000);
  expect(await failureOf(api.echo([new Uint8Array(60_000), new Uint8Array(60_000)]))).toMatchObject(
    {
      code: 'LIMIT_EXCEEDED',
    },
  );
});

test("bytes count against a hung window's backlog", async () => {
  const { api, network } = await startPair({ echo }, { limits: { backlogBytes: 20_000 } });
  const resume = network.pause('server');
  const calls = [];
  for (let count = 0; count < 8; count++) {
    calls.push(failureOf(api.echo(patterned(8000))));
    await network.settle();
  }
  resume();
  const outcomes = (await Promise.all(calls)).map(({ code, resolvedTo }) => code ?? resolvedTo);
  expect(new Set(outcomes.map(String))).toEqual(
    new Set([String(patterned(8000)), 'LIMIT_EXCEEDED']),
  );
});

test.each([MAIN, 'desk'])('a transport that carries only strings works with %s', async (target) => {
  const network = startNetwork();
  const { send, listen } = network.transport();
  const carried = new Set();
  const only =
    (pass) =>
    (frame, ...more) => (carried.add(typeof frame + more.length), pass(frame));
  const transport = { send: only(send), listen: (receive) => listen(only(receive)) };
  const api = remote(target, { connection: connect({ transport }) });
  serve(
    { echo, ...counting().handlers },
    { connection: target === MAIN ? network.main : network.connect('desk') },
  );
  await network.settle();
  const sent = patterned(2 * MiB + 1);
  expect(bytesOf(await api.echo(sent)).equals(sent)).toBe(true);
  expect(await drain(api.count(3, 2000))).toEqual({
    items: [0, 1, 2].map((number) => new Uint8Array(2000).fill(number)),
  });
  expect([...carried]).toEqual(['string0']);
});
