/**
 * Serialization between real Electron processes: supported types, refused values and large
 * payloads.
 */
import { expect, test } from '@jest/globals';
import type { kit as Kit } from './fixtures/stage/kit';
import { asText, useStage, type Actor } from './support/stage';

const stage = useStage();
const subscribeTo = [{ windowName: 'publisher', stateFilter: { Data: { shown: true } } }];

/** Gives a process one value of each serializable type. Every process gets equal values. */
function defineSamples(kit: typeof Kit): void {
  const { Immutable: I, comm } = kit;
  class Point {
    x = 1;
  }
  const Track = I.Record({ title: '' }, 'Track');
  comm.registerType('Point', Point);
  comm.registerType('Track', Track);
  const error = Object.assign(new RangeError('outer', { cause: 7n }), { stack: 'here', code: 1 });
  kit.notes.samples = {
    json: { text: 'tab\t line\n \u2028 \0 é 😀 \ud800', list: [1, null, true] },
    odd: [undefined, NaN, Infinity, -Infinity, -0, 2n ** 70n],
    builtIn: [new Date(5), /a+/giu, new Map([[{ key: 1 }, new Set([NaN])]]), error],
    bytes: [Uint8Array.of(0, 255).buffer, Float64Array.of(-0, 1.5), BigInt64Array.of(-1n)],
    maps: [I.Map([[I.List([1]), 'by list']]), I.OrderedMap({ z: 1, a: 2 })],
    others: [I.List([1]), I.Set([1]), I.OrderedSet([2, 1]), I.Stack([1, 2])],
    registered: [new Point(), Track({ title: 'one' })],
    keys: JSON.parse('{"__proto__":{"polluted":1},"toJSON":1,"constructor":2}'),
  };
}

/** A value's classes and contents as JSON, made without the library. */
function describeValue(value: unknown): unknown {
  if (typeof value !== 'object' || !value)
    return `${typeof value} ${Object.is(value, -0) ? '-0' : value}`;
  const { constructor } = Object.getPrototypeOf(value);
  if (value instanceof Date || value instanceof RegExp)
    return [constructor.name, `${value.valueOf()}`];
  if (value instanceof ArrayBuffer) return [constructor.name, ...new Uint8Array(value)];
  // An error has the same name whether that is its own field or its class's.
  const inherited = value instanceof Error ? ['name'] : [];
  const fields = () =>
    [...new Set([...Object.getOwnPropertyNames(value), ...inherited])]
      .sort()
      .map((key) => [key, Reflect.get(value, key)]);
  const parts = Symbol.iterator in value ? [...(value as unknown[])] : fields();
  return [constructor.name.replace(/\d+$/, ''), ...parts.map(describeValue)];
}

const described = (process: Actor, pick: (kit: typeof Kit) => unknown) =>
  process.run((_, code) => (0, eval)(code), `JSON.stringify((${describeValue})(${asText(pick)}))`);

test('every listed type survives an action, a snapshot and a patch, to a window and to main', async () => {
  const main = stage as unknown as Actor;
  const [publisher, reader] = [await stage.join('publisher'), await stage.open()];
  for (const process of [main, publisher, reader]) await process.run(defineSamples);
  await publisher.run((kit) => kit.set({ shown: { inSnapshot: kit.notes.samples } }));
  for (const process of [main, reader]) {
    await process.run((kit, subscribeTo) => kit.start({ subscribeTo }), subscribeTo);
    await process.expect((kit) => kit.status('publisher'), 'live');
  }

  await publisher.run((kit) => {
    kit.set({ shown: { inSnapshot: kit.notes.samples, inPatch: kit.notes.samples } });
    kit.send(kit.comm.ALL_WINDOWS, 'VALUES', kit.notes.samples);
  });

  const sent = await described(publisher, (kit) => kit.notes.samples);
  expect(sent).toMatch(/BigInt64Array.*__proto__.*OrderedMap.*Point/s);
  for (const process of [main, reader]) {
    await process.expect((kit) => [kit.heard.length, kit.errors], [1, []]);
    await process.run((kit) => void Object.assign(kit.notes, kit.mirror('publisher')!.Data.shown));
    expect(await described(process, (kit) => kit.heard[0]!.payload)).toBe(sent);
    expect(await described(process, (kit) => kit.notes.inSnapshot)).toBe(sent);
    expect(await described(process, (kit) => kit.notes.inPatch)).toBe(sent);
  }
});

test('a function or an element in a payload is refused with its path, and later actions are delivered', async () => {
  const [sender, receiver] = [await stage.join('sender'), await stage.join('receiver')];
  await sender.run((kit) => {
    kit.send('receiver', 'FUNCTION', { user: { callback() {} } });
    kit.send('receiver', 'ELEMENT', [document.body]);
    kit.send('receiver', 'FINE');
  });

  await receiver.expect((kit) => kit.heard.map(({ type }) => type), ['FINE']);
  await sender.expect(
    (kit) => kit.errors.map(({ path }) => path),
    ['payload.user.callback', expect.stringMatching(/^payload.0/)],
  );
});

test('a socket or a cycle is harmless outside the filter; inside, it is reported once', async () => {
  await stage.run((kit) => {
    const cycle: Record<string, unknown> = {};
    cycle.self = cycle;
    kit.start();
    kit.set({ socket: new (kit.require('node:net').Socket)(), cycle, shown: 1 });
  });
  const reader = await stage.join('reader', {
    subscribeTo: [{ ...subscribeTo[0]!, windowName: 'ELECTRON_PROCESS' }],
  });
  const expectView = (status: string, shown: number) =>
    reader.expect(
      (kit) => [kit.status('ELECTRON_PROCESS'), kit.mirror('ELECTRON_PROCESS')],
      [status, { Data: { shown } }],
    );
  await expectView('live', 1);

  for (const count of [1, 2, 3]) {
    await stage.run(
      (kit, count) => kit.set({ shown: [count, kit.store.getState().Data.socket] }),
      count,
    );
  }
  await expectView('stale', 1);
  await stage.run((kit) => kit.set({ shown: 2 }));

  await expectView('live', 2);
  await stage.expect(
    (kit) => kit.errors.map(({ path }) => path),
    [expect.stringMatching(/^Data.shown.1/)],
  );
});

test('an action of 20 MB arrives whole and in order', async () => {
  const [sender, receiver] = [await stage.join('sender'), await stage.join('receiver')];
  await sender.run((kit) => {
    for (const length of [1, 20_000_000, 2]) kit.send('receiver', 'TEXT', 'é'.repeat(length));
  });

  await receiver.expect(
    (kit) => kit.payloads('TEXT').map((text) => (text as string).length),
    [1, 20_000_000, 2],
  );
});

test('long frames, which are sent in chunks, arrive whole and in order', async () => {
  const [sender, receiver] = [await stage.join('sender'), await stage.join('receiver')];
  for (const process of [sender, receiver]) {
    await process.run((kit) => {
      // The odd offsets make some chunk end in the middle of a surrogate pair.
      kit.notes.text = `x${'😀'.repeat(100_000)}x${'😀'.repeat(100_000)}`;
      kit.notes.bytes = Uint8Array.from({ length: 1_000_001 }, (_, at) => at % 251);
    });
  }
  await sender.run((kit) => {
    for (const value of [kit.notes.text, 1, kit.notes.bytes, 2])
      kit.send('receiver', 'LONG', value);
  });
  await receiver.expect((kit) => [kit.heard.length, kit.errors], [4, []]);
  await receiver.expect(
    ({ heard, notes }) =>
      [notes.text, 1, notes.bytes, 2].map((sent, at) => `${heard[at]!.payload}` === `${sent}`),
    [true, true, true, true],
  );
});
