import fc from 'fast-check';
import { List } from 'immutable';
import { runInNewContext } from 'node:vm';
import { decode } from '../../../lib/codec/decode';
import { encode } from '../../../lib/codec/encode';
import { CommError } from '../../../lib/errors';
import {
  AWKWARD_KEYS,
  MAPS,
  runs,
  SAMPLES,
  SEQUENCES,
  valueWithAnyKeys,
} from '../../support/arbitraries';
import { expectSame, watchPrototypes } from '../../support/same';

const copy = (value) => decode(encode(value, 256), 256);
const expectToTravel = (value) => expectSame(copy(value), value);

test.each(Object.entries(SAMPLES))(
  '%s survives a round trip alone, nested and as a key',
  (_, sample) => {
    expectToTravel(sample);
    for (const make of Object.values(SEQUENCES)) expectToTravel(make([1, sample]));
    for (const make of Object.values(MAPS)) expectToTravel(make([['a', { b: [sample] }]]));
    for (const kind of ['nativeMap', 'Map', 'OrderedMap'])
      expectToTravel(MAPS[kind]([[sample, 1]]));
  },
);

test('any value survives a round trip, is encoded as one line, and is not mutated', () => {
  const property = fc.property(valueWithAnyKeys, (value) => {
    const text = encode(value, 256);
    expect(text).not.toMatch(/[\t\n\r]/);
    expectSame(decode(text, 256), value);
    expect(encode(value, 256)).toBe(text);
  });
  fc.assert(property, runs(400));
});

test('plain JSON is sent as it is', () => {
  const action = { type: 'A', payload: { rows: [1, 'two', null, { ok: true }] } };
  expect(encode(action, 256)).toBe(JSON.stringify(action));
});

test.each(AWKWARD_KEYS)('the key "%s" stays plain data', (key) => {
  const expectClean = watchPrototypes();
  for (const make of Object.values(MAPS)) {
    for (const value of [{ polluted: true }, ['undefined'], ['Date', 0], undefined, 0, true]) {
      expectToTravel(make([[key, value]]));
      expectToTravel(make(Object.entries({ first: NaN, [key]: value, last: 1n })));
    }
  }
  expectToTravel(Object.defineProperty(new Error('a'), key, { value: { b: 1 }, enumerable: true }));
  expectClean();
});

test('values from another realm are serializable', () => {
  const source = '({ a: [new Map([[1, new Set([new Date(5)])]]), /x/g, new Uint8Array(2)] })';
  expectToTravel(runInNewContext(source));
  expect(copy(runInNewContext('new RangeError("far")'))).toBeInstanceOf(RangeError);
});

test('a Date made under fake timers is serializable', () => {
  jest.useFakeTimers({ now: 1000 });
  const date = new Date();
  jest.useRealTimers();
  expectSame(copy(date), new Date(1000));
});

test('megabytes of binary data survive a round trip', () => {
  const bytes = Uint8Array.from({ length: 2 ** 20 + 1 }, (_, index) => index * 7);
  expect(Buffer.compare(copy(bytes), bytes)).toBe(0);
});

describe('an error', () => {
  test('of the library keeps its class and code', () => {
    const error = copy(new CommError('TIMEOUT', 'late', { target: 'desk' }));
    expect(error).toBeInstanceOf(CommError);
    expect({ ...error }).toEqual({ code: 'TIMEOUT', target: 'desk' });
  });

  test('keeps an own field named errors among its visible fields', () => {
    expectToTravel(Object.assign(new Error('invalid'), { errors: { title: 'missing' } }));
  });

  test('of an unregistered class arrives as an Error with that name', () => {
    class HttpError extends Error {
      name = 'HttpError';
      status = 404;
    }
    const sent = new HttpError('gone');
    const error = copy(sent);
    expect(Object.getPrototypeOf(error)).toBe(Error.prototype);
    expect([String(error), error.status, error.stack]).toEqual([
      'HttpError: gone',
      404,
      sent.stack,
    ]);
  });
});

describe('what a round trip changes, as listed in docs/reference/values.md', () => {
  const extra = (target) => Object.assign(target, { extra: 1 });
  const inherits = Object.create(MAPS.bare([['inherited', 1]]));

  test.each([
    ['a Buffer', Buffer.from([1, 2]), Uint8Array.of(1, 2)],
    ['a symbol key', { [Symbol()]: 1, a: undefined }, { a: undefined }],
    ['a hidden field', Object.defineProperty({}, 'a', { value: 1 }), {}],
    ['an inherited field', inherits, {}],
    ['a getter', Object.defineProperty({}, 'a', { get: () => 1, enumerable: true }), { a: 1 }],
    ['a hidden toJSON', Object.defineProperty({ a: 1 }, 'toJSON', { value: () => 'b' }), 'b'],
    ["an array's toJSON", Object.assign([1], { toJSON: () => 'b' }), 'b'],
    ['a hole', Array(1), [undefined]],
  ])('%s', (_, sent, received) => expectSame(copy(sent), received));

  test('extra fields of built-in values are dropped', () => {
    for (const sent of [[1], new Map(), new Set(), new Date(), /a/, new Uint8Array(1)]) {
      expect(copy(extra(sent))).not.toHaveProperty('extra');
    }
    expect(copy(Object.assign(/a/g, { lastIndex: 1 })).lastIndex).toBe(0);
  });

  test('a typed array sends only its own part of the buffer', () => {
    const view = copy(Uint16Array.of(1, 2, 3).subarray(1, 2));
    expect([view[0], view.byteOffset, view.buffer.byteLength]).toEqual([2, 0, 2]);
  });

  test('an object that occurs twice arrives as two', () => {
    const shared = Object.freeze({ a: List([1]) });
    const [first, second] = copy([shared, shared]);
    expect(first).not.toBe(second);
    expect(Object.isFrozen(first)).toBe(false);
    expectSame(first, second);
  });
});
