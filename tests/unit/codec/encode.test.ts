import { registerType } from 'electron-redux-comm';
import Immutable, { List, Range, Record, Seq } from 'immutable';
import { decode } from '../../../lib/codec/decode';
import { encode } from '../../../lib/codec/encode';
import { MAPS, Point, Row, SEQUENCES } from '../../support/arbitraries';
import { expectSame, thrownBy } from '../../support/same';

const refusalOf = (value, depth = 256) => thrownBy(() => encode(value, depth));

/** Each kind of container, with the key under which it holds a value. */
const HOLDERS = [
  ...Object.entries(MAPS).map(([kind, make]) => [kind, (inner) => make([['k', inner]]), 'k']),
  ...Object.entries(SEQUENCES).map(([kind, make]) => [kind, (inner) => make([inner]), '0']),
  ['object with the tag key', (inner) => ({ '~': 1, k: inner }), 'k'],
  ['registered Record', (tag) => Row({ tag }), 'tag'],
  ['unregistered Record', (k) => Record({ k: null })({ k }), 'k'],
  ['class', (inner) => new Point(0, inner), 'y'],
  ['Error', (cause) => new Error('', { cause }), 'cause'],
];

test.each([
  ['a function', () => {}],
  ['a symbol', Symbol('s')],
  ['an instance of Socket', new (class Socket {})()],
  ['an instance of Sub', new (class Sub extends Point {})()],
  ['an instance of Rows', new (class Rows extends Array {})()],
  ['an instance of Cache', new (class Cache extends Map {})()],
  ['an instance of Day', new (class Day extends Date {})()],
  ['an instance of Bytes', new (class Bytes extends Uint8Array {})()],
  ['an instance of Promise', Promise.resolve()],
  ['an instance of WeakMap', new WeakMap()],
  ['an instance of URL', new URL('file:///a')],
  ['an instance of Number', Object(1)],
  ['an instance of SharedArrayBuffer', new SharedArrayBuffer(1)],
  ['an instance of Object', Object.create({ inherited: 1 })],
  ['an instance of Range', Range(0, Infinity)],
  ['an instance of ArraySeq', Seq([1])],
  ['an instance of ToKeyedSequence', Immutable.Map({ a: 1 }).toSeq()],
  ['an instance of ToSetSequence', Immutable.Set([1]).toSeq()],
])('%s is rejected with its path', (words, callback) => {
  expect(refusalOf({ payload: { user: { ok: NaN, callback } } })).toMatchObject({
    name: 'CommError',
    code: 'INVALID_MESSAGE',
    path: 'payload.user.callback',
    message: expect.stringContaining(`payload.user.callback: ${words} cannot be sent`),
  });
});

test('the error has no path for a top-level value, and suggests registerType for an instance', () => {
  expect(refusalOf(() => {}).message).toBe('a function cannot be sent');
  expect(refusalOf(new (class Socket {})()).message).toContain('registerType()');
});

test('keys are checked too, and an object as a key is described in the path', () => {
  expect(refusalOf({ m: new Map([[Symbol('s'), 1]]) }).path).toBe('m.Symbol(s)');
  expect(refusalOf({ m: new Map([[[], () => {}]]) }).path).toBe('m.[an array]');
});

test('a toJSON method is rejected, not called', () => {
  expect(refusalOf({ a: { toJSON: () => 1 } }).path).toBe('a.toJSON');
});

describe.each(HOLDERS)('inside %s', (_, hold, key) => {
  test('the error has the whole path', () => {
    expect(refusalOf({ a: hold({ b: () => {} }) }).path).toBe(`a.${key}.b`);
  });

  test('a cycle is rejected with the path of the circular reference', () => {
    const link = {};
    link.back = hold(link);
    expect(refusalOf({ a: link.back })).toMatchObject({
      code: 'INVALID_MESSAGE',
      message: `a.${key}.back: a cycle cannot be sent`,
    });
  });

  test('a value that encodes within a depth limit also decodes within it', () => {
    const value = hold(hold(hold([undefined, new Date(NaN)])));
    const fits = (depth) => {
      try {
        return !!encode(value, depth);
      } catch (error) {
        expect(error.code).toBe('LIMIT_EXCEEDED');
        return false;
      }
    };
    const least = [...Array(12).keys()].find(fits);
    expect(least).toBeGreaterThanOrEqual(5);
    expectSame(decode(encode(value, least), least), decode(encode(value, 256), 256));
  });
});

test('an instance or error that references itself is reported as a cycle', () => {
  const [point, error] = [new Point(), new Error()];
  [point.x, error.cause] = [point, error];
  expect(refusalOf({ point }).message).toBe('point.x: a cycle cannot be sent');
  expect(refusalOf({ error }).message).toBe('error.cause: a cycle cannot be sent');
});

test.each([
  ['alone', {}],
  ['after a value that JSON lacks', { first: undefined }],
  ['beside the tag key', { '~': 1 }],
  ['in an object with no prototype', Object.create(null)],
])('a getter that throws is reported with its own key: %s', (_, object) => {
  Object.defineProperty(object, 'bad', { enumerable: true, get: () => JSON.parse('{') });
  expect(refusalOf({ a: object })).toMatchObject({
    code: 'INVALID_MESSAGE',
    message: expect.stringMatching(/^a\.bad: reading it threw: .*JSON/),
  });
});

test("a codec whose encode throws is reported with the instance's path", () => {
  class Broken {}
  registerType('Broken', Broken, { encode: () => JSON.parse('{'), decode: () => new Broken() });
  expect(refusalOf(List([new Broken()])).message).toMatch(/^0: reading it threw/);
});

test('nesting is allowed up to the limit, even if the limit is a fraction', () => {
  const nest = (depth) => JSON.parse('['.repeat(depth) + ']'.repeat(depth));
  expectSame(decode(encode(nest(256), 256), 256), nest(256));
  expect(refusalOf(nest(257)).code).toBe('LIMIT_EXCEEDED');
  expect(refusalOf(nest(100_000)).code).toBe('LIMIT_EXCEEDED');
  expect(refusalOf(nest(3), 2.5)).toMatchObject({ code: 'LIMIT_EXCEEDED', path: '0.0' });
});
