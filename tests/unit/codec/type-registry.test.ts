import { registerType } from 'electron-redux-comm';
import Immutable, { Record } from 'immutable';
import { decode } from '../../../lib/codec/decode';
import { encode } from '../../../lib/codec/encode';
import { expectSame, thrownBy } from '../../support/same';

const copy = (value) => decode(encode(value, 256), 256);
/** Decodes as a process would that has not registered the name. */
const copyUnknown = (value, name) => decode(encode(value, 256).replace(name, 'Unknown'), 256);

test('an instance keeps its class and fields, and its constructor is not run again', () => {
  let made = 0;
  class Counter {
    serial = ++made;
    next() {
      return this.serial + 1;
    }
  }
  registerType('Counter', Counter);
  const sent = Object.defineProperty(new Counter(), '__proto__', { value: {}, enumerable: true });
  expectSame(copy(sent), sent);
  expect([copy(sent).next(), made]).toEqual([2, 1]);
  expect(() => copyUnknown(sent, 'Counter')).toThrow('has not called registerType()');
});

test('a codec can serialize private fields and subclasses of built-ins', () => {
  class Tags extends Set {
    #owner;
    constructor(owner, tags) {
      super(tags);
      this.#owner = owner;
    }
    get owner() {
      return this.#owner;
    }
  }
  registerType('Tags', Tags, {
    encode: (tags) => [tags.owner, new Set(tags)],
    decode: ([owner, tags]) => new Tags(owner, tags),
  });
  const tags = copy(new Tags(7n, ['a']));
  expect([tags.constructor, tags.owner, ...tags]).toEqual([Tags, 7n, 'a']);
});

test('a registered error keeps its class, message and stack', () => {
  class HttpError extends Error {
    status = 404;
  }
  registerType('HttpError', HttpError);
  const sent = new HttpError('gone', { cause: 1 });
  expect(copy(sent)).toBeInstanceOf(HttpError);
  expectSame(copy(sent), sent);
});

test('registering a name again replaces its type, and old instances can still be sent', () => {
  const [Old, New] = [class {}, class {}];
  registerType('Reloaded', Old);
  registerType('Reloaded', New);
  expect(copy(new Old())).toBeInstanceOf(New);
});

test('two copies of the library share their types', () => {
  class Shared {}
  jest.isolateModules(() => {
    jest.requireActual('../../../lib/codec/type-registry').registerType('Shared', Shared);
  });
  expect(copy(new Shared())).toBeInstanceOf(Shared);
});

describe('a Record', () => {
  test('arrives as a Map if either side has not registered it', () => {
    const User = Record({ name: '', age: 0 });
    const expected = Immutable.Map({ name: 'Ada', age: 0 });
    expectSame(copy(User({ name: 'Ada' })), expected);
    registerType('User', User);
    expectSame(copyUnknown(User({ name: 'Ada' }), 'User'), expected);
    expect(copy(User({ name: 'Ada' })).equals(User({ name: 'Ada' }))).toBe(true);
  });

  test('keeps its values even if its constructor changes what it is given', () => {
    class Price extends Record({ cents: 0 }) {
      constructor({ euros = 0 }) {
        super({ cents: euros * 100 });
      }
    }
    registerType('Price', Price);
    const price = copy(new Price({ euros: 2 }));
    expect([price.constructor, price.cents]).toEqual([Price, 200]);
  });

  test('keeps fields that make it look like a list', () => {
    const Span = Record({ length: 5 });
    registerType('Span', Span);
    expect(copy(Span().set('length', 0)).get('length')).toBe(0);
  });

  test('with a custom codec is not read as a Map', () => {
    const Code = Record({ text: '' });
    registerType('Code', Code, { encode: ({ text }) => ({ t: text }), decode: () => Code() });
    expect(() => copyUnknown(Code(), 'Code')).toThrow('has not called registerType()');
  });
});

test.each([Array, Map, Set, Date, RegExp, Uint8Array, ArrayBuffer, WeakMap, Promise, URL])(
  '%p and its subclasses need a codec, since their contents are not in their fields',
  (BuiltIn) => {
    for (const type of [BuiltIn, class extends BuiltIn {}]) {
      expect(thrownBy(() => registerType('BuiltIn', type))).toMatchObject({
        code: 'INVALID_ARGUMENT',
        message: expect.stringContaining('needs a codec'),
      });
    }
  },
);

test.each([
  [['', class {}], 'name: expected a non-empty string, got ""'],
  [['A', () => {}], 'type: expected a class or a Record factory, got a function'],
  [['A', class {}, { encode() {} }], 'codec.decode: expected a function, got undefined'],
  [['A', class {}, { encoder() {} }], 'unknown option "encoder"; did you mean "encode"?'],
])('wrong arguments throw at once: %#', (args, message) => {
  expect(() => registerType(...args)).toThrow(message);
});
